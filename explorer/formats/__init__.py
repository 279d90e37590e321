"""Networks from files, recognised by their content, and back to JSON."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.formats.clock import Clock
from explorer.formats.document import from_document, to_document
from explorer.formats.json_text import json_text
from explorer.formats.options import Options
from explorer.formats.recognise import load
from explorer.formats.text import File, naming
from explorer.model.fixed import Amount
from explorer.model.instance import Instance

__all__ = ["dumps", "from_document", "read", "to_document"]


def read(path: File, **options: Any) -> Instance:
    """Read JSON, GraphML, a table (CSV, TSV, Parquet, xlsx), or an OR-Library or vehicle routing file.

    The options are the command line's flags, as docs/input.md lists them:
    `read("arcs.csv", nodes="nodes.csv", source="A", sink="B", limit={"time": 480})`.
    """
    given = Options.of(options)
    clock = Clock(given.clock_unit)
    with naming(path):
        found, given = load(path, given, clock)
        return found.build(
            os.fsencode(Path(path).stem).decode(errors="replace"),
            source=given.source,
            sink=given.sink,
            limit=_amounts(given.limit, "--limit", clock),
            at_least=_amounts(given.at_least, "--at-least", clock),
            elementary=given.elementary,
            ng=given.ng,
        )


def _amounts(given: Mapping[str, Amount | str] | None, flag: str, clock: Clock) -> dict[str, Amount]:
    return {
        name: clock.value(value, name, f"{flag} {name}") if isinstance(value, str) else value
        for name, value in (given or {}).items()
    }


def dumps(instance: Instance) -> str:
    """JSON that `read` turns back into the same instance, with a line per node and per arc."""
    return json_text(to_document(instance))
