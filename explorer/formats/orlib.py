"""The OR-Library's RCSP format (Beasley and Christofides, 1989), whose limits bind a path's totals."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from explorer.formats import totals
from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.routing.lines import widths
from explorer.model import limits, validation
from explorer.model.arrays import Amounts
from explorer.model.errors import InputError
from explorer.model.fixed import LONG, as_fraction, complaint, from_text

_HEADER = re.compile(r"\s*([0-9]{1,99})\s+([0-9]{1,99})\s+([0-9]{1,99})(?!\S)")
_TITLE = re.compile(r"(?:[ \t]*(?:[^\s0-9].*)?\n){0,20}")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)


def start(text: str) -> int | None:
    """Where the three counts are, under any title; None if the text is not in this format."""
    title = _TITLE.match(text)
    return title.end() if title and _HEADER.match(text, title.end()) else None


def recognises(text: str) -> bool:
    """A damaged file must at least begin as the published ones do: the counts, then a line of limits."""
    if (at := start(text)) is None:
        return False
    resources = int(text[at : at + 1000].split()[2])
    return widths(text[at:])[:2] in ([3], [3, resources]) or is_whole(text)


def is_whole(text: str) -> bool:
    """Whether it has as many numbers as its three counts call for."""
    words = text[start(text) or 0 :].split()
    n, m, k = map(int, words[:3])
    return len(words) == 3 + 2 * k + n * k + m * (3 + k)


def parse(text: str, options: ReadOptions) -> Draft:
    header = _HEADER.match(text)
    if not header:
        raise InputError("line 1: expected the numbers of nodes, arcs and resources")
    n, m, k = map(int, header.groups())
    validation.size(n, m, k)
    if n < 2:
        raise InputError(f"line 1: {n} nodes cannot hold a source and a sink")
    sizes = np.cumsum([3, k, k, n * k, m * (3 + k)])
    _, least, most, node_use, arcs = np.split(_numbers(text, sizes[-1], header), sizes[:-1])
    arcs, node_use = arcs.reshape(m, 3 + k), node_use.reshape(n, k)
    ends = arcs[:, :2].astype(np.float64)
    for arc, end in np.argwhere((ends < 1) | (ends > n) | (ends != np.floor(ends)))[:1]:
        line = _line(text, sizes[-2] + arc * (3 + k) + end)
        raise InputError(f"line {line}: unknown node {ends[arc, end]:.12g} (the nodes are 1 to {n})")
    tail, head = (ends.astype(np.int32) - 1).T
    with np.errstate(invalid="ignore", over="ignore"):
        use = arcs[:, 3:] + node_use[tail] + (head == n - 1)[:, None] * node_use[-1]
    names = [f"r{r + 1}" for r in range(k)]
    for arc, r in np.argwhere(~(np.abs(use) <= limits.MAX_RESOURCE))[:1]:
        line = _line(text, sizes[-2] + arc * (3 + k))
        raise InputError(f"line {line}, use of {names[r]!r}: {complaint(use[arc, r], limits.MAX_RESOURCE)}")
    cost, lower, upper = arcs[:, 2].astype(np.float64), np.zeros((n, k), most.dtype), np.tile(most, (n, 1))
    found = Draft(range(1, n + 1), names, tail, head, cost, use, lower, upper, source=1, sink=n)
    found.elementary = bool(options.elementary)
    at_least = {}
    for r, name in enumerate(names):
        if least[r] > most[r]:
            raise InputError(
                f"{name}: the lower limit {float(least[r]):.12g} is above "
                f"the upper limit {float(most[r]):.12g}"
            )
        if (use[:, r] < 0).any() or most[r] < 0:
            lower[:, r], upper[:-1, r] = totals.floors(found, r, 0, n - 1), np.inf
            found.fixed_ends = True
        if least[r] > lower[-1, r]:
            at_least[name] = least[r]
        lower[-1, r] = min(lower[-1, r], most[r])
    return replace(found, at_least=at_least)


def _numbers(text: str, expected: int, header: re.Match[str]) -> Amounts:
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
    values = np.array(words, dtype=np.float64)
    sizes = np.abs(values)
    if not (((sizes >= LONG) & np.isfinite(sizes)).any() and "." in text):
        return values
    # A node's use is added to an arc's, and the sum may have more digits than either.
    exact = map(from_text, words)
    return np.array([as_fraction(each) if abs(float(each)) <= limits.MAX_COST else each for each in exact])


def _line(text: str, word: int) -> int:
    return text.count("\n", 0, next(islice(re.finditer(r"\S+", text), word, None)).start()) + 1
