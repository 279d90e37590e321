"""A path's values and cost in plain Python, apart from the kernels."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate

from explorer.model.constraints import Constraints
from explorer.model.fixed import NO_BOUND, SCALE, to_millionths
from explorer.model.instance import Instance, constraints_of
from explorer.model.limits import MAX_RESOURCE
from explorer.model.maps import Points


class Walk:
    """The path along these arcs, whether or not it keeps its windows."""

    def __init__(
        self, instance: Instance, arcs: Sequence[int], call: Callable[[int, int, int], int] | None = None
    ) -> None:
        """`call(arc, resource, value)` answers in place of the instance's callables."""
        self._instance, self._arcs, self._call = instance, list(arcs), call

    @cached_property
    def values(self) -> list[list[int]]:
        """By resource, the millionths at the source and after each arc."""
        constraints, arcs = constraints_of(self._instance), self._arcs
        lower = constraints.lower[self._instance.head[arcs]].T.tolist()
        found = []
        for r, uses in enumerate(constraints.use[arcs].T.tolist()):
            value = int(constraints.lower[constraints.source, r])
            found.append(values := [value])
            for arc, use, opens in zip(arcs, uses, lower[r], strict=True):
                if extension := constraints.maps and constraints.maps.get((arc, r)):
                    asked = self._call if callable(extension) else None
                    value = asked(arc, r, value) if asked else extended(constraints, arc, r, value)
                else:
                    value += use
                values.append(value := value if value > opens else opens)
        return found

    @cached_property
    def costs(self) -> list[float]:
        """Of each arc."""
        return list(self._instance.cost[self._arcs].tolist())

    @property
    def cost(self) -> float:
        """Added up as a label's is, to the last digit."""
        return [*accumulate(self.costs, initial=0.0)][-1]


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
