"""A use or a map of one resource, forward and backward."""

from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.intrinsics import call_back
from explorer.solvers.compiled.jit import step
from explorer.solvers.resources.arrays import CLOSED, DEAD, MAPPED, Maps


@step
def _share(part: int, amount: int, whole: int) -> tuple[int, int]:
    """divmod(part × amount, whole) for part <= whole, though the product may not fit a word."""
    if float(part) * float(amount) < 9e18:
        return part * amount // whole, part * amount % whole
    quotient = rest = 0
    for bit in range(61, -1, -1):
        quotient *= 2
        rest = 2 * rest + part * (amount >> bit & 1)
        while rest >= whole:
            quotient += 1
            rest -= whole
    return quotient, rest


@step
def forward(maps: Maps, use: int, value: int) -> int:
    """F(T), before waiting."""
    if use < MAPPED:
        return value + use
    first, end = maps.first[use - MAPPED], maps.first[use - MAPPED + 1]
    if first == end:
        return int(call_back(maps.callback, use - MAPPED, value, 0))
    if value <= maps.x[first]:
        return int(maps.y[first])
    low, high = first, end - 1
    if value > maps.x[high]:
        return CLOSED
    while high - low > 1:
        middle = (low + high) // 2
        if maps.x[middle] < value:
            low = middle
        else:
            high = middle
    rise, rest = _share(value - maps.x[low], maps.y[high] - maps.y[low], maps.x[high] - maps.x[low])
    return int(maps.y[low] + rise + (rest > 0))


@step
def backward(maps: Maps, use: int, bound: int) -> int:
    """The largest T with F(T) <= bound."""
    if use < MAPPED:
        return bound if bound == NO_BOUND else bound - use
    first, end = maps.first[use - MAPPED], maps.first[use - MAPPED + 1]
    if first == end:
        return int(call_back(maps.callback, use - MAPPED, bound, 1))
    if bound < maps.y[first]:
        return DEAD
    low, high = first, end - 1
    if bound >= maps.y[high]:
        return int(maps.x[high])
    while high - low > 1:
        middle = (low + high) // 2
        if maps.y[middle] <= bound:
            low = middle
        else:
            high = middle
    advance, _ = _share(bound - maps.y[low], maps.x[high] - maps.x[low], maps.y[high] - maps.y[low])
    return int(maps.x[low] + advance)
