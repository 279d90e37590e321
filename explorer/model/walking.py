"""A path's resources in plain Python integers, apart from the kernels."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from explorer.model.constraints import Constraints
from explorer.model.fixed import NO_BOUND, SCALE, to_millionths
from explorer.model.instance import Instance, constraints_of
from explorer.model.limits import MAX_RESOURCE
from explorer.model.maps import Points


def walk(instance: Instance, arcs: Sequence[int], resource: int) -> Iterator[int]:
    """The millionths at the source and after each arc, whether or not they keep the upper bounds."""
    constraints = constraints_of(instance)
    yield (value := int(constraints.lower[constraints.source, resource]))
    for arc in arcs:
        lower = int(constraints.lower[instance.head[arc], resource])
        yield (value := max(extended(constraints, arc, resource, value), lower))


def extended(constraints: Constraints, arc: int, resource: int, value: int) -> int:
    """Past NO_BOUND where a map closes the arc."""
    extension = constraints.maps.get((arc, resource))
    if extension is None:
        return value + int(constraints.use[arc, resource])
    if not isinstance(extension, Points):
        mapped = extension(value / SCALE)
        return to_millionths(float(mapped)) if mapped <= MAX_RESOURCE else NO_BOUND + 1
    x, y, at = extension.x, extension.y, bisect_left(extension.x, value)
    if at in (0, len(x)):
        return NO_BOUND + 1 if at else y[0]
    return y[at - 1] - (x[at - 1] - value) * (y[at] - y[at - 1]) // (x[at] - x[at - 1])
