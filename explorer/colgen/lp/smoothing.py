"""Dual smoothing: price between the master's duals and the best ones so far."""

from collections.abc import Sequence

import numpy as np

from explorer.colgen.master.simplex import Optimum
from explorer.colgen.proofs.bounds import Bounds
from explorer.model.arrays import Floats
from explorer.model.master.results import Priced

_WEIGHT = 0.7
"""Of the centre."""
_NEAR = 0.01
"""Once the centre's value is within this share of the objective, the master's duals are calm enough."""
_PATIENCE = 3
"""Mispricings, each of which costs an iteration."""


class Smoothing:
    """The centre starts at 0, since the first duals are the artificial columns' penalties, and too high."""

    def __init__(self, bounds: Bounds, active: bool) -> None:
        self._bounds, self.active = bounds, active
        self._centre: Floats | None = None
        self._value, self._mispricings, self._fall_back = 0.0, 0, False

    def duals(self, optimum: Optimum) -> Floats:
        """The very array of the master's, unless they are smoothed."""
        self.active &= (
            optimum.objective - self._value > _NEAR * abs(optimum.objective) or self._centre is None
        )
        if not self.active or self._fall_back or self._centre is None:
            return optimum.duals
        return _WEIGHT * self._centre + (1 - _WEIGHT) * optimum.duals

    def note(self, duals: Floats, priced: Sequence[Priced]) -> None:
        value = self._bounds.guess(duals, priced) if self.active else self._value
        if self._centre is None:
            self._centre = np.zeros_like(duals)
        elif value > self._value or self._fall_back:
            self._centre, self._value, self._fall_back = duals, value, False

    def mispriced(self) -> None:
        """No column was of use to the master. Its own duals are priced next, and become the centre."""
        self._mispricings += 1
        self._fall_back, self.active = True, self._mispricings < _PATIENCE
