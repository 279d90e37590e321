"""A network from a table of arcs and, if there is one, a table of nodes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.formats.clock import Clock
from explorer.formats.draft import Draft
from explorer.formats.options import Options
from explorer.formats.tables import columns, ids, windows
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.numbers import Numbers, mostly_numbers
from explorer.formats.tables.table import Table, as_text
from explorer.formats.text import naming
from explorer.model import limits, validation
from explorer.model.arrays import Amounts, Floats
from explorer.model.errors import InputError, listing, notice
from explorer.model.fixed import Amount, assigned


def draft(
    arcs: Table, nodes: Table | None, options: Options, clock: Clock, *, windows_expected: bool = True
) -> Draft:
    roles = Roles.of_arcs(options).find(arcs.header)
    arcs = _without_total(arcs, roles)
    if not arcs.rows:
        raise InputError("the table has a header but no arcs")
    candidates, resources = _resource_columns(arcs, roles, options)
    bounds: windows.Bounds = {}
    listed = None
    if nodes is not None:
        with naming(nodes.path):
            id_column = Roles.of_nodes(options).find(nodes.header)["id"]
            listed = ids.Column(nodes, id_column)
            bounds = windows.find(nodes, id_column, candidates, resources, options, windows_expected)
    # A column that something bounds is a resource, however little it looks like one.
    bounded = [name for given in (options.limit, options.at_least) for name in given or {}]
    needed = [at for name in bounded for at in columns.matching(name, candidates)] + [at for at, _ in bounds]
    resources = list(dict.fromkeys(resources + needed))
    names = _resource_names([arcs.header[at] for at in resources])
    ends = ids.Column(arcs, roles["tail"]), ids.Column(arcs, roles["head"])
    node_ids, tail, head = ids.number(*ends, listed, (options.source, options.sink))
    validation.size(len(node_ids), len(tail), len(names))
    named = dict(zip(resources, names, strict=True))
    for at, name in named.items():
        if unit := columns.time_unit(arcs.header[at]):
            clock.units[name] = unit
    _describe_arcs(arcs, roles, named)
    numbers = Numbers(arcs, [roles["cost"], *resources], options.decimal, clock)
    cost, use = _values(arcs, roles["cost"], named, numbers)
    found = Draft(node_ids, names, tail, head, cost, use, *_open_windows(len(node_ids), len(names)))
    if nodes is not None:
        with naming(nodes.path):
            positions = {(resources.index(at), side): column for (at, side), column in bounds.items()}
            nodes = replace(nodes, usual_decimal=nodes.usual_decimal or numbers.proven)
            _read_windows(nodes, id_column, positions, found, options, clock)
    by_name = {str(node).lower(): node for node in node_ids}
    return replace(found, source=by_name.get("source"), sink=by_name.get("sink"))


def respelt(options: Options, found: Draft) -> Options:
    """The options, with ids and resources matched as loosely as the table's own were."""

    def by_resource(values: Mapping[str, Amount | str] | None) -> dict[str, Amount | str]:
        named: dict[str, Amount | str] = {}
        for name, value in (values or {}).items():
            matches = columns.matching(name, found.resources)
            resource = found.resources[matches[0]] if len(matches) == 1 else name
            if named.setdefault(resource, value) != value:
                raise InputError(f"{resource!r} is given two different limits")
        return named

    source, sink = (None if end is None else ids.clean(str(end)) for end in (options.source, options.sink))
    limit, at_least = by_resource(options.limit), by_resource(options.at_least)
    return replace(options, source=source, sink=sink, limit=limit, at_least=at_least)


def _without_total(arcs: Table, roles: dict[str, int]) -> Table:
    last = [as_text(cells[-1]).lower() for cells in arcs.columns if cells]
    if {"total", "totals", "sum"} & set(last) and "" in (last[roles["tail"]], last[roles["head"]]):
        notice(f"{arcs.path}: {arcs.row_word} {arcs.rows[-1]} holds totals and is left out")
        return replace(arcs, columns=[cells[:-1] for cells in arcs.columns], rows=arcs.rows[:-1])
    return arcs


