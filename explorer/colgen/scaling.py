"""The units in which HiGHS sees costs and links. Its tolerances are absolute, and users' numbers are not."""

import math

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.problem import Problem

_OBJECTIVE = 2.0**23
"""A solution's cost in units, so that HiGHS's tolerance of 1e-7 is about the last digits of a double."""
_FINEST, _COARSEST = 2.0**7, 2.0**30
"""The least and the most that a link's numbers should be in its unit."""


def power_of_two(value: float) -> float:
    """The nearest. Scaling by it rounds nothing."""
    return 2.0 ** round(math.log2(max(value, 1e-280)))


def cost_unit(size: float) -> float:
    """For a solution whose costs add up to `size` in absolute value."""
    return power_of_two(size / _OBJECTIVE)


def arc_costs(problem: Problem) -> Floats:
    return np.concatenate([network.instance.cost for network in problem.networks])


def least_cost(problem: Problem) -> float:
    """The smallest in absolute value but 0, or 1 if there is none."""
    costs = np.abs(arc_costs(problem))
    return float(costs[costs > 0].min()) if costs.any() else 1.0


def link_coefficients(problem: Problem) -> dict[int, Floats]:
    """By row, those that are not 0."""
    rows = np.concatenate([each.row for each in problem._coefficients])
    values = np.concatenate([each.value for each in problem._coefficients])
    linked = (rows >= len(problem.tasks)) & (rows < problem._first_fleet) & (values != 0)
    order = np.argsort(rows[linked], kind="stable")
    links = range(len(problem.tasks), problem._first_fleet)
    parts = np.split(values[linked][order], np.searchsorted(rows[linked][order], links[1:]))
    return dict(zip(links, parts, strict=False))


def row_units(problem: Problem) -> Floats:
    """By row; 1 for tasks and fleets, which count paths."""
    units = np.ones(len(problem._rows))
    for row, coefficients in link_coefficients(problem).items():
        ends = [abs(end) for end in (problem._lower[row], problem._upper[row]) if 0 < abs(end) < math.inf]
        if len(sizes := np.append(np.abs(coefficients), ends)):
            units[row] = power_of_two(max(sizes.min() / _FINEST, sizes.max() / _COARSEST))
    return units
