"""Which columns of a table of arcs are resources, and which may become one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from explorer.formats.options import ReadOptions
from explorer.formats.tables import columns, vocabulary
from explorer.formats.tables.numbers import mostly_numbers
from explorer.formats.tables.table import Cell, Table, as_text, is_blank, or_ignore, sample
from explorer.model.errors import InputError
from explorer.model.names import key, matching, without_unit, words

_UNSET = ("0", "false", "no", "n", "f", "nan")


@dataclass
class ArcColumns:
    table: Table
    cost: int
    names: list[str]
    """By column, the name under which it can be a resource, or ""."""
    numeric: list[int]
    """Those that look like resources, or were listed as such."""
    listed: list[int]
    """Those that must be resources, whatever bounds them."""

    def named(self, name: str) -> list[int]:
        return matching(name, self.names)


def find(arcs: Table, roles: Mapping[str, int], own: Mapping[int, str], options: ReadOptions) -> ArcColumns:
    """`own` are the columns that the format itself calls resources, with their names."""
    ends = [at for role, at in roles.items() if role != "cost"]
    left_out = ignored(arcs, options) | {at for at, name in enumerate(arcs.header) if name in own.values()}
    names = [own.get(at, "" if at in ends or at in left_out else name) for at, name in enumerate(arcs.header)]
    if options.resources is None:
        numeric = [
            at
            for at, name in enumerate(names)
            if at in own
            or (
                name
                and at != roles["cost"]
                and not vocabulary.describes(name)
                and mostly_numbers(arcs.columns[at])
            )
        ]
        return ArcColumns(arcs, roles["cost"], names, numeric, list(own))
    by_name, others = (
        {name: at for at, name in own.items()},
        ["" if at in own else n for at, n in enumerate(arcs.header)],
    )
    listed = [
        by_name[name] if name in by_name else columns.named(name, others, "--resources")
        for name in options.resources
    ]
    names = [own.get(at, name) if at in listed else "" for at, name in enumerate(arcs.header)]
    return ArcColumns(arcs, roles["cost"], names, listed, listed)


def ignored(table: Table, options: ReadOptions) -> set[int]:
    return {at for name in options.ignore or () for at in matching(name, table.header)}


def with_node_resources(arcs: Table, nodes: Table, wanted: Sequence[str], options: ReadOptions) -> Table:
    """A column of zeros for each resource that only nodes use, as a demand is."""
    left_out = ignored(nodes, options)
    header = ["" if at in left_out else name for at, name in enumerate(nodes.header)]
    bounds = [found[0] for found in map(vocabulary.bound, header) if found]
    header = ["" if vocabulary.bound(name) else name for name in header]
    for name in [*wanted, *(each for each in bounds if each not in vocabulary.TIMES)]:
        if matching(name, arcs.header):
            continue
        found, loads = matching(name, header), key(name) in vocabulary.LOADS
        if loads and (not found or key(name) == "capacity"):
            found = matching("demand", header)
        elif found and name not in wanted:
            name = header[found[0]]
        if found and mostly_numbers(nodes.columns[found[0]]):
            arcs = arcs.with_column(name, [0] * len(arcs.rows))
    return arcs


def resource_names(header: list[str]) -> list[str]:
    """`Travel Time (min)` gives travel_time, or travel_time_min when only the unit tells two apart."""
    short = ["_".join(words(without_unit(name))) for name in header]
    return [
        each if each and short.count(each) == 1 else "_".join(words(name)) or name
        for each, name in zip(short, header, strict=True)
    ]


def refuse_constraints(
    arcs: ArcColumns, taken: Collection[int], resources: Sequence[int], options: ReadOptions
) -> None:
    """Among the columns that are not `taken` for something that binds."""
    table, names = arcs.table, [arcs.names[at] for at in resources]
    gaps = [at for at in resources if at in taken and "" in table.columns[at]]
    for at in set(range(len(table.header))) - set(taken) - ignored(table, options):
        name, cells = table.header[at], table.columns[at]
        way_out = or_ignore(name)
        if key(name) in vocabulary.CLOSURES and is_set(cells):
            raise InputError(f"{table.called(at)}: {vocabulary.UNSUPPORTED[key(name)]}, {way_out}")
        if _bounds_one_of(vocabulary.mended(name) or name, names) and sample(cells):
            raise InputError(
                f"{table.called(at)} looks like a bound, and only nodes have those; "
                f"put a node in the middle of each such arc, {way_out}"
            )
        for gap in gaps:
            if vocabulary.resembles(name, arcs.names[gap]) and (rows := _fills(cells, table.columns[gap])):
                raise InputError(
                    f"{table.place(rows[0], at)}: did you mean {arcs.names[gap]!r}? Rename it, {way_out}"
                )


def is_set(cells: Sequence[Cell]) -> bool:
    return any(as_text(cell).lower().removesuffix(".0") not in _UNSET for cell in sample(cells))


def _bounds_one_of(name: str, resources: Sequence[str]) -> bool:
    resource = vocabulary.window(name)
    if (bound := vocabulary.bound(name)) and (vocabulary.surely_bounds(name) or "max" in words(name)):
        resource = bound[0] if bound[0] or vocabulary.surely_bounds(name) else None
    return resource is not None and bool(matching(resource, resources) or (not resource and resources))


def _fills(cells: Sequence[Cell], gappy: Sequence[Cell]) -> list[int]:
    """The rows that have a value, if the other column has none in any of them."""
    rows = [row for row, cell in enumerate(cells) if not is_blank(cell)]
    return rows if all(is_blank(gappy[row]) for row in rows) and mostly_numbers(cells) else []