def _resource_columns(arcs: Table, roles: dict[str, int], options: Options) -> tuple[list[str], list[int]]:
    """The header with "" for what cannot be a resource, and the columns that are taken as resources."""
    if options.resources is not None:
        chosen = [columns.named(name, arcs.header, "--resources") for name in options.resources]
        return [name if at in chosen else "" for at, name in enumerate(arcs.header)], chosen
    free = ["" if at in roles.values() else name for at, name in enumerate(arcs.header)]
    return free, [
        at for at, name in enumerate(free) if not columns.is_label(name) and mostly_numbers(arcs.columns[at])
    ]


def _resource_names(header: list[str]) -> list[str]:
    """`Travel Time (min)` gives travel_time, or travel_time_min when only the unit tells two apart."""
    short = ["_".join(columns.words(columns.without_unit(name))) for name in header]
    names = [
        each if each and short.count(each) == 1 else "_".join(columns.words(name)) or name
        for each, name in zip(short, header, strict=True)
    ]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{names.count(name)} columns are named {name!r}; rename one")
    return names


def _values(arcs: Table, cost: int, resources: dict[int, str], numbers: Numbers) -> tuple[Floats, Amounts]:
    costs = numbers.read(cost, resources.get(cost, arcs.header[cost]), limits.MAX_COST).astype(np.float64)
    use = np.zeros((len(arcs.rows), len(resources)))
    advice = "; if this column is no resource, list those that are with --resources"
    for r, (at, name) in enumerate(resources.items()):
        use = assigned(use, np.s_[:, r], numbers.read(at, name, limits.MAX_RESOURCE, blank=0, advice=advice))
        if "" in arcs.columns[at]:
            notice(f"{arcs.path}: {arcs.place(arcs.columns[at].index(''), at)}: an empty use counts as 0")
    return costs, use


def _open_windows(nodes: int, resources: int) -> tuple[Floats, Floats]:
    return np.zeros((nodes, resources)), np.full((nodes, resources), np.inf)


def _read_windows(
    nodes: Table, id_column: int, bounds: windows.Bounds, found: Draft, options: Options, clock: Clock
) -> None:
    numbers = Numbers(nodes, bounds.values(), options.decimal, clock)
    taken, ends = [], [found.lower, found.upper]
    for (r, side), column in sorted(bounds.items()):
        name, blank = found.resources[r], (0, np.inf)[side]
        unit = columns.time_unit(
            nodes.header[column].removeprefix(columns.without_unit(nodes.header[column]))
        )
        if unit and clock.units.setdefault(name, unit) != unit:
            raise InputError(
                f"column {nodes.header[column]!r} is in {unit}, but {name!r} is in {clock.units[name]}; "
                "convert one of them"
            )
        values = numbers.read(column, name, limits.MAX_RESOURCE, blank=blank)
        ends[side] = assigned(ends[side], np.s_[: len(values), r], values)
        taken.append(f"{name} {('>=', '<=')[side]} {nodes.header[column]!r}")
    found.lower, found.upper = ends
    for row, r in np.argwhere(found.lower > found.upper)[:1].tolist():
        raise InputError(
            f"{nodes.place(row, bounds[r, 1])}: the window of node {found.nodes[row]!r} is inverted, "
            f"lower {float(found.lower[row, r]):.12g} above upper {float(found.upper[row, r]):.12g}"
        )
    notice(f"{nodes.path}: windows: {listing(taken, 99)}{_ignored(nodes, [id_column, *bounds.values()])}")


def _describe_arcs(arcs: Table, roles: dict[str, int], resources: dict[int, str]) -> None:
    tail, head, cost = (arcs.header[roles[role]] for role in ("tail", "head", "cost"))
    notice(
        f"{arcs.path}: arcs from {tail!r} to {head!r}, cost {cost!r}; "
        f"resources: {listing(resources.values(), 99)}{_ignored(arcs, [*roles.values(), *resources])}"
    )


def _ignored(table: Table, used: list[int]) -> str:
    names = [
        repr(name) if name else f"column {at + 1} (no name)"
        for at, name in enumerate(table.header)
        if at not in used and (name or any(map(as_text, table.columns[at])))
    ]
    return f"; ignored: {listing(names)}" if names else ""
