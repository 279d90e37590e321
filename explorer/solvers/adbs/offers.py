"""A user's selection rule, which is offered one node's entries of B at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.extending import overload

from explorer.model.arrays import Array, Fixed, Floats, Ints
from explorer.model.own_rules import NodeEntries, OwnRule
from explorer.solvers.adbs.cells import Cells
from explorer.solvers.adbs.selection import CHOSEN
from explorer.solvers.compiled.asking import ANSWERED, Asker, Question, ask
from explorer.solvers.compiled.budget import MEMORY, Budget, Stopped
from explorer.solvers.compiled.jit import optional_step
from explorer.solvers.compiled.scalars import Scalars

# The table has a row for each field of NodeEntries, whole numbers first, and then two of its own.
_CELL, _REALS = NodeEntries._fields.index("cell"), NodeEntries._fields.index("cost")
_IN_ARC, _SELECTED, _ROWS = range(len(NodeEntries._fields), len(NodeEntries._fields) + 3)


class Reading(Scalars):
    next: int = 0
    """The first offer whose answer has not been read."""


class Offers(NamedTuple):
    table: Fixed
    reals: Floats
    """The table again, for its rows of costs."""
    selected_for: Ints
    """Per in-arc, the last cell for which its entry was selected."""
    question: Question
    reading: Reading


@optional_step
def begin_offers(offers: Offers | None) -> None:
    if offers is not None:
        offers.question.count = offers.reading.next = 0


@optional_step
def is_full(offers: Offers | None) -> bool:
    if offers is None:
        return False
    return offers.question.count == offers.question.width


@optional_step
def offer(
    offers: Offers | None,
    cells: Cells,
    k: int,
    cell: int,
    a: int,
    arc: int,
    origin: int,
    cost: float,
    reduced: float,
) -> None:
    if offers is not None:
        table, reals, at = offers.table, offers.reals, offers.question.count
        offers.question.count += 1
        table[0, at], table[1, at], table[2, at] = arc, cell, cells.mark[cell]
        table[3, at], table[4, at], table[5, at] = origin, cells.mark[origin], k
        reals[6, at], reals[7, at], reals[8, at] = cells.value[origin] + cost, cells.value[cell], reduced
        table[_IN_ARC, at], table[_SELECTED, at] = a, 0


@optional_step
def ask_which(offers: Offers | None, scores: Floats) -> bool:
    """Take the arcs of the entries that the rule selects. False if it failed."""
    if offers is None:
        return True
    if offers.question.count and not ask(offers.question):
        return False
    for at in range(offers.question.count):
        if offers.table[_SELECTED, at]:
            scores[offers.table[_IN_ARC, at]] = CHOSEN
    return True


@optional_step
def read_answers(offers: Offers | None, cell: int) -> None:
    """The cells come in the order in which they made their offers."""
    if offers is not None:
        table, reading = offers.table, offers.reading
        while reading.next < offers.question.count and table[_CELL, reading.next] == cell:
            if table[_SELECTED, reading.next]:
                offers.selected_for[table[_IN_ARC, reading.next]] = cell
            reading.next += 1


@optional_step
def is_unselected(offers: Offers | None, cell: int, a: int) -> bool:
    if offers is None:
        return False
    return bool(offers.selected_for[a] != cell)


class Selector(Asker):
    option = "select"

    def __init__(self, rule: OwnRule, budget: Budget, arcs: int) -> None:
        super().__init__(rule, budget)
        table = np.empty((_ROWS, 0), np.int64)
        self.offers = Offers(
            table, table.view(np.float64), np.empty(arcs, np.int32), self.question, Reading()
        )
        self.grow()

    def begin_sweep(self) -> Offers:
        self.offers.selected_for[:] = -1
        return self.offers

    @property
    def is_full(self) -> bool:
        return self.question.count == self.question.width

    def grow(self) -> None:
        room, count = max(2 * self.question.width, 256), self.question.count
        if 8 * _ROWS * room > MEMORY:
            raise Stopped("max-labels")
        table = np.empty((_ROWS, room), np.int64)
        table[:, :count] = self.offers.table[:, :count]
        self.offers = self.offers._replace(table=table, reals=table.view(np.float64))
        self.question.table, self.question.width = table.ctypes.data, room

    def _fill_in(self, count: int) -> None:
        own = self.offers.table[:_IN_ARC, :count].copy()  # The rule may keep them, or change them.
        found = self._guarded(self._function, NodeEntries(*own[:_REALS], *own[_REALS:].view(np.float64)))
        try:
            which = np.asarray(found)
            if which.dtype == np.bool_ and which.shape != (count,):
                raise IndexError
            self.offers.table[_SELECTED, :count][which if which.shape != (0,) else []] = 1
        except (IndexError, ValueError):
            raise self._misfit(
                f"a flag for each entry ({count:,} here) or positions among them", found
            ) from None

    @staticmethod
    def caller_of(function: Any) -> Callable[[int, int, int], int]:
        def call(address: int, width: int, count: int) -> int:
            table = numba.carray(address, (_ROWS, width), np.int64)
            n, r = np.empty((_REALS, count), np.int64), numba.carray(address, (_ROWS, width), np.float64)
            for row in range(_REALS):
                for at in range(count):
                    n[row, at] = table[row, at]
            entries = NodeEntries(
                n[0], n[1], n[2], n[3], n[4], n[5], r[6][:count], r[7][:count], r[8][:count]
            )
            try:
                return ANSWERED * _select(table[_SELECTED][:count], function(entries))
            except Exception:
                return 0

        return call


def _select(selected: Array, which: Any) -> bool:
    """Only compiled, by the type of the answer. False leaves it to Python."""
    raise NotImplementedError


@overload(_select)  # type: ignore[untyped-decorator]
def _select_by_type(selected: Any, which: Any) -> Any:
    def by_flags(selected: Any, which: Any) -> Any:
        if len(which) != len(selected):
            return False
        for at in range(len(selected)):
            selected[at] = which[at]
        return True

    def by_positions(selected: Any, which: Any) -> Any:
        for at in which:
            if not 0 <= at < len(selected):
                return False
            selected[at] = 1
        return True

    def by_position(selected: Any, which: Any) -> Any:
        return _select(selected, (which,))

    def in_python(selected: Any, which: Any) -> Any:
        return False

    if isinstance(which, types.Integer):
        return by_position
    item = getattr(which, "dtype", None) if getattr(which, "ndim", 1) == 1 else None
    if isinstance(item, types.Boolean | types.Integer):
        return by_flags if isinstance(item, types.Boolean) else by_positions
    return in_python
