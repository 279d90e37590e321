"""The marking that extends every undominated label, for `apd` and for the backward solves of bounds."""

from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.compiled.pausing import DONE, PAUSED
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.by_node import NO_CEILING, Extension, choose, leave, must_choose, next_node, pull
from explorer.solvers.labels.extension import extend_chunk
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.labels.staircase import merge
from explorer.solvers.resources.arrays import Arcs, Net


@step
def choose_every_label(net: Net, space: Workspace) -> None:
    labels, sets, node = space.labels, space.sets, space.visit.node
    if must_choose(space) and node != net.sink:
        for at in range(sets.first[node], sets.first[node] + sets.size[node]):
            if labels.extended[sets.label[at]] < 0:
                choose(labels, space.tally, sets.label[at])
        space.meter.work += 8 + sets.size[node]


@step
def _mark(extension: Extension, net: Net, into: Arcs, space: Workspace) -> int:
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space):
            return DONE
        code = pull(extension, net, into, space, NO_CEILING)
        if code != DONE:
            return code
        choose_every_label(net, space)
        leave(net, space)
    return PAUSED


@kernel
def _mark_sets(net: Net, into: Arcs, space: Workspace) -> int:
    return _mark(extend_chunk, net, into, space)


@kernel
def _mark_staircases(net: Net, into: Arcs, space: Workspace) -> int:
    return _mark(merge, net, into, space)


def extend_every_label(state: Labelling) -> None:
    mark = _mark_staircases if state.staircases else _mark_sets
    state.mark(lambda: mark(state.net, state.into, state.space))
