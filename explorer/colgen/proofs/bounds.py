"""What duals and exact pricing prove. The SQL in queries/checks/colgen accepts whatever is accepted here."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from explorer.colgen.master import scaling
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.rows import Rows, Stated
from explorer.colgen.proofs.fleets import least_path_costs, most_paths
from explorer.model.arrays import Floats
from explorer.model.instance import constraints_of
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import Priced
from explorer.model.results import TOLERANCE

ROUNDING = 4e-15
"""Of a sum, as a share of its terms' absolute values."""
_CLOSE, _LP_CLOSE = 1e-11, 1e-10
"""The share by which a proved cost may pass its bound."""
_LARGEST_DECIMAL = 1e6
"""A larger cost's decimals are held too roughly to be counted on."""


class Bound(float):
    """The best of the bounds that one set of duals gives."""

    base: float
    """The one that a path raises by its whole reduced cost, which is why only it can drop arcs."""

    def __new__(cls, best: float, base: float = -math.inf) -> "Bound":
        bound = super().__new__(cls, best)
        bound.base = base
        return bound


class Bounds:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        problem, self._stated = pool.problem, Rows(Stated(pool))
        self.most_paths = most_paths(problem)
        self._fewest_paths = rows_of(problem).lower[rows_of(problem).first_fleet :]
        self._least_costs = least = least_path_costs(problem)
        self.trivial = -math.inf if least is None else math.fsum(least * self._fewest_paths)
        """The bound that needs no duals."""
        costs = scaling.arc_costs(problem)
        self._parts = _parts(problem)
        """Every solution's cost times this is whole; 0 if there is no such number."""
        self._small = scaling.least_cost(problem)
        self._cancelling_cost, self._cancelling = _cancelling(costs), np.zeros(len(rows_of(problem)))
        for row, coefficients in scaling.link_coefficients(problem).items():
            self._cancelling[row] = _cancelling(coefficients)

    def lagrangian(
        self,
        duals: Floats,
        counts: Mapping[int, float],
        priced: Sequence[Priced],
        rows: Rows | None = None,
        *,
        free: bool = False,
    ) -> Bound:
        """The dual objective, corrected for each network's least reduced cost; -inf if one is not known.

        It bounds the LP over all paths, whatever the duals. With `free` arcs, above 0 proves infeasibility.
        `counts` are a solution's, and tell how large the sums are that may have been rounded.
        """
        reduced = np.where(self.most_paths > 0, [each.bound for each in priced], 0.0)
        if reduced.min() == -math.inf:
            return Bound(-math.inf)
        dual, gross = self.dual_terms(duals, rows, free), self._pool.activity(counts)[1]
        hidden = float(np.abs(duals[: len(gross)]) @ (gross + self._cancelling))
        hidden += 0 if free else self._cancelling_cost
        gains = np.minimum(reduced, 0) * np.where(reduced < 0, self.most_paths, 0)
        base = _lowered_sum([dual, gains], hidden)
        if free:
            return Bound(base, base)
        # The paths that a fleet must supply each cost their reduced cost more.
        owed = np.where((reduced > 0) & (reduced < math.inf), reduced, 0) * self._fewest_paths
        best = max(base, self.trivial, _lowered_sum([dual, gains, owed], hidden))
        if (least := self._least_costs) is not None and (paying := (reduced < 0) & (least > 0)).any():
            # Farley's rule: these paths gain at most a share of their cost, and so of the optimum.
            share = float((-reduced[paying] / least[paying]).max())
            if share < math.inf:
                best = max(best, _lowered_sum([dual, gains[~paying], owed], hidden) / (1 + share))
        return Bound(best, base)

    def guess(self, duals: Floats, priced: Sequence[Priced]) -> float:
        """The bound, if the reduced costs that were found were the least and no fleet were vast."""
        least = np.array([min(each.reduced_cost or 0.0, 0.0) for each in priced])
        return float(self.dual_terms(duals).sum() + least @ np.minimum(self.most_paths, len(duals)))

    def dual_terms(self, duals: Floats, rows: Rows | None = None, free: bool = False) -> Floats:
        """By row, those of the dual objective. A dual beyond its row's price gives -inf."""
        rows = rows or self._stated
        terms: Floats = duals * np.select([duals > 0, duals < 0], [rows.lower, rows.upper])
        terms[duals != np.clip(duals, *rows.dual_range(free))] = -np.inf
        return terms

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
        """Where every arc's cost is a whole number of parts, so is a solution's, and nothing is forgiven."""
        if self._parts:
            return (cost - bound) * self._parts < 1 - _slack(min(bound, cost) * self._parts)
        return self.meets(cost, bound)

    def bound_that_proves(self, cost: float) -> float:
        """About the least."""
        return cost - max(1 - 3 * _slack(cost * self._parts), 0) / self._parts if self._parts else cost

    def rounded_up(self, bound: float) -> float:
        """To a cost that an integer solution can have."""
        if not (self._parts and math.isfinite(bound)):
            return bound
        return math.ceil(bound * self._parts - _slack(bound * self._parts)) / self._parts


def _lowered_sum(parts: Sequence[Floats], hidden: float) -> float:
    """Large terms that cancel, here or as `hidden` ones inside pricing, leave their rounding behind."""
    terms = np.concatenate(parts)
    if (total := math.fsum(terms.tolist())) == -math.inf:
        return total
    doubt = ROUNDING * (float(np.abs(terms).sum()) + hidden)
    return total if doubt <= min(1e-13 * abs(total), 0.01) else total - doubt


def _slack(parts: float) -> float:
    """The rounding that a bound of so many parts may hold."""
    return min(1e-6 + _CLOSE * abs(parts), 0.5)


def _parts(problem: Problem) -> int:
    rows = rows_of(problem)
    if any(constraints_of(each.instance).rules.charged for each in problem.networks):
        return 0
    # A price is paid a whole number of times, unless its link has fractions.
    for row, coefficients in scaling.link_coefficients(problem).items():
        amounts = np.append(coefficients, [rows.lower[row], rows.upper[row]])
        if rows.priced[row] and (rows.by_formula[row] or (amounts != np.rint(amounts)).any()):
            return 0
    costs = np.concatenate([scaling.arc_costs(problem), rows.under, rows.over])
    costs = costs[costs < np.inf]
    for parts in (1, 10, 100) if np.abs(costs).max(initial=0) < _LARGEST_DECIMAL else (1,):
        if (np.rint(costs * parts) / parts == costs).all():
            return parts
    return 0


def _cancelling(values: Floats) -> float:
    """The largest size at which values of both signs occur."""
    return float(min(values.max(initial=0), -values.min(initial=0)))
