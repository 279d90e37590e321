"""The units in which HiGHS sees costs and links. Its tolerances are absolute, and users' numbers are not."""

import math
from collections.abc import Iterator

import numpy as np

from explorer.colgen.master.columns import Matrix
from explorer.model.arrays import Floats
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.instance import constraints_of, derived
from explorer.model.master.link_formulas import grouped
from explorer.model.master.problem import Problem, rows_of
from explorer.model.walking import least_charges

_OBJECTIVE, _SHARP_OBJECTIVE = 2.0**16, 2.0**23
"""A solution's cost in units. At the second, HiGHS's tolerance of 1e-7 is about a double's last digits."""
_LINK_LEAST, _LINK_MOST = 2.0**7, 2.0**30
"""The least and the most that a link's numbers should be in its unit."""
_DEAREST, _CHEAPEST = 2.0**30, -(2.0**40)
"""The costs that HiGHS is shown, in units."""
_DRIFT = 2
"""How far the unit of cost may be from the one that the solution calls for."""


def power_of_two(value: float) -> float:
    """The nearest. Scaling by it rounds nothing."""
    return 2.0 ** round(math.log2(max(value, 1e-280)))


def cost_unit(size: float, sharp: bool = False) -> float:
    """For a solution whose costs add up to `size` in absolute value."""
    return power_of_two(size / (_SHARP_OBJECTIVE if sharp else _OBJECTIVE))


class CostUnit:
    """Follows the size of the LP's solution, whatever the columns that it does not use may cost.

    The methods that take the columns' costs say whether they changed the unit.
    """

    def __init__(self, costs: Floats, small: float) -> None:
        """No solution is taken to be smaller than `small`, since it would be mostly rounding."""
        self.value = cost_unit(max(float(np.abs(costs).sum()), small))
        self._small, self._finest = small, 0.0

    def shown(self, costs: Floats) -> Floats:
        """A big M is cut down: even unused, it could give duals so large that they round the rest away."""
        return np.minimum(costs, _DEAREST * self.value) / self.value

    def admit(self, costs: Floats) -> bool:
        """Make room for negative costs, which cannot be cut down."""
        return self._set(self.value, costs)

    def follow(self, costs: Floats, values: Floats, sharp: bool) -> bool:
        used = values > 1e-14
        if (dearest := costs[used].max(initial=0)) > _DEAREST * self.value:
            self._finest = max(self._finest, 2 * power_of_two(dearest / _DEAREST))
        size = max(float(np.abs(costs[used]) @ values[used]), self._small)
        wanted = max(cost_unit(size, sharp), self._finest)
        if wanted > self.value * _DRIFT or self.value < self._finest:
            # Never back again, or two solutions could take turns for ever.
            self._finest = max(self._finest, self.value * 2)
        elif wanted >= self.value / _DRIFT:
            return False
        return self._set(wanted, costs)

    def coarsen(self, costs: Floats) -> bool:
        """For good, unless every cost is small already."""
        coarsest = power_of_two(np.abs(costs).max() / 2**10)
        if coarsest > self.value:
            self._finest = min(coarsest, self.value * 2**5)
        return self._set(self.value, costs)

    def _set(self, wanted: float, costs: Floats) -> bool:
        before = self.value
        self.value = max(wanted, self._finest, power_of_two(costs.min(initial=0) / _CHEAPEST))
        return self.value != before


def arc_costs(problem: Problem) -> Floats:
    """Of the open arcs."""
    costs = np.concatenate([network.instance.cost for network in problem.networks])
    return costs[costs < np.inf]


def least_cost(problem: Problem) -> float:
    """The smallest in absolute value but 0, of the arcs and the prices; or 1 if there is none."""
    rows = rows_of(problem)
    amounts = np.ones(len(rows))
    for row, coefficients in link_coefficients(problem).items():
        amounts[row] = np.abs(coefficients).min(initial=1)
    costs = np.abs(np.concatenate([arc_costs(problem), rows.under * amounts, rows.over * amounts]))
    costs = costs[(costs > 0) & (costs < np.inf)]
    return float(costs.min()) if len(costs) else 1.0


def dearest_cost(problem: Problem) -> float:
    """The largest in absolute value, of the arcs with their least charges and of the prices; or 0."""
    arcs = [each.instance.cost + derived(each.instance, least_charges) for each in problem.networks]
    costs = np.concatenate([*arcs, slack_columns(problem).cost])
    return float(np.abs(costs[costs < np.inf]).max(initial=0))


def link_coefficients(problem: Problem) -> dict[int, Floats]:
    """By row, those that are not 0. For a formula, some values that it may take."""
    master_rows = rows_of(problem)
    samples = np.array(list(_samples(problem))).reshape(-1, 2)
    rows = np.concatenate([*(each.row for each in master_rows.coefficients), samples[:, 0].astype(np.int32)])
    values = np.concatenate([*(each.value for each in master_rows.coefficients), samples[:, 1]])
    linked = master_rows.are_links(rows) & (values != 0)
    order = np.argsort(rows[linked], kind="stable")
    links = master_rows.links
    parts = np.split(values[linked][order], np.searchsorted(rows[linked][order], links[1:]))
    return dict(zip(links, parts, strict=False))


def _samples(problem: Problem) -> Iterator[tuple[int, float]]:
    """Each formula's row, and its value where the windows of one of its tails open and close."""
    for network, terms in zip(problem.networks, rows_of(problem).formulas, strict=True):
        constraints = constraints_of(network.instance)
        for (row, formula), arcs in grouped(terms).items():
            lower, upper = (
                each[network.instance.tail[arcs[-1]]] for each in (constraints.lower, constraints.upper)
            )
            for values in (lower, np.where(upper == NO_BOUND, lower + SCALE, upper)):
                yield row, formula.charge(values.tolist())


def slack_columns(problem: Problem) -> Matrix:
    """One for each side that has a price. That of a link is about as large as the arcs' coefficients."""
    rows = rows_of(problem)
    sizes = np.ones(len(rows))
    for row, coefficients in link_coefficients(problem).items():
        sizes[row] = power_of_two(float(np.abs(coefficients).max(initial=0)) or 1.0)
    prices = np.array([rows.under, rows.over])
    side, held = np.nonzero(np.isfinite(prices))
    starts = np.arange(len(held) + 1, dtype=np.int32)
    return Matrix(
        prices[side, held] * sizes[held], starts, held.astype(np.int32), (1 - 2 * side) * sizes[held]
    )


def row_units(problem: Problem) -> Floats:
    """By row; 1 for tasks and fleets, which count paths."""
    rows = rows_of(problem)
    units = np.ones(len(rows))
    for row, coefficients in link_coefficients(problem).items():
        ends = [abs(end) for end in (rows.lower[row], rows.upper[row]) if 0 < abs(end) < math.inf]
        if len(sizes := np.append(np.abs(coefficients), ends)):
            units[row] = power_of_two(max(sizes.min() / _LINK_LEAST, sizes.max() / _LINK_MOST))
    return units
