"""Column generation on a residual problem: search each network once, and go on with the estimate."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from explorer.colgen.diving.estimate import Estimate
from explorer.colgen.diving.residual import Frame, Residual
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.rows import Prices
from explorer.colgen.pricing.beam.search import PER_PATH, WIDTH, Beam, Request
from explorer.colgen.pricing.subproblem import Subproblem
from explorer.colgen.settings import BEAM, Settings
from explorer.model.arrays import Fixed, Floats
from explorer.model.errors import InputError
from explorer.model.master.results import Priced

Catch = tuple[Priced, Batch]
_RESTARTS = 4


class Scout:
    """It serves one thread. `each` may spread the networks over others."""

    def __init__(
        self,
        frame: Frame,
        settings: Settings,
        beams: Sequence[Beam | None],
        subproblems: Sequence[Subproblem],
        seed: int,
        each: Callable[[Callable[[Subproblem], Catch], Sequence[Subproblem]], Iterable[Catch]] = map,
    ) -> None:
        self.frame, self._settings, self._beams, self._subproblems = frame, settings, beams, subproblems
        self.random, self._each = np.random.default_rng(seed), each
        self.has_beams = any(beams)
        self.stage, self.width = BEAM, WIDTH
        self.spent = np.zeros((len(beams), 3))
        """By network: searches, labels and CPU seconds."""
        self.seconds = 0.0
        """That the last iteration's searches took."""

    def begin(self, known: Batch, relaxed: bool = False) -> Residual:
        """The whole problem, under duals that share out among the tasks what paths with many of them cost."""
        frame, rows = self.frame, self.frame.rows
        wanted = (rows.lower > 0) & (np.arange(len(rows)) < rows.links.start)
        rewards = np.where(wanted, np.minimum(rows.under, frame.least_penalty), 0.0)
        residual = Residual(frame, [], Estimate(known, np.zeros(len(known.key)), rewards), relaxed)
        estimate = residual.estimate
        estimate.add([batch for _, batch in self.search(residual)])
        matrix = estimate.batch.matrix
        share = float(np.abs(matrix.cost).sum()) / max(len(matrix.row), 1) or frame.least_penalty / 100
        estimate.duals, estimate.weight = np.minimum(rewards, share), share / 30
        residual.improve(_RESTARTS)
        return residual

    def generate(self, residual: Residual, duals: Floats | None = None) -> list[Priced]:
        """One iteration, which prices under these duals, or else the estimate's."""
        began, own = time.perf_counter(), residual.estimate.duals
        residual.estimate.duals = own if duals is None else duals
        catches, estimate = self.search(residual), residual.estimate
        self.seconds, estimate.duals = time.perf_counter() - began, own
        fleets = [max(each, 0) for each in residual.upper[self.frame.rows.first_fleet :].tolist()]
        paths = float(estimate.counts.sum()) or 1.0
        gains = [min(priced.reduced_cost or 0.0, 0.0) for priced, _ in catches]
        gain = max(
            min(gains) * paths,
            math.fsum(gain * min(most, paths) for gain, most in zip(gains, fleets, strict=True)),
        )
        estimate.add([batch for _, batch in catches])
        residual.improve(_RESTARTS)
        estimate.balance(-gain, residual.active)
        return [priced for priced, _ in catches]

    def search(self, residual: Residual) -> list[Catch]:
        known, seed = np.sort(residual.estimate.batch.key), int(self.random.integers(2**31))
        catches = list(self._each(partial(self._search, residual, known, seed), self._subproblems))
        self.spent += [priced[3:] for priced, _ in catches]
        return catches

    def _search(self, residual: Residual, known: Fixed, seed: int, subproblem: Subproblem) -> Catch:
        at, rows, pool, estimate = subproblem.network, self.frame.rows, self.frame.pool, residual.estimate
        room, tolerance = residual.room[rows.first_fleet + at], 1e-6 * estimate.weight
        extra, beam = residual.extra[pool.first_arc[at] : pool.first_arc[at + 1]], self._beams[at]
        if room < 1:
            return Priced(self.stage.options.algorithm, None, -math.inf, 0, 0, 0.0), self.frame.nothing
        if beam and self.stage.text == BEAM.text:
            most = int(min(PER_PATH * room, self._settings.columns or len(residual.active) + 10))
            request = Request(estimate.duals, residual.room, extra, known, self.width, most, tolerance, seed)
            priced, batch, residual.live[at] = beam.search(request, residual.live.get(at))
            return priced, batch
        (arcs, row, value), extra = rows.coefficients[at], extra.copy()
        extra[arcs[value > residual.room[row]]] = np.inf
        try:
            priced, columns = subproblem.price(
                Prices(estimate.duals, False, extra),
                self.stage.options,
                self._settings.columns,
                tolerance,
                False,
            )
        except InputError:
            # These duals can make a cycle pay for ever, which is no fault of the input.
            return Priced(self.stage.options.algorithm, None, -math.inf, 1, 0, 0.0), self.frame.nothing
        batch = Batch.of(pool, columns)
        return priced, batch.only(np.flatnonzero(~np.isin(batch.key, known)))
