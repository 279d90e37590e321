"""Writing a network in the format that a file's suffix names. What a format cannot hold is refused."""

import io
import shlex
from pathlib import Path

import numpy as np

from explorer.formats import dumps, read
from explorer.formats.writing import tables
from explorer.model.errors import InputError, notice, quietly
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import Instance, constraints_of, question_of, visit_rules_of
from explorer.model.names import key
from explorer.model.visit_rules import KEYS

_TABLES = (".csv", ".tsv", ".parquet")
_OTHERS = (
    ".co .dot .duckdb .feather .geojson .gexf .gml .gpkg .gr .gv .gz .html .net .ods .pickle .pkl .shp "
    ".sppcc .tntp .vrp .xls .xlsx .xml .yaml .yml .zip"
)
"""They name formats that are not written."""


def converted(instance: Instance, output: Path | None, nodes_output: Path | None) -> list[bytes]:
    """The content of the output, and of the table of nodes if there is to be one."""
    suffix = output.suffix.lower() if output else ""
    if nodes_output and not {suffix, nodes_output.suffix.lower()} <= set(_TABLES):
        raise InputError(f"--nodes-output goes with -o, and each must end in one of {', '.join(_TABLES)}")
    if suffix in _OTHERS.split():
        raise InputError(
            f"{output}: {suffix} cannot be written; end the name in .json, .graphml, {', '.join(_TABLES)}"
        )
    if suffix not in (*_TABLES, ".graphml"):
        if suffix not in ("", ".json"):
            notice(f"{output}: {suffix} names no format, so this is JSON")
        return [dumps(instance).encode()]
    try:
        return _graphml(instance) if suffix == ".graphml" else _tables(instance, suffix, nodes_output)
    except InputError as error:
        raise InputError(f"{output}: {error}; JSON holds everything") from None


def _graphml(instance: Instance) -> list[bytes]:
    _refuse_rules(instance, "GraphML", elementary=False)
    _refuse_changes(instance, content := tables.graphml(instance), None)
    return [content]


def _tables(instance: Instance, suffix: str, nodes_output: Path | None) -> list[bytes]:
    _refuse_rules(instance, "a table", elementary=instance.elementary)
    constraints, flags = (
        constraints_of(instance),
        ["--source", str(instance.source), "--sink", str(instance.sink)],
    )
    contents = [_table(tables.arc_columns(instance), suffix)]
    if nodes_output:
        contents.append(_table(tables.node_columns(instance), nodes_output.suffix.lower()))
        flags += ["--nodes", str(nodes_output)]
    elif constraints.lower.any() or (constraints.upper != NO_BOUND).any():
        raise InputError(
            "a table of arcs cannot hold the windows, so name a table of nodes with --nodes-output"
        )
    elif instance.coordinates is not None:
        notice("the coordinates are left out; --nodes-output keeps them")
    _refuse_changes(instance, contents[0], contents[1] if nodes_output else None)
    notice(f"read it back with {shlex.join(flags)}")
    return contents


def _table(columns: list[tables.TypedColumn], suffix: str) -> bytes:
    return (
        tables.parquet(columns)
        if suffix == ".parquet"
        else tables.delimited(columns, ",\t"[suffix == ".tsv"])
    )


def _refuse_rules(instance: Instance, kind: str, *, elementary: bool) -> None:
    constraints = constraints_of(instance)
    question = question_of(instance)
    rules = {
        "several sources or sinks": len(question.sources) > 1 or len(question.sinks) > 1,
        **question.keywords(),
        "that paths are elementary": elementary,
        "maps": constraints.maps,
        "minimums": constraints.at_least,
        "neighbours": constraints.neighbours,
        "charges": constraints.rules.charged,
        "several windows": constraints.rules.gaps,
        "no_wait": constraints.rules.no_wait,
        "max_duration": constraints.rules.max_duration,
        **{name: visit_rules_of(instance).of(each) for name, each in KEYS.items()},
    }
    if lost := [name for name, given in rules.items() if given]:
        raise InputError(f"{kind} cannot hold {' or '.join(lost)}")


def _refuse_changes(instance: Instance, arcs: bytes, nodes: bytes | None) -> None:
    """Names may mean something else in a table: a resource called `id`, or ids that differ by a space."""
    try:
        with quietly():
            source, sink = str(instance.source), str(instance.sink)
            again = read(io.BytesIO(arcs), nodes=nodes and io.BytesIO(nodes), source=source, sink=sink)
    except InputError as error:
        raise InputError(f"it would not read back ({error})") from None
    if list(map(key, again.resources)) != list(map(key, instance.resources)):
        raise InputError(f"its resources would read back as {list(again.resources)}")
    if not (np.array_equal(instance.cost, again.cost) and np.array_equal(instance.use, again.use)):
        raise InputError("its arcs would read back differently")
    ours, theirs = constraints_of(instance), constraints_of(again)
    for before, after in ((instance.tail, again.tail), (instance.head, again.head)):
        pairs = np.unique(np.column_stack([before, after]), axis=0).tolist()
        same = all(str(instance.nodes[one]) == str(again.nodes[other]) for one, other in pairs)
        windows = ((ours.lower, theirs.lower), (ours.upper, theirs.upper))
        if not (same and all(np.array_equal(one[before], other[after]) for one, other in windows)):
            raise InputError("its nodes or their windows would read back differently")
