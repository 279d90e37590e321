"""What duals and exact pricing prove. queries/checks/colgen/duals.sql accepts whatever is accepted here."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.colgen import scaling
from explorer.colgen.columns import Pool
from explorer.colgen.fleets import most_paths
from explorer.colgen.master import Optimum
from explorer.model.arrays import Floats
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Priced
from explorer.model.results import TOLERANCE

ROUNDING = 4e-15
"""Of a sum, as a share of its terms' absolute values."""
_CLOSE, _LP_CLOSE = 1e-11, 1e-10
"""The share by which a proved cost may pass its bound."""


class Bounds:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._problem = problem = pool.problem
        self.most_paths = most_paths(problem)
        costs = scaling.arc_costs(problem)
        self._whole = bool((costs == np.rint(costs)).all())
        self._small = scaling.least_cost(problem)
        self._cancelling_cost, self._cancelling = _cancelling(costs), np.zeros(len(rows_of(problem)))
        for row, coefficients in scaling.link_coefficients(problem).items():
            self._cancelling[row] = _cancelling(coefficients)

    def lagrangian(self, optimum: Optimum, priced: Sequence[Priced], *, free: bool) -> float:
        """The dual objective, less what each network's paths could gain at its least reduced cost; or -inf.

        It bounds the LP over all paths, whatever the duals. With `free` arcs, above 0 proves infeasibility.
        """
        problem, duals = self._problem, optimum.duals
        rows = rows_of(problem)
        terms = (duals * np.select([duals > 0, duals < 0], [rows.lower, rows.upper])).tolist()
        for network, most in zip(priced, self.most_paths.tolist(), strict=True):
            if network.bound < 0 and most:
                terms.append(network.bound * most)
        if (bound := math.fsum(terms)) == -math.inf:
            return bound
        # Large terms that cancel, here or inside pricing, leave their rounding behind.
        _, gross = self._pool.activity(optimum.counts)
        size = math.fsum(map(abs, terms)) + float(np.abs(duals) @ (gross + self._cancelling))
        doubt = ROUNDING * (size + (0 if free else self._cancelling_cost))
        return bound if doubt <= min(1e-13 * abs(bound), 0.01) else bound - doubt

    def meets(self, cost: float, bound: float, share: float = _CLOSE) -> bool:
        """Whether a cost is no more than a bound, but for rounding."""
        return cost - bound <= share * abs(cost) + TOLERANCE * self._small

    def proves_lp(self, objective: float, bound: float) -> bool:
        """A value that is well under the bound owes that to the slack of the rows, and is no optimum."""
        undercuts = bound - objective > TOLERANCE * max(abs(objective), self._small)
        return self.meets(objective, bound, _LP_CLOSE) and not undercuts

    def ends_lp(self, objective: float, bound: float) -> bool:
        """Beside a huge objective, a gap that passes for rounding may still hold a small arc's cost."""
        return self.meets(objective, bound) and objective - bound <= self._small / 1000

    def proves_integer(self, cost: float, bound: float) -> bool:
        """Where every arc's cost is whole, so is a solution's, and nothing is forgiven."""
        if self._whole:
            return cost - bound < 1 - min(1e-6 + _CLOSE * abs(bound), 0.5)
        return self.meets(cost, bound)


def _cancelling(values: Floats) -> float:
    """The largest size at which values of both signs occur."""
    return float(min(values.max(initial=0), -values.min(initial=0)))
