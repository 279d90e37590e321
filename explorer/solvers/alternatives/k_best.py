"""The K cheapest paths, by enumerating those under a cutoff that rises until there are K."""

import math
from collections.abc import Iterator
from copy import copy
from itertools import islice
from operator import attrgetter

import numpy as np

from explorer.model.records import Bound
from explorer.model.repeats import limits_repeats
from explorer.model.results import Path
from explorer.model.walking import Walk
from explorer.solvers.alternatives.enumeration import Enumeration
from explorer.solvers.bounds.solver import BoundSolver
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.elementary.arrays import Front
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.elementary.relaxation import Relaxation
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.paths import path_along

_MARGINS = (1 / 16, 1 / 4, 1, 2, 4, 8, 16, 64, math.inf)
"""Of the cutoffs above the optimum, in units of what an arc of the best path costs on average."""
_STEPS = 20


def list_cheapest(
    paths: list[Path], network: CostedNetwork, budget: Budget, count: int, bit_sets: bool
) -> None:
    """Add to the optimum in `paths` until there are `count`. Even if stopped, they are the cheapest."""
    listed = {tuple(paths[0].arcs)}
    try:
        for arcs in _cheapest_first(network, budget, paths[0], count, bit_sets) if count > 1 else ():
            if tuple(arcs) not in listed:
                listed.add(tuple(arcs))
                paths.append(path_along(network, arcs))
                if len(paths) == count:
                    return
            budget.check()
    finally:
        paths.sort(key=attrgetter("cost"))  # Rounding may have swapped two that tie.


def _cheapest_first(
    network: CostedNetwork, budget: Budget, best: Path, count: int, bit_sets: bool
) -> Iterator[list[int]]:
    """Paths' arcs, some more than once. Each time, all cheaper paths have come before."""
    network.tighten()
    unit = float(np.abs(Walk(network.instance, best.arcs).costs).mean()) or 1.0
    relaxation = Relaxation(network)
    bounds: list[Bound] | Front = [] if bit_sets else _completion_bounds(network, budget, best.cost)
    for margin in _MARGINS:
        cutoff = best.cost + margin * unit
        if bit_sets:
            relaxation, bounds = _backward_pass(network, budget, cutoff)
        if not bounds:
            cutoff = math.inf
            if limits_repeats(network.instance):
                relaxation.remember_everywhere(positions(network.usable))
        allowed = False
        while not allowed:
            enumeration = Enumeration(network, budget, relaxation, bounds, count, cutoff)
            allowed, found = True, 0
            for label in islice(enumeration, count):
                if limits_repeats(network.instance):
                    allowed &= not relaxation.learn(enumeration.nodes_of(label))
                if allowed:
                    found += 1
                    yield enumeration.arcs_of(label)
        if found == count or cutoff == math.inf:
            return


def _completion_bounds(network: CostedNetwork, budget: Budget, optimum: float) -> list[Bound]:
    solver = BoundSolver(network, budget, forward=False)
    if not (solver.possible and (plain := solver.bound(np.zeros(network.width)))):
        return []
    return [plain, *filter(None, [solver.improved(plain.multipliers, optimum, _STEPS)])]


def _backward_pass(
    network: CostedNetwork, budget: Budget, cutoff: float
) -> tuple[Relaxation, list[Bound] | Front]:
    chain = Chain.under(network, budget, cutoff)
    if not chain.backward:
        return Relaxation(network), []
    relaxation = copy(chain.backward.relaxation)
    relaxation.remember_everywhere(relaxation.critical)
    return relaxation, chain.backward.front
