"""Networks from files, DataFrames and graphs, and back to files."""

from typing import Any, NamedTuple, Unpack

from explorer.formats import graphs, recognise
from explorer.formats.document import from_document
from explorer.formats.draft import Understood
from explorer.formats.finishing import finished
from explorer.formats.json_text import json_text
from explorer.formats.master.problems import is_problem
from explorer.formats.options import ReadOptions
from explorer.formats.sources import Source
from explorer.formats.text import Given, naming
from explorer.formats.units import Units
from explorer.formats.writing.document import to_document
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.keywords import ReadKeywords

__all__ = ["dumps", "from_document", "read", "to_document", "understand"]


class NotOneNetwork(InputError):
    """The file holds a master problem."""


class Reading(NamedTuple):
    instance: Instance
    format: str
    columns: list[Understood]


def read(path: Given, **options: Unpack[ReadKeywords]) -> Instance:
    """Read a network from a file of any format, an open file, a DataFrame of arcs or a networkx graph.

    The options are the command line's flags, as docs/commands.md lists them:
    `read("arcs.csv", nodes="nodes.csv", source="A", sink="B", limit={"time": 480})`.
    """
    if graphs.is_graph(path):
        rest: dict[str, Any] = dict(options)
        return graphs.from_networkx(path, rest.pop("source", None), rest.pop("sink", None), **rest)
    return understand(path, **options).instance


def understand(path: Given, **options: Any) -> Reading:
    given = ReadOptions.of(options)
    source, units = Source(path, "arcs", given.encoding), Units(given.clock_unit)
    with naming(source.name):
        text = source.text if source.kind == "text" else ""
        try:
            kind = recognise.format_of(source, given)
            found = recognise.load(source, kind, given, units)
        except InputError:
            if not (given.columns or given.format) and is_problem(text):
                raise NotOneNetwork("this is a master problem, which `explorer colgen` takes") from None
            raise
        return Reading(finished(found, source.stem, given, units), kind, found.columns)


def dumps(instance: Instance) -> str:
    """JSON that `read` turns back into the same instance, with a line per node and per arc."""
    return json_text(to_document(instance))
