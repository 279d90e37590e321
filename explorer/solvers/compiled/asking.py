"""How a kernel asks a user's rule: it fills a table, and the rule's side writes its answers there."""

from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

import numba
from numba import types
from numba.extending import is_jitted

from explorer.model.errors import InputError
from explorer.model.own_rules import OwnRule
from explorer.solvers.compiled.budget import Budget, Stopped
from explorer.solvers.compiled.callbacks import Callback
from explorer.solvers.compiled.intrinsics import call_back
from explorer.solvers.compiled.jit import compile_now, step
from explorer.solvers.compiled.scalars import Scalars

ANSWERED = 1
"""What either side returns. If the compiled one fails, Python asks again and keeps the error."""


class Question(Scalars):
    table: int
    width: int
    """The table's address, and the length of its rows."""
    in_python: int
    compiled: int = 0
    """The addresses of the two sides; 0 for none."""
    count: int = 0
    """Of the things that are asked about."""


@step
def ask(question: Question) -> bool:
    """If this fails, the kernel must pause."""
    table, width, count = question.table, question.width, question.count
    if question.compiled and call_back(question.compiled, table, width, count) == ANSWERED:
        return True
    return call_back(question.in_python, table, width, count) == ANSWERED


class Asker(Callback):
    """The rule's side. One that Numba has compiled is called without Python."""

    option: ClassVar[str]

    def __init__(self, rule: OwnRule, budget: Budget) -> None:
        super().__init__()
        self._rule, self._function, self._budget = rule, rule.to_call(self.option), budget
        self.question = Question(table=0, width=0, in_python=self.address)
        if is_jitted(self._function):
            self._compiled = self._guarded(compile_now, lambda: _compiled(self.caller_of, self._function))
            self.question.compiled = self._compiled.address

    @staticmethod
    @abstractmethod
    def caller_of(function: Any) -> Callable[[int, int, int], int]:
        """What Numba compiles as the side for this function."""

    @abstractmethod
    def _fill_in(self, count: int) -> None:
        """The side in Python."""

    def check(self) -> None:
        """Only once, since a search that a limit has stopped still salvages a path."""
        error, self.error = self.error, None
        if error:
            raise error

    def _answer(self, _table: int, _width: int, count: int) -> int:
        try:
            self._mind_the_budget()
            self._fill_in(count)
        except BaseException as error:
            self.error = error
            return 0
        return ANSWERED

    def _mind_the_budget(self) -> None:
        """A slice of work may take any time here."""
        if reason := self._budget.reason():
            raise Stopped(reason)

    def _guarded(self, call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return call(*arguments)
        except Exception as error:
            self._rule.blame(error)
            raise

    def _misfit(self, wanted: str, found: object) -> InputError:
        return InputError(f"the rule {self._rule.text} must return {wanted}, and returned {found!r:.80}")


@lru_cache(maxsize=32)
def _compiled(caller_of: Callable[[Any], Any], function: Any) -> Any:
    return numba.cfunc(types.int64(types.voidptr, types.int64, types.int64))(caller_of(function))
