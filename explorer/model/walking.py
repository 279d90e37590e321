"""A path's resources in plain Python integers, apart from the kernels."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from explorer.model.fixed import NO_BOUND, SCALE, to_millionths
from explorer.model.instance import Instance
from explorer.model.limits import MAX_RESOURCE
from explorer.model.maps import Points


def walk(instance: Instance, arcs: Sequence[int], resource: int) -> Iterator[int]:
    """The millionths at the source and after each arc, whether or not they keep the upper bounds."""
    yield (value := int(instance._lower[instance._source, resource]))
    for arc in arcs:
        lower = int(instance._lower[instance.head[arc], resource])
        yield (value := max(_extended(instance, arc, resource, value), lower))


def _extended(instance: Instance, arc: int, resource: int, value: int) -> int:
    """Past NO_BOUND where a map closes the arc."""
    extension = instance._maps.get((arc, resource))
    if extension is None:
        return value + int(instance._use[arc, resource])
    if not isinstance(extension, Points):
        mapped = extension(value / SCALE)
        return to_millionths(float(mapped)) if mapped <= MAX_RESOURCE else NO_BOUND + 1
    x, y, at = extension.x, extension.y, bisect_left(extension.x, value)
    if at in (0, len(x)):
        return NO_BOUND + 1 if at else y[0]
    return y[at - 1] - (x[at - 1] - value) * (y[at] - y[at - 1]) // (x[at] - x[at - 1])
