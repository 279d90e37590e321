"""Lower bounds for formats that limit plain sums, where a path must never wait."""

import numpy as np

from explorer.formats.draft import Draft
from explorer.model.arrays import Floats
from explorer.model.errors import InputError
from explorer.model.fixed import SCALE, Converter


def floors(draft: Draft, resource: int, source: int, sink: int) -> Floats:
    """For each node, a value at most 0 that no path's sum is below on arrival. The source's is 0."""
    onward = draft.tail != sink
    if draft.elementary:
        onward &= draft.head != source
    tail, head = draft.tail[onward], draft.head[onward]
    steps = Converter(quiet=True)(draft.use[onward, resource], lambda _: draft.resources[resource])
    falls = np.zeros(len(draft.nodes))
    np.minimum.at(falls, tail, steps)
    deepest = falls.sum()
    least = np.full(len(draft.nodes), np.inf)
    least[source] = 0
    for _ in draft.nodes:
        before = least.copy()
        np.minimum.at(least, head, before[tail] + steps)
        if (least == before).all():
            break
        if least.min() < deepest:
            return _around_a_cycle(draft, resource, source, deepest)
    else:
        return _around_a_cycle(draft, resource, source, deepest)
    bounds: Floats = np.minimum(np.floor(least / SCALE), 0)
    return bounds


def _around_a_cycle(draft: Draft, resource: int, source: int, deepest: float) -> Floats:
    if not draft.elementary:
        raise InputError(
            f"a cycle lowers {draft.resources[resource]!r} for ever, so windows cannot express its limits; "
            "make the network elementary, or give it in the JSON format with a lower bound that stops it"
        )
    bounds = np.full(len(draft.nodes), np.floor(deepest / SCALE))
    bounds[source] = 0
    return bounds
