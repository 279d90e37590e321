"""Completion bounds, and the labels that `apd-b` drops or extends because of them."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import Completions, Labels, Network, Run, Sets
from explorer.solvers.kernels.sets import dominate, move

ROUNDING = 1e-13
MOST_ROUNDING = 1e-3


def cutoff_below(cost: float, gap: float = 0.0) -> float:
    """What a bound must stay under to matter. A bound that ties with `cost` may round just below it."""
    return cost - gap - min(ROUNDING * abs(cost), MOST_ROUNDING)


compiled_cutoff_below = step(cutoff_below)


@step
def completion(net: Network, completions: Completions, node: int, values: Fixed, enough: float) -> float:
    """The best of the bounds on going on to the sink, or the first that exceeds `enough`."""
    best = -np.inf
    for f in range(len(completions.multipliers) - 1, -1, -1):
        at, end = completions.first[f, node], completions.first[f, node + 1]
        while at < end and completions.until[at] < values[completions.resource]:
            at += 1
        if at == end:
            return np.inf
        bound = completions.value[at]
        for r in range(len(values)):
            bound += completions.multipliers[f, r] * (values[r] - net.upper[net.sink, r])
        best = max(best, bound)
        if best > enough:
            break
    return best


@step
def weigh(net: Network, labels: Labels, sets: Sets, completions: Completions, run: Run, node: int) -> None:
    """Drop the node's labels that cannot beat the incumbent, and note what the others promise."""
    kept = first = sets.first[node]
    for at in range(first, first + sets.size[node]):
        label, promise = sets.label[at], sets.cost[at]
        if len(completions.multipliers):
            promise += completion(net, completions, node, labels.resources[label], np.inf)
            if promise >= run.cutoff:
                dominate(labels, run, label, -1)
                continue
        move(sets, at, kept)
        sets.promise[kept] = promise
        kept += 1
    run.work += 4 * sets.size[node]
    sets.size[node] = kept - first


@step
def threshold(sets: Sets, node: int, width: int) -> float:
    """A promise that about `width` of the node's labels reach, by bisection."""
    first, end = sets.first[node], sets.first[node] + sets.size[node]
    if end - first <= width:
        return np.inf
    low, high = np.inf, -np.inf
    for at in range(first, end):
        low, high = min(low, sets.promise[at]), max(high, sets.promise[at])
    for _ in range(20 if width > 1 else 0):
        middle, count = (low + high) / 2, 0
        for at in range(first, end):
            count += sets.promise[at] <= middle
        if count == width:
            return middle
        low, high = (middle, high) if count < width else (low, middle)
    return high if width > 1 else low


@kernel
def least_promise(net: Network, labels: Labels, sets: Sets, completions: Completions, run: Run) -> float:
    """The least that a label not yet extended promises; +inf when none is left."""
    least = np.inf
    for node in net.order:
        if node != net.sink:
            weigh(net, labels, sets, completions, run, node)
            for at in range(sets.first[node], sets.first[node] + sets.size[node]):
                if labels.extended[sets.label[at]] < 0:
                    least = min(least, sets.promise[at])
    return least
