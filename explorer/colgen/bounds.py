"""What duals and exact pricing prove."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.colgen.master import ZERO, Optimum
from explorer.model.generation import Priced
from explorer.model.problem import Problem
from explorer.model.results import TOLERANCE


def lagrangian_bound(problem: Problem, optimum: Optimum, priced: Sequence[Priced], tolerance: float) -> float:
    """The dual objective, less what each network's fleet could gain at its least reduced cost; or -inf.

    It bounds the LP over all paths, whatever the duals. With arcs at cost 0, above 0 it proves infeasibility.
    """
    duals = optimum.duals
    terms = (duals * np.select([duals > 0, duals < 0], [problem._lower, problem._upper])).tolist()
    # Within the tolerance a reduced cost is rounding, which an unlimited fleet must not magnify.
    paths = max(problem._lower[: len(problem.tasks)].sum(), sum(optimum.counts.values()), 1.0)
    for network, fleet in zip(priced, problem._upper[problem._first_fleet :].tolist(), strict=True):
        if network.bound < 0 and fleet:
            terms.append(network.bound * (fleet if network.bound < -tolerance else min(fleet, paths)))
    return math.fsum(terms)


def integer_bound(problem: Problem, bound: float) -> float:
    """No integer solution costs less. Where every arc's cost is whole, so is a solution's."""
    whole = all((each.instance.cost == np.rint(each.instance.cost)).all() for each in problem.networks)
    if whole and math.isfinite(bound):
        return max(math.ceil(bound - 1e-6 - TOLERANCE * abs(bound)), bound)
    return bound


def meets(cost: float, bound: float, unit: float) -> bool:
    """Whether a cost is no more than a bound, but for rounding. `unit` is the size of a small cost."""
    return cost - bound <= TOLERANCE * max(min(unit, 1.0), abs(cost))


def closes(objective: float, bound: float, unit: float) -> bool:
    """Whether a bound proves the LP's value, to the accuracy of the simplex method."""
    return objective - bound <= ZERO * max(100 * unit, abs(objective))
