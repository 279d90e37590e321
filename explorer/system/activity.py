"""What this process is busy with, for a thread that shows it. Looking changes nothing."""

from collections.abc import Callable
from typing import NamedTuple


class Figures(NamedTuple):
    """Of a run, in the middle of an iteration."""

    iteration: int
    upper_bound: float | None
    lower_bound: float | None
    labels: int | None
    """All that the searches under way have made, for paths or for bounds."""


class Activity:
    """It is under way inside its `with` block. Another thread may call `figures` at any moment there."""

    def __init__(self, name: str, figures: Callable[[], Figures] | None = None) -> None:
        self.name, self.figures = name, figures

    def __enter__(self) -> None:
        _under_way.append(self)

    def __exit__(
        self, kind: object = None, error: BaseException | None = None, traceback: object = None
    ) -> None:
        _under_way.remove(self)
        if isinstance(error, MemoryError):
            error.add_note(f"while {self.name}")


SOLVING = "solving"
_under_way: list[Activity] = []


def current() -> tuple[str | None, Figures | None]:
    """The name of the innermost activity, and the figures of the innermost that has any."""
    activities = _under_way[::-1]
    figures = next((each.figures() for each in activities if each.figures), None)
    return activities[0].name if activities else None, figures
