"""A dive: fix what the estimate favours, generate columns for what is left, and again."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.colgen.diving.residual import Residual
from explorer.colgen.diving.scouts import Scout
from explorer.colgen.pricing.beam.search import WIDTH

_SURE, _LIKELY, _TRACE = 0.97, 0.3, 0.02
"""A flow that is as good as whole, the least for which a pair is fixed, and one that is as good as none."""
_STILL = 0.0003
"""An error at which a level needs no more iterations."""
_MOST_LEVELS = 50
"""Beyond two for each row. A link that no whole counts can meet would draw the dive on for ever."""
_LEVELS_LEFT, _RUSH = 1.5, 0.5
"""The rest of a dive takes about so many times its last level's time, over the share; the greatest share."""


class Pace(NamedTuple):
    share: float
    """Of what is fractional, that a level fixes."""
    before: int
    each: int
    """The most iterations before the first level, and after each."""
    width: int


CAREFUL, BRISK, HURRIED = Pace(0.03, 30, 4, WIDTH), Pace(0.15, 30, 4, WIDTH), Pace(0.25, 8, 2, WIDTH // 4)


def settle(
    residual: Residual, scout: Scout, pace: Pace, left: Callable[[], float], cutoff: float = math.inf
) -> bool:
    """Generate columns before a dive. Whether a solution under the cutoff seems possible."""
    began, scout.width = left(), pace.width
    for _ in range(pace.before):
        if left() <= 0.8 * began < math.inf or left() <= 0:
            break
        scout.generate(residual)
        if residual.estimate.is_settled:
            break
    return _may_beat(residual, cutoff)


def dive(residual: Residual, scout: Scout, pace: Pace, left: Callable[[], float], cutoff: float) -> None:
    """Faster than the pace, if the seconds `left` call for it. It gives up if the cutoff is out of reach."""
    share, rescued = pace.share, False
    for _ in range(2 * len(residual.active) + _MOST_LEVELS):
        began = left()
        if _descend(residual, share):
            residual.narrow()
            rescued = False
        elif rescued or not residual.reward_what_is_lacking():
            break
        else:
            residual.unpair_what_is_lacking()
            rescued = True
        if began <= 0:
            return
        for _ in range(pace.each if share < _RUSH else HURRIED.each):
            scout.generate(residual)
            if residual.estimate.error < _STILL:
                break
        if not _may_beat(residual, cutoff) and not (
            residual.unpair_what_is_lacking() and settle(residual, scout, pace, left, cutoff)
        ):
            return
        if began < math.inf and _LEVELS_LEFT * (began - left()) > share * left():
            share = min(2 * share, _RUSH)


def _may_beat(residual: Residual, cutoff: float) -> bool:
    return residual.objective - residual.estimate.gain / 2 < cutoff


def _descend(residual: Residual, share: float) -> bool:
    """One level, or False. While pairs are fractional it fixes those, which decide less than columns."""
    estimate, pool = residual.estimate, residual.frame.pool
    counts, paired = estimate.counts, _fix_pairs(residual, share)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > _TRACE)].tolist()
    wanted, fixed = 0 if paired else math.ceil(share * counts[counts < _SURE].sum()), 0
    for at in order:
        if counts[at] < _SURE and (wanted := wanted - 1) < 0:
            break
        fixed += residual.fix(estimate.batch.column(pool, at), max(int(counts[at] + 1 - _SURE), 1))
        counts[at] = 0
    return bool(paired or fixed)


def _fix_pairs(residual: Residual, share: float) -> bool:
    """Whether any was fractional."""
    frame, batch = residual.frame, residual.estimate.batch
    flow = np.repeat(residual.estimate.counts, np.diff(batch.first))
    arcs, flow = batch.arcs[flow > 0], flow[flow > 0]
    before, after = frame.before[arcs], frame.after[arcs]
    free = (before >= 0) & (after >= 0) & (residual.successor[before] < 0)
    pairs, places = np.unique(before[free] * len(frame.rows) + after[free], return_inverse=True)
    flows = np.bincount(places, flow[free], len(pairs))
    order = np.argsort(-flows, kind="stable")
    sure = np.count_nonzero(flows >= _SURE)
    likely = np.count_nonzero(flows >= _LIKELY) - sure
    wanted = min(math.ceil(share * flows[flows < _SURE].sum()), likely)
    made = [residual.pair(*divmod(pair, len(frame.rows))) for pair in pairs[order[: sure + wanted]].tolist()]
    return any(made[sure:])
