"""Which arcs a row stands for: one, one each way, or as pgRouting's `reverse_cost` says."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from explorer.formats.options import ReadOptions
from explorer.formats.tables.arc_columns import ignored
from explorer.formats.tables.numbers import Numbers
from explorer.formats.tables.table import Table, as_text, or_ignore
from explorer.model.arrays import Amounts, Array, Flags
from explorer.model.errors import InputError, notice
from explorer.model.names import key, matching

T = TypeVar("T")
_ONE_WAY = dict.fromkeys(("true", "yes", "y", "t", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", ""), False
)


class Directions(NamedTuple):
    forward: Array
    backward: Array
    """The rows that give an arc that way. Those forward come first."""

    def spread(self, forward: Amounts, backward: Amounts) -> Amounts:
        return np.append(forward[self.forward], backward[self.backward])

    def by_arc(self, forward: Mapping[int, T], backward: Mapping[int, T]) -> dict[int, T]:
        """As `spread`, for what only some rows have."""
        ways = (0, self.forward, forward), (len(self.forward), self.backward, backward)
        return {
            arc: by_row[row]
            for first, rows, by_row in ways
            for arc, row in enumerate(rows.tolist() if by_row else (), first)
            if row in by_row
        }


def reverse_columns(arcs: Table, cost: int, options: ReadOptions) -> dict[int, int]:
    """For each column that has another value the other way, the column with that value."""
    keys, named = list(map(key, arcs.header)), [*(options.resources or ()), *options.limited]
    taken = {cost, *ignored(arcs, options), *(at for name in named for at in matching(name, arcs.header))}
    reverse = {name: at for at, name in enumerate(keys) if "reverse" in name and at not in taken}
    found = {
        at: reverse[form]
        for at, name in enumerate(keys)
        for form in (f"reverse{name}", f"{name}reverse")
        if name and form in reverse
    }
    if "reversecost" in reverse and "cost" not in keys:
        found.setdefault(cost, reverse["reversecost"])
    if gate_of(arcs, cost, found) is None:
        return found if options.two_way else {}
    if options.two_way:
        raise InputError(
            "--two-way does not apply to a table with a reverse cost, which says which arcs go back"
        )
    return found


def gate_of(arcs: Table, cost: int, reverse: Mapping[int, int]) -> int | None:
    """The column in which, as in its reverse, a negative number means no arc."""
    return cost if cost in reverse else next((at for at in reverse if key(arcs.header[at]) == "cost"), None)


def by_reverse_cost(arcs: Table, gate: int, reverse: int, numbers: Numbers) -> Directions:
    forward, backward = (
        np.flatnonzero(numbers.read(at, arcs.header[gate], "cost", -1) >= 0) for at in (gate, reverse)
    )
    notice(
        f"{arcs.path}: as in pgRouting, {arcs.header[reverse]!r} gives the arcs back, and a negative cost "
        f"means no arc; there are {len(forward):,} arcs forward and {len(backward):,} back"
    )
    return Directions(forward, backward)


def two_way_rows(arcs: Table, options: ReadOptions) -> tuple[Flags, list[int]]:
    """All, but those that a column such as `oneway` marks; and that column."""
    columns = [at for at in matching("oneway", arcs.header) if at not in ignored(arcs, options)]
    flags = np.ones(len(arcs.rows), np.bool_)
    for at in columns:
        for row, cell in enumerate(arcs.columns[at]):
            if (one_way := _ONE_WAY.get(as_text(cell).lower())) is None:
                raise InputError(
                    f"{arcs.place(row, at)}: expected yes or no, found {cell!r}; "
                    f"mend it, {or_ignore(arcs.header[at])}"
                )
            flags[row] &= not one_way
    return flags, columns
