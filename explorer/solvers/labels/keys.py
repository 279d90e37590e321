"""Keys: a label's resources packed, coarsely, into one word that settles most comparisons."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import step
from explorer.solvers.network.prepared import PreparedNetwork


class Keys(NamedTuple):
    """Resource r's field is (value - base) >> shift, at most `top`, placed at `offset` under a guard bit."""

    base: Fixed
    shift: Fixed
    top: Fixed
    offset: Fixed
    compared: Flags
    guard: int
    partial: bool
    exact: bool
    """One resource, so the key loses nothing."""
    prices: Floats | None = None
    """See `dominance_price`. They are None only on a network without rules."""
    traded: bool = False


_ZERO = np.zeros(1, np.int64)
EXACT_KEYS = Keys(_ZERO - NO_BOUND, _ZERO, _ZERO + 2**62 - 1, _ZERO, np.ones(1, np.bool_), 2**62, False, True)


def keys_for(prepared: PreparedNetwork, compared: Flags, prices: Floats | None = None) -> Keys:
    """`prices` are NaN but for the resources that are traded."""
    traded = prices is not None
    if prepared.net.rules:
        prices = np.zeros(len(compared)) if prices is None else np.nan_to_num(prices)
    if len(compared) == 1 and compared[0]:
        return EXACT_KEYS._replace(prices=prices)
    critical = sum(each.kind == "visits" for each in prepared.hidden)
    counters = range(prepared.resources - critical, prepared.resources)
    chosen = np.flatnonzero(compared).tolist()[:31]
    narrow = sum(r in counters for r in chosen)
    wide = (62 - 2 * narrow) // max(len(chosen) - narrow, 1)
    base, shift, top, offset = np.zeros((4, len(compared)), np.int64)
    used = guard = 0
    for r in chosen:
        bits = 1 if r in counters else wide - 1
        base[r], span = prepared.spans[r]
        shift[r], top[r], offset[r] = max(span.bit_length() - bits, 0), 2**bits - 1, used
        guard |= 1 << (used + bits)
        used += bits + 1
    return Keys(base, shift, top, offset, compared, guard, not compared.all(), False, prices, traded)


@step
def key_of(keys: Keys, values: Fixed) -> int:
    key = 0
    for r in range(len(values)):
        key |= min(max(values[r] - keys.base[r], 0) >> keys.shift[r], keys.top[r]) << keys.offset[r]
    return key


@step
def may_fit(keys: Keys, key: int, under: int) -> bool:
    """Subtracts all the fields at once: one that is too large borrows its guard bit."""
    return ((under | keys.guard) - key) & keys.guard == keys.guard
