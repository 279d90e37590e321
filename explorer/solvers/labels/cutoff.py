"""When a cost is too near the incumbent's to matter."""

from explorer.solvers.compiled.jit import step

ROUNDING = 1e-13
MOST_ROUNDING = 1e-3
"""A bound this near the incumbent, relatively and absolutely, meets it. The proofs' tolerance is wider."""


def cutoff_below(cost: float, gap: float = 0.0) -> float:
    """What a bound must stay under to matter. A bound that ties with `cost` may round just below it."""
    return cost - gap - min(ROUNDING * abs(cost), MOST_ROUNDING)


compiled_cutoff_below = step(cutoff_below)
