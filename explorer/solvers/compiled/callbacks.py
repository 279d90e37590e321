"""Functions that kernels call by their address, through `call_back`."""

import ctypes
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from explorer.solvers.compiled.intrinsics import CALLBACK


@dataclass(frozen=True)
class _Rescue:
    """A signal's handler may raise as a callback begins, where no `try` holds and the kernel would go on."""

    otherwise: Callable[[Any], object]

    def __call__(self, lost: Any) -> None:
        frame = lost.exc_traceback and lost.exc_traceback.tb_frame
        if frame and isinstance(owner := frame.f_locals.get("self"), Callback):
            owner.error = owner.error or lost.exc_value
        else:
            self.otherwise(lost)


class Callback(ABC):
    """An exception cannot pass through a kernel, so it waits in `error`."""

    def __init__(self) -> None:
        self.error: BaseException | None = None
        if not isinstance(sys.unraisablehook, _Rescue):
            sys.unraisablehook = _Rescue(sys.unraisablehook)
        self._callback = CALLBACK(self._answer)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def check(self) -> None:
        if self.error:
            raise self.error

    @abstractmethod
    def _answer(self, first: int, second: int, third: int, /) -> int:
        """It must not raise."""
