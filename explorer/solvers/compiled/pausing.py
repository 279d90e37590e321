"""A long kernel returns when it needs room or has done a slice of work, and resumes where it left off."""

from collections.abc import Callable

from explorer.solvers.compiled.budget import Budget
from explorer.solvers.compiled.scalars import Scalars

# Why a kernel returned.
DONE, PAUSED, FULL = range(3)

SLICE = 3_000_000
"""Units of work between looks at the budget: some hundredths of a second."""


class Meter(Scalars):
    """Kernels add up their work, and pause once it passes `until`."""

    work: int = 0
    until: int = 0


def drive(
    call: Callable[[], int],
    meter: Meter,
    *,
    check: Callable[[], None],
    grow: Callable[[], None] | None,
    budget: Budget | None,
    calls_python: bool,
) -> None:
    """Call a kernel until it is done. After each call, `check` raises what went wrong inside."""
    # Python functions are a thousand times slower than the work that a slice is sized for.
    amount = SLICE // 1000 if calls_python else SLICE
    while True:
        before = meter.work
        meter.until = before + (min(amount, budget.most_work - budget.work) if budget else amount)
        code = call()
        if budget:
            budget.work += meter.work - before
        check()
        if code == DONE:
            return
        if code == FULL and grow:
            grow()
        if budget:
            budget.check()
