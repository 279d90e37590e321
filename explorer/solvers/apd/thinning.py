"""`apd` with a user's dominance rule, which thins a node's labels just before they are extended.

True dominance has done its work by then, so the rule is asked about few labels, and all that it drops are
in the trace. An extended label stays, or a rule that is no order could let a cycle go on for ever.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from explorer.model.arrays import Floats
from explorer.model.fixed import SCALE
from explorer.model.own_rules import Label, OwnRule
from explorer.solvers.compiled.asking import ANSWERED, Asker, Question, ask
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, SLICE
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.by_node import NO_CEILING, Extension, leave, must_choose, next_node, pull
from explorer.solvers.labels.every_label import choose_every_label
from explorer.solvers.labels.extension import extend_chunk
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.labels.sets import dominate, move
from explorer.solvers.labels.staircase import merge
from explorer.solvers.resources.arrays import Arcs, Net

# The table has a row for each label, and a last one that also says from which row the questions go on.
_COST, _FATE, _RESOURCES = range(3)
_NODE, _DECLARED, _NEXT = range(3)
_NEW, _EXTENDED = -1, -2
"""Any other fate is the row of the label that makes this one needless."""


class Rivals(NamedTuple):
    table: Floats
    declared: int
    """The resources that the rule sees."""
    question: Question


@step
def _fill_table(space: Workspace, rivals: Rivals, first: int, count: int) -> None:
    labels, table = space.labels, rivals.table
    table[count, _NODE], table[count, _DECLARED], table[count, _NEXT] = space.visit.node, rivals.declared, 0
    for row in range(count):
        label = space.sets.label[first + row]
        table[row, _COST] = labels.cost[label]
        table[row, _FATE] = _NEW if labels.extended[label] < 0 else _EXTENDED
        for r in range(len(space.values)):
            table[row, _RESOURCES + r] = labels.resources[label, r] / SCALE


@step
def _thin(space: Workspace, rivals: Rivals) -> int:
    labels, sets, table, node = space.labels, space.sets, rivals.table, space.visit.node
    first, count, question = sets.first[node], widen(sets.size[node]), rivals.question
    if not question.count:
        if count >= len(table):
            return FULL
        question.count = count
        _fill_table(space, rivals, first, count)
    start = int(table[count, _NEXT])
    answered = ask(question)
    space.meter.work += 8 + count * (int(table[count, _NEXT]) - start)
    if not answered or table[count, _NEXT] < count:
        return PAUSED
    question.count = 0
    for row in range(count):
        if table[row, _FATE] >= 0:
            dominate(labels, space.tally, sets.label[first + row], sets.label[first + int(table[row, _FATE])])
    kept = 0
    for row in range(count):
        move(sets, first + row, first + kept)
        kept += table[row, _FATE] < 0
    sets.size[node] = kept
    return DONE


@step
def _mark(extension: Extension, net: Net, into: Arcs, space: Workspace, rivals: Rivals) -> int:
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space):
            return DONE
        code, node = pull(extension, net, into, space, NO_CEILING), space.visit.node
        if code == DONE and must_choose(space) and node != net.sink and space.sets.size[node] > 1:
            code = _thin(space, rivals)
        if code != DONE:
            return code
        choose_every_label(net, space)
        leave(net, space)
    return PAUSED


@kernel
def _mark_sets(net: Net, into: Arcs, space: Workspace, rivals: Rivals) -> int:
    return _mark(extend_chunk, net, into, space, rivals)


@kernel
def _mark_staircases(net: Net, into: Arcs, space: Workspace, rivals: Rivals) -> int:
    return _mark(merge, net, into, space, rivals)


def _settling(is_needless: Callable[[Any, int, int], bool]) -> Callable[[Any, Any, Any, int], int]:
    """The order of the questions, for Python and for Numba."""

    def settle(labels: Any, fates: Any, kept: Any, start: int) -> int:
        """Returns the row at which a slice of work ended. `kept` is room for the rows that are left."""
        count = 0
        for row in range(len(fates)):
            kept[count] = row
            count += fates[row] == _EXTENDED
        extended, end = count, min(start + 1 + SLICE // len(fates), len(fates))
        for row in range(start):
            if fates[row] == _NEW:
                kept[count], count = row, count + 1
        for row in range(start, end):
            if fates[row] != _NEW:
                continue
            # The dearest first: the cheaper a label, the more it tends to have used.
            for at in range(count - 1, -1, -1):
                if is_needless(labels, kept[at], row):
                    fates[row] = kept[at]
                    break
            else:
                left = extended
                for at in range(extended, count):
                    if is_needless(labels, row, kept[at]):
                        fates[kept[at]] = row
                    else:
                        kept[left] = kept[at]
                        left += 1
                kept[left], count = row, left + 1
        return end

    return settle


class Thinner(Asker):
    option = "dominates"

    def __init__(self, rule: OwnRule, budget: Budget, state: Labelling) -> None:
        super().__init__(rule, budget)
        self._state, self._asked, state.asker = state, 0, self
        self._make_room()
        returned = (each.return_type for each in getattr(self._function, "nopython_signatures", ()))
        if not all(isinstance(each, numba.types.Boolean | numba.types.Integer) for each in returned):
            self.question.compiled = 0  # Numba would take any answer as true or false.

    def extend_every_label(self) -> None:
        state = self._state
        mark = _mark_staircases if state.staircases else _mark_sets

        def call() -> int:
            code = mark(state.net, state.into, state.space, self._rivals)
            if code != FULL or state.sets.size.max() < len(self._rivals.table):
                return code
            self._make_room()
            return PAUSED

        state.mark(call)

    def _make_room(self) -> None:
        network = self._state.network
        table = np.empty((2 * self._state.sets.size.max() + 16, _RESOURCES + network.width))
        self.question.table, self.question.width = table.ctypes.data, table.shape[1]
        self._rivals = Rivals(table, len(network.instance.resources), self.question)

    def _fill_in(self, count: int) -> None:
        table, end = self._rivals.table, _RESOURCES + self._rivals.declared
        seen, hidden = table[:count, _RESOURCES:end].copy(), table[:count, end:].tolist()
        node, fates = int(table[count, _NODE]), table[:count, _FATE].tolist()
        labels = [
            Label(cost, own, node) for cost, own in zip(table[:count, _COST].tolist(), seen, strict=True)
        ]

        def is_needless(labels: list[Label], a: int, b: int) -> bool:
            if hidden[a] and any(map(float.__gt__, hidden[a], hidden[b])):
                return False
            self._asked += 1
            if not self._asked % 32:
                self._mind_the_budget()
            answer = self._guarded(self._function, labels[a], labels[b])
            if not isinstance(answer, bool | np.bool_ | int | np.integer):
                raise self._misfit("True or False", answer)
            return bool(answer)

        table[count, _NEXT] = _settling(is_needless)(labels, fates, [0] * count, int(table[count, _NEXT]))
        table[:count, _FATE] = fates

    @staticmethod
    def caller_of(function: Any) -> Callable[[int, int, int], int]:
        @numba.njit(forceinline=True)  # type: ignore[untyped-decorator]
        def is_needless(labels: Any, a: int, b: int) -> bool:
            address, width, count, node, end = labels
            # Made here, the arrays are seen to have no owner, and no references to them are counted.
            table = numba.carray(address, (count, width), np.float64)
            for r in range(end, width):
                if table[a, r] > table[b, r]:
                    return False
            first = Label(table[a, _COST], table[a][_RESOURCES:end], node)
            return bool(function(first, Label(table[b, _COST], table[b][_RESOURCES:end], node)))

        settle = numba.njit(_settling(is_needless))

        def call(address: int, width: int, count: int) -> int:
            table = numba.carray(address, (count + 1, width), np.float64)
            last, kept = table[count], np.empty(count, np.int64)
            labels = address, width, count, int(last[_NODE]), _RESOURCES + int(last[_DECLARED])
            try:
                last[_NEXT] = settle(labels, table[:count, _FATE], kept, int(last[_NEXT]))
            except Exception:
                return 0
            return ANSWERED

        return call
