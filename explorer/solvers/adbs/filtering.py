"""The bound filter inside a sweep: what a path through an arc and a cell must cost, and passing W back."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.adbs.covering import cover
from explorer.solvers.bounds.staircases import Staircases, height
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.sets import fits
from explorer.solvers.resources.arrays import Arcs, Net

FEW_VISITS = 4
"""Of one cell in one sweep."""


class Sieve(Scalars):
    """What one sweep filters against, and what it learns."""

    on: bool
    target: float = np.inf
    cutoff: float = np.inf
    """What a path must cost less than to beat the incumbent."""
    noise: float = 0.0
    """A smaller relative fall of W may be rounding on a lap of a cycle."""
    most_visits: int = 0
    cycles_pay: bool = False
    """Whether the cells can hold a negative cycle, around which W would fall for ever."""
    to_list: int = 0
    """How many more refused demands are searched for an entry of B, only to show it."""
    beyond: float = np.inf
    """The least promise that was refused."""
    at_source: float = np.inf
    """The least promise of a way that starts at the source."""
    unfinished: bool = False
    """Whether a W fell and was not passed on, which leaves the sweep without a bound."""


class Filter(NamedTuple):
    forward: Staircases
    """The forward bound with no multipliers, and then the latest with some."""
    priced: Floats
    """Per in-arc, c + u·t. It is empty without multipliers, and the sweep then carries no W^u."""
    least: Floats
    """Per in-arc, the least c + u·t of a way from the source that ends with it."""
    top: Floats
    """Per node, a W that serves its whole window. It is empty unless the sweep is `covering`."""
    demand: Fixed
    """Room for what an envelope demands."""
    sieve: Sieve


@step
def least_cost(net: Net, forward: Staircases, node: int, within: Fixed) -> tuple[float, float]:
    """Bounds on the cost of reaching the node within these resources, and on its c + u·t."""
    best = priced = -np.inf
    for f in range(len(forward.multipliers)):
        bound = priced = height(forward, f, node, -within[forward.resource])
        for r in range(len(within) if f else 0):
            bound -= forward.multipliers[f, r] * (within[r] - net.start[r])
        best = max(best, bound)
    return best, priced


@kernel
def bound_cells(net: Net, forward: Staircases, cells: Cells, bounds: Floats) -> None:
    """L, which is the forward bound at a cell's corner."""
    for cell in range(len(bounds)):
        bounds[cell] = least_cost(net, forward, widen(cells.node[cell]), cells.corner[cell])[0]


@step
def refuses(sieve: Sieve, promise: float) -> bool:
    if promise < sieve.target:
        return False
    if promise < sieve.beyond:  # not NaN, which a closed arc gives where there is no forward bound
        sieve.beyond = promise
    return True


@step
def refuses_arc(into: Arcs, own: Filter, a: int, onward: float, priced: float) -> bool:
    """A quick test of an arc into cells with this W and W^u, whatever they demand of its tail."""
    at = np.uint64(a)
    tail, through = np.uint32(into.other[at]), into.cost[at] + onward
    if len(own.top) and own.top[tail] <= through:
        return True
    promise = own.forward.floor[tail] + through
    return refuses(own.sieve, max(promise, own.least[at] + priced) if len(own.least) else promise)


@step
def promise_of(net: Net, own: Filter, tail: int, onward: float, priced: float) -> float:
    """The least that a path may cost which meets `own.demand` at the tail and goes on for this W and W^u."""
    before, before_priced = least_cost(net, own.forward, tail, own.demand)
    if before == np.inf:
        return np.inf
    return max(before + onward, before_priced + priced) if len(own.priced) else before + onward


@step
def pass_back(net: Net, cells: Cells, own: Filter, cell: int, onward: float, priced: float) -> bool:
    """Let `own.demand` reach the cell. Whether the sweep must then visit it."""
    sieve, demand = own.sieve, own.demand
    fresh, news = cells.onward[cell] == np.inf, onward + sieve.noise * abs(onward) < cells.onward[cell]
    if len(own.top):
        if news:
            cover(net, cells, own.top, cell, onward)
    else:
        if news:
            cells.onward[cell] = onward
        if len(own.priced) and (fresh or priced + sieve.noise * abs(priced) < cells.priced[cell]):
            cells.priced[cell], news = priced, True
        for r in range(len(demand)):
            if fresh or demand[r] > cells.envelope[cell, r]:
                # Round a cycle, an envelope could grow by a millionth at a time.
                often = cells.visits[cell] >= FEW_VISITS
                cells.envelope[cell, r], news = cells.corner[cell, r] if often else demand[r], True
    if news and cells.visits[cell] >= sieve.most_visits:
        sieve.unfinished, news = True, False
    return bool(news)


@step
def note_source(net: Net, cells: Cells, tree: Tree, own: Filter) -> None:
    cell = tree.head[net.source]
    while cell >= 0:
        reach = cells.corner[cell] if len(own.top) else cells.envelope[cell]
        if cells.slot[cell] >= 0 and cells.onward[cell] < np.inf and fits(net.start, reach):
            least = cells.onward[cell]
            if len(own.priced):
                least = max(least, own.forward.lowest[-1, net.source] + cells.priced[cell])
            own.sieve.at_source = min(own.sieve.at_source, least)
        cell = cells.next[cell]
