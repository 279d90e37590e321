"""Users' own rules of selection and dominance: what they are given, and what a run keeps of them."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from explorer.model.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

OWN_RULES = {"select": "adbs", "dominates": "apd"}
"""The options that take one, and the algorithm that each is for."""
_BLAME = "raised by the rule "


class NodeEntries(NamedTuple):
    """One node's entries of B, with an element for each. Names are as in the view `entries`."""

    arc: NDArray[np.int64]
    cell: NDArray[np.int64]
    """The node's cell that the entry would improve."""
    mark: NDArray[np.int64]
    """That cell's mark, or -1."""
    tail_cell: NDArray[np.int64]
    """The cell that would be split."""
    parent: NDArray[np.int64]
    """That cell's mark, which does not fit."""
    iteration: NDArray[np.int64]
    cost: NDArray[np.float64]
    """Of `parent` after the arc."""
    value: NDArray[np.float64]
    """The cost of `mark`, or +inf."""
    reduced_cost: NDArray[np.float64]
    """The cost of the cheapest label that does fit, after the arc, less `value`; +inf if there is none."""


class Label(NamedTuple):
    """A path from the source, as a rule of dominance sees it."""

    cost: float
    resources: NDArray[np.float64]
    """In the order of `Instance.resources`."""
    node: int
    """A position in `Instance.nodes`."""


Select: TypeAlias = Callable[
    [NodeEntries], "NDArray[np.bool_] | NDArray[np.integer[Any]] | Sequence[int] | int | np.integer[Any]"
]
Dominates: TypeAlias = Callable[[Label, Label], "bool | np.bool_"]


@dataclass(frozen=True)
class OwnRule:
    """Only its `text` is stored. Text is never run, so a rule that comes from a database has no function."""

    text: str
    function: Callable[..., Any] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, given: object, option: str) -> OwnRule:
        if isinstance(given, OwnRule):
            return given
        if isinstance(given, str):
            return cls(given)
        if not callable(given):
            raise InputError(f"--{option} must be a function, not {given!r}")
        return cls(str(getattr(given, "__name__", type(given).__name__)).strip("<>"), given)

    @property
    def name(self) -> str:
        """The function's."""
        return self.text.rpartition(":")[2].partition("@")[0]

    def to_call(self, option: str) -> Callable[..., Any]:
        if self.function is None:
            raise InputError(
                f"{option}={self.text} only names a rule, and text is never run; "
                f"give the function as {option}=, or on the command line --{option} FILE.py:FUNCTION"
            )
        return self.function

    def blame(self, error: Exception) -> None:
        file = getattr(getattr(self.function, "__code__", None), "co_filename", None)
        error.add_note(f"{_BLAME}{self.text}{line_of(error, file)}")


RulesByOption: TypeAlias = tuple[tuple[str, OwnRule], ...]


def line_of(error: BaseException, file: str | None) -> str:
    """The last line of the file that the error passed through, if any."""
    lines = [each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
    return f" at line {lines[-1]}" if lines else ""


def fault_of_a_rule(error: BaseException) -> str | None:
    """The error in words, if a user's rule raised it."""
    note = next((each for each in getattr(error, "__notes__", ()) if each.startswith(_BLAME)), None)
    return note and f"{type(error).__name__}, {note}: {error}".removesuffix(": ")
