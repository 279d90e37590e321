"""The OR-Library's RCSP format (Beasley and Christofides, 1989), whose limits bind a path's totals."""

import re
from itertools import islice

import numpy as np

from explorer.model import limits, validation
from explorer.model.arrays import Array, Floats
from explorer.model.draft import Draft
from explorer.model.errors import InputError
from explorer.model.fixed import SCALE, complaint

HEADER = re.compile(r"\s*([0-9]{1,99})\s+([0-9]{1,99})\s+([0-9]{1,99})(?!\S)")
_NUMBER = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE
)


def parse(text: str) -> Draft:
    header = HEADER.match(text)
    if not header:
        raise InputError("line 1: expected the numbers of nodes, arcs and resources")
    n, m, k = map(int, header.groups())
    validation.size(n, m, k)
    if n < 2:
        raise InputError(f"line 1: {n} nodes cannot hold a source and a sink")
    sizes = np.cumsum([3, k, k, n * k, m * (3 + k)])
    _, least, most, node_use, arcs = np.split(_numbers(text, sizes[-1], header), sizes[:-1])
    arcs, node_use = arcs.reshape(m, 3 + k), node_use.reshape(n, k)
    ends = arcs[:, :2]
    for arc, end in np.argwhere((ends < 1) | (ends > n) | (ends != np.floor(ends)))[:1]:
        line = _line(text, sizes[-2] + arc * (3 + k) + end)
        raise InputError(f"line {line}: unknown node {ends[arc, end]:g} (the nodes are 1 to {n})")
    tail, head = (ends.astype(np.int32) - 1).T
    with np.errstate(invalid="ignore", over="ignore"):
        use = arcs[:, 3:] + node_use[tail] + (head == n - 1)[:, None] * node_use[-1]
    names = [f"r{r + 1}" for r in range(k)]
    for arc, r in np.argwhere(~(np.abs(use) <= limits.MAX_RESOURCE))[:1]:
        line = _line(text, sizes[-2] + arc * (3 + k))
        raise InputError(f"line {line}, use of {names[r]!r}: {complaint(use[arc, r], limits.MAX_RESOURCE)}")
    lower, upper = np.zeros((n, k)), np.tile(most, (n, 1))
    at_least = {}
    for r, name in enumerate(names):
        if least[r] > most[r]:
            raise InputError(f"{name}: the lower limit {least[r]:g} is above the upper limit {most[r]:g}")
        if (use[:, r] < 0).any() or most[r] < 0:
            lower[:, r], upper[:-1, r] = _floors(n, tail, head, use[:, r], name), np.inf
        if least[r] != -np.inf and (least[r] != 0 or lower[-1, r] < 0):
            at_least[name] = float(least[r])
        lower[-1, r] = min(lower[-1, r], most[r])
    return Draft(range(1, n + 1), names, tail, head, arcs[:, 2], use, lower, upper, 1, n, at_least=at_least)


def _numbers(text: str, expected: int, header: re.Match[str]) -> Floats:
    words = text.split()
    for word in dict.fromkeys(words):
        if not _NUMBER.fullmatch(word):
            raise InputError(f"line {_line(text, words.index(word))}: {word[:40]!r} is not a number")
    if len(words) != expected:
        n, m, k = header.groups()
        place = _line(text, min(len(words) - 1, expected))
        cause = "the file is truncated" if len(words) < expected else "there are numbers after the last arc"
        raise InputError(
            f"line {place}: {cause}: {n} nodes, {m} arcs and {k} resources take {expected:,} numbers "
            f"in the OR-Library format, and it has {len(words):,}"
        )
    return np.array(words, dtype=np.float64)


def _line(text: str, word: int) -> int:
    return text.count("\n", 0, next(islice(re.finditer(r"\S+", text), word, None)).start()) + 1


def _floors(n: int, tail: Array, head: Array, use: Floats, name: str) -> Floats:
    """The least total on arrival at each node: as lower bounds, these never make a path wait."""
    onward = tail != n - 1
    tail, head, steps = tail[onward], head[onward], np.rint(use[onward] * SCALE)
    deepest = steps[steps < 0].sum()
    least = np.full(n, np.inf)
    least[0] = 0
    for _ in range(n):
        before = least.copy()
        np.minimum.at(least, head, before[tail] + steps)
        if (least == before).all():
            return np.minimum(np.floor(least / SCALE), 0)
        if least.min() < deepest:
            break
    raise InputError(
        f"{name}: a cycle lowers this resource for ever, so no window can express its limits; "
        "write the network as JSON, with a lower bound at which it stops"
    )
