"""On a large master, generating columns under estimated duals, which cost far less than the simplex method's.

The estimates are by the primal-dual hybrid gradient method, anchored to its start and restarted.
"""

import math
from collections.abc import Iterator

import numpy as np

from explorer.colgen.iterations import Iterations
from explorer.colgen.master.columns import Matrix
from explorer.colgen.master.simplex import Optimum
from explorer.colgen.state import Lp
from explorer.model.arrays import Floats
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Step
from explorer.solvers.compiled.jit import kernel

_HARD = 400_000
"""Pivots times rows, for one solve of the master."""
_RESTARTS, _STEPS = 3, 150
_KEPT = 4
"""Columns per row."""
_FEW = 6
"""It ends once an iteration finds one in so many of the most columns that any has found..."""
_STALL = 5
"""...or so many iterations have not lowered the objective..."""
_RESERVE = 0.2
"""...or this share of the time is left, for the simplex method."""


def pays(iterations: Iterations) -> bool:
    """Whether the master's last solve was slow. The estimates cannot stand the scales of links."""
    problem, master = iterations.problem, iterations.master
    return bool(master.numbers) and not problem.links and master.pivots * len(rows_of(problem)) > _HARD


def generate(iterations: Iterations, lp: Lp, optimum: Optimum) -> Iterator[Step]:
    """Leaves the master with the columns that look best, and those of `optimum`."""
    state, switch, stages = iterations.state, iterations.switch, iterations.stages
    estimate = _Estimate(iterations, optimum)
    objectives, most = list[float](), 0
    while (
        switch.left > _RESERVE * min(switch.limit, 1e9)
        and state.iterations != iterations.settings.max_iterations
    ):
        stages.note(state.iterations, estimate.objective)
        found = iterations.price(estimate.duals, stage=iterations.first_stage)
        bound = iterations.bounds.lagrangian(found.duals, optimum.counts, found.priced)
        lp.raise_bound(bound, state.iterations, found.duals)
        yield iterations.step(
            "estimate", found, estimate.objective, estimate.shortfall, len(estimate.numbers)
        )
        began, added = switch.seconds, estimate.add(found.numbers)
        estimate.improve()
        iterations.master_seconds += switch.seconds - began
        objectives.append(estimate.objective)
        most = max(most, added)
        if added * _FEW <= most or min(objectives[-_STALL:]) >= min(objectives[:-_STALL], default=math.inf):
            if not stages.advance():
                break
            objectives.clear()
    lp.counts = estimate.counts
    iterations.master.restart([*estimate.numbers, *optimum.counts])


class _Estimate:
    """Nearly optimal counts and duals, over a master's columns."""

    def __init__(self, iterations: Iterations, optimum: Optimum) -> None:
        self._pool, self._bounds, self._rows = iterations.pool, iterations.bounds, rows_of(iterations.problem)
        self.numbers = list(iterations.master.numbers)
        self._counts = np.array([optimum.counts.get(number, 0.0) for number in self.numbers])
        self.duals, self.objective = optimum.duals, optimum.objective
        self.shortfall = sum(optimum.unmet.values())
        # An artificial column is a ceiling on its row's dual.
        self._ceiling = np.where(self._rows.lower > 0, iterations.master.penalty or np.inf, np.inf)
        self._weight = float(np.abs(optimum.duals).mean()) or 1.0
        """How far the duals move for each unit that the counts do."""

    @property
    def counts(self) -> dict[int, float]:
        return {n: count for n, count in zip(self.numbers, self._counts.tolist(), strict=True) if count}

    def add(self, numbers: list[int]) -> int:
        held = set(self.numbers)
        new = [number for number in dict.fromkeys(numbers) if number not in held]
        self.numbers, self._counts = self.numbers + new, np.append(self._counts, np.zeros(len(new)))
        return len(new)

    def improve(self) -> None:
        matrix, rows = self._pool.matrix(self.numbers), self._rows
        by_column = matrix.per_column(matrix.value)
        by_row = np.maximum(np.bincount(matrix.row, matrix.value, len(rows)), 1.0)
        for _ in range(_RESTARTS):
            anchor, steps = (
                (self._counts, self.duals),
                (1 / (self._weight * by_column), self._weight / by_row),
            )
            counts, duals = self._counts.copy(), self.duals.copy()
            limits = rows.lower, rows.upper, self._ceiling
            _iterate(matrix, limits, steps, anchor, counts, duals, np.zeros(len(rows)), _STEPS)
            moved = by_column @ (counts - self._counts) ** 2, by_row @ (duals - self.duals) ** 2
            if min(moved) > 0:
                self._weight = math.sqrt(self._weight * math.sqrt(moved[1] / moved[0]))
            self._counts, self.duals = counts, duals
        supplied, _ = matrix.activity(self._counts, len(rows))
        self.shortfall = float(np.maximum(rows.lower - supplied, 0).sum())
        reduced = matrix.reduced(self.duals)
        # Unlike the counts' cost, this value is right to first order.
        self.objective = float(self._bounds.dual_terms(self.duals).sum() + reduced @ self._counts)
        self._keep_the_best(reduced)

    def _keep_the_best(self, reduced: Floats) -> None:
        """The columns in use, and those of least reduced cost."""
        used = self._counts > 0
        order = np.argsort(np.where(used, -np.inf, reduced), kind="stable")
        kept = np.sort(order[: max(_KEPT * len(self._rows), int(used.sum()))])
        self.numbers, self._counts = [self.numbers[at] for at in kept.tolist()], self._counts[kept]


@kernel
def _iterate(
    matrix: Matrix,
    limits: tuple[Floats, Floats, Floats],
    steps: tuple[Floats, Floats],
    anchor: tuple[Floats, Floats],
    counts: Floats,
    duals: Floats,
    supplied: Floats,
    count: int,
) -> None:
    """Each step but the last is reflected, and drawn toward the anchor."""
    lower, upper, ceiling = limits
    for k in range(count):
        share, last = (k + 1) / (k + 2), k == count - 1
        for column in range(len(counts)):
            first, end, reduced = (
                np.uint32(matrix.start[column]),
                np.uint32(matrix.start[column + 1]),
                matrix.cost[column],
            )
            for at in range(first, end):
                reduced -= matrix.value[at] * duals[np.uint32(matrix.row[at])]
            value = max(counts[column] - steps[0][column] * reduced, 0.0)
            reflected = 2 * value - counts[column]
            if reflected != 0:
                for at in range(first, end):
                    supplied[np.uint32(matrix.row[at])] += matrix.value[at] * reflected
            counts[column] = value if last else share * reflected + (1 - share) * anchor[0][column]
        for row in range(len(duals)):
            step, supply, supplied[row] = steps[1][row], supplied[row], 0.0
            value = max(duals[row] + step * (lower[row] - supply), 0.0)
            value = min(value, ceiling[row]) + min(duals[row] + step * (upper[row] - supply), 0.0)
            duals[row] = value if last else share * (2 * value - duals[row]) + (1 - share) * anchor[1][row]
