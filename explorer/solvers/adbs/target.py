"""The rising target: a sweep looks only for paths that cost less, and so refines only the likeliest cells."""

import math

_LEAST_SHARE, _MOST_SHARE = 0.003, 1 / 3
"""The first step, as a share of the gap."""
_GROWTH = 1.5
"""The most that a step grows by. One that is too long multiplies the cells."""
_SMALL, _HASTE = 200, 50
"""On a small network an iteration costs more than its cells do, so steps start longer and grow faster."""
_WORK_GROWTH, _LEAST_GROWTH = 2.5, 0.7
"""Steps are sized for a sweep's work to grow so many times, and shrink by no more than this."""
_TRIFLE = 10_000
"""Less work than this says nothing about the next step's."""
_BLIND = 0.1
"""With no incumbent, the gap is taken as this share of the lower bound."""
_RETREAT = 4
_LEAST_STEP = 1e-9


class Target:
    def __init__(self, arcs: int) -> None:
        self.value = -math.inf
        self._share = min(max(_SMALL / max(arcs, 1), _LEAST_SHARE), _MOST_SHARE)
        self._step, self._work = 0.0, 0

    def rise(self, lower: float, upper: float, work: int) -> None:
        """To a step above the lower bound. `work` is the last sweep's."""
        if self._step:
            grown = math.log(max((work + _TRIFLE) / (self._work + _TRIFLE), 1.001), _WORK_GROWTH)
            self._step *= min(max(1 / grown, _LEAST_GROWTH), _GROWTH + _HASTE * (self._share - _LEAST_SHARE))
        else:
            # An incumbent may be missing, or pay a penalty that says nothing about the optimum.
            size = abs(lower) * (1 if upper < math.inf else _BLIND)
            gaps = [gap for gap in (upper - lower, size) if 0 < gap < math.inf]
            self._step = self._share * min(gaps, default=1.0)
        self._step, self._work = max(self._step, _LEAST_STEP * abs(lower)), work
        self.value = max(lower, self.value) + self._step

    def retreat(self, lower: float, refused: float) -> None:
        """From a target that let too much pass."""
        self._step = max((refused - lower) / _RETREAT, _LEAST_STEP * abs(lower))
        self.value = lower + self._step
