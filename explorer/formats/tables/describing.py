"""Saying what each column became: in a notice, and for `inspect`."""

from collections.abc import Collection, Mapping
from typing import Literal

from explorer.formats.draft import Understood
from explorer.formats.tables.arc_values import ArcValues
from explorer.formats.tables.node_columns import Meaning
from explorer.formats.tables.table import Table, as_text
from explorer.model.errors import listing, notice

_MEANINGS = {
    "lower": "lower bound of {}",
    "upper": "upper bound of {}",
    "use": "use of {}",
    "service": "use of {} on leaving",
    "x": "coordinate",
    "y": "coordinate",
}


def arcs(
    table: Table, roles: Mapping[str, int], values: ArcValues, width: int, stated: Collection[int] | None
) -> list[Understood]:
    """The user gave the first `width` columns. If all but the cost are `stated`, there is nothing to say."""
    meanings = [(at, role) for role, at in roles.items()]
    meanings += [(at, f"use of {name}") for at, name in values.resources.items()]
    understood = _understood("arcs", table, [*meanings, *values.others.items()], width)
    if stated is None or not {*range(width)} <= {roles["cost"], *stated}:
        names = {role: table.header[at] for role, at in roles.items()}
        ends = f"arcs from {names['tail']!r} to {names['head']!r}, " if "tail" in names else ""
        resources = listing(values.resources.values(), 99)
        notice(f"{table.path}: {ends}cost {names['cost']!r}; resources: {resources}{_ignored(understood)}")
    return understood


def nodes(
    table: Table,
    ids: int | None,
    meanings: list[Meaning],
    names: Mapping[int, str],
    stated: Collection[int],
    separate: bool,
) -> list[Understood]:
    """`names` are the resources', by their columns among the arcs."""
    told = [] if ids is None else [(ids, "id")]
    told += [
        (column, _MEANINGS.get(kind, kind).format(names.get(resource)))
        for column, kind, resource, _ in meanings
    ]
    understood = _understood("nodes", table, told, len(table.header))
    guessed = {table.header[each.column] for each in meanings if each.column not in stated}
    if guessed - {"x", "y"} or _ignored(understood) or separate:
        taken = (f"{each.column!r} ({each.meaning})" for each in understood if each.column in guessed)
        notice(f"{table.path}: at nodes: {listing(taken, 99)}{_ignored(understood)}")
    return understood


def charges(kind: Literal["arcs", "nodes"], table: Table, count: int, separate: bool) -> list[Understood]:
    """For a column that holds so many formulas."""
    if count and separate:
        notice(f"{table.path}: 'charge' holds a formula for {count:,} of the {kind}")
    return [Understood(kind, "charge", "charge")] * bool(count)


def _understood(
    kind: Literal["arcs", "nodes"], table: Table, meanings: list[tuple[int, str]], width: int
) -> list[Understood]:
    found = []
    for at, name in enumerate(table.header[:width]):
        meaning = " and ".join(dict.fromkeys(text for own, text in meanings if own == at))
        if name or meaning or any(map(as_text, table.columns[at])):
            found.append(Understood(kind, name or f"column {at + 1}", meaning or "ignored"))
    return found


def _ignored(understood: list[Understood]) -> str:
    names = [repr(each.column) for each in understood if each.meaning == "ignored"]
    return f"; ignored: {listing(names)}" if names else ""
