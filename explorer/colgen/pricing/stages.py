"""Which algorithm prices an iteration (thesis 6.2.2)."""

from collections.abc import Sequence

from explorer.colgen.settings import Stage

_WINDOW, _PROGRESS = 3, 0.01
"""A stage has stalled when that many iterations lowered the objective by less than this share."""


class Stages:
    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = list(stages)
        self._objectives: list[float] = []

    @property
    def current(self) -> Stage:
        return self._stages[0]

    def note(self, iteration: int, objective: float) -> None:
        """Move up, before pricing, if a later stage's time has come."""
        self._objectives.append(objective)
        while any(stage.start is not None and stage.start <= iteration for stage in self._stages[1:]):
            self.advance()
        recent = self._objectives[-_WINDOW - 1 :]
        stalled = len(recent) > _WINDOW and recent[0] - objective <= _PROGRESS * abs(objective)
        if stalled and len(self._stages) > 1 and self._stages[1].start is None:
            self.advance()

    def advance(self) -> bool:
        """Move up now. False at the last stage."""
        if len(self._stages) == 1:
            return False
        del self._stages[0], self._objectives[:-1]
        return True
