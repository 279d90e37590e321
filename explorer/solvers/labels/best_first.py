"""The order of work on cycles: the node with the best new label chooses, and its heads pull at once."""

from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.labels.arrays import Ahead, Labels, Sets, Workspace
from explorer.solvers.network.agenda import pop, push


@step
def _await_turn(labels: Labels, ahead: Ahead, label: int) -> None:
    node = widen(labels.node[label])
    key = labels.cost[label] + ahead.potential[node]
    for r in range(len(ahead.prices)):
        key += ahead.prices[r] * labels.resources[label, r]
    push(ahead.heap, node, key)


@kernel
def await_turns(labels: Labels, sets: Sets, ahead: Ahead) -> None:
    """Before a marking, for every set that has changed."""
    for node in range(len(sets.size)):
        for at in range(sets.first[node], sets.first[node] + sets.size[node] * sets.changed[node]):
            _await_turn(labels, ahead, widen(sets.label[at]))


@optional_step
def enter_best(space: Workspace, ahead: Ahead | None) -> bool:
    """Enter the next head of the node that chose last, or else the next node to choose, if there is one.

    False if the work goes by node.
    """
    if ahead is None:
        return False
    visit, tally = space.visit, space.tally
    for label in range(visit.made_before, tally.labels):
        _await_turn(space.labels, ahead, label)
    if visit.chosen_before < tally.chosen:
        tail = space.labels.node[space.labels.chosen[tally.chosen - 1]]
        visit.ahead, visit.ahead_end = ahead.first[tail], ahead.first[tail + 1]
    visit.choosing, visit.stride, visit.done = visit.ahead == visit.ahead_end, 1, 0
    if visit.choosing:
        visit.node, visit.arc, visit.stop = pop(ahead.heap), 0, 0
    else:
        visit.node, visit.arc = ahead.head[visit.ahead], ahead.arc[visit.ahead]
        visit.stop, visit.ahead = visit.arc + 1, visit.ahead + 1
    visit.made_before, visit.chosen_before = tally.labels, tally.chosen
    space.meter.work += 3
    return True
