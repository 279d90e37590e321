"""Maps given as Python functions, which the kernels call back."""

import math
from bisect import bisect_left

import numpy as np

from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, SCALE, to_millionths, to_number
from explorer.model.instance import Instance, constraints_of, derived, places_in
from explorer.model.limits import MAX_RESOURCE
from explorer.model.records import Samples
from explorer.solvers.compiled.callbacks import Callback
from explorer.solvers.resources.arrays import CLOSED, DEAD


def _has_callables(instance: Instance) -> bool:
    return any(map(callable, constraints_of(instance).maps.values()))


class Callables(Callback):
    """Asks each function once per value, and checks that its answers never decrease."""

    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self._instance = instance
        self._maps = list(constraints_of(instance).maps.items())
        self._index = {key: index for index, (key, _) in enumerate(self._maps)}
        self._values: dict[int, dict[int, int]] = {}
        self._asked: dict[int, list[int]] = {}
        self._answers: dict[tuple[int, int, int], int] = {}
        self._told: set[tuple[int, int]] = set()
        self._fresh: list[tuple[int, int, int, int]] = []

    @classmethod
    def of(cls, instance: Instance) -> "Callables | None":
        """None when the instance has no callable."""
        return cls(instance) if derived(instance, _has_callables) else None

    def samples(self) -> Samples:
        """The values that the kernels have used since the last call."""
        arc, resource, x, y = np.array(self._fresh, np.int64).reshape(-1, 4).T
        self._fresh = []
        return Samples(arc.astype(np.int32), resource.astype(np.int32), x.copy(), y.copy())

    def value(self, arc: int, resource: int, x: int) -> int:
        """For a Walk, whose values the trace must have samples of too."""
        return self._sample(self._index[arc, resource], x)

    def _answer(self, index: int, value: int, backward: int) -> int:
        if (answer := self._answers.get((index, value, backward))) is not None:
            return answer
        try:
            if not self.error:
                answer = self._invert(index, value) if backward else self._sample(index, value)
                self._answers[index, value, backward] = answer
                return answer
        except BaseException as error:
            self.error = error
        return DEAD if backward else CLOSED

    def _sample(self, index: int, x: int) -> int:
        y = self._value(index, x)
        if (index, x) not in self._told:
            self._told.add((index, x))
            self._fresh.append((*self._maps[index][0], x, NO_BOUND if y == CLOSED else min(y, NO_BOUND - 1)))
        return y

    def _invert(self, index: int, bound: int) -> int:
        """The largest value in the tail's window whose image is within the bound."""
        arc, resource = self._maps[index][0]
        window = self._instance.tail[arc], resource
        constraints = constraints_of(self._instance)
        low, top = int(constraints.lower[window]), int(constraints.upper[window])
        bound = CLOSED - 1 if bound == NO_BOUND else bound
        if self._sample(index, low) > bound:
            return DEAD
        stride, high = SCALE, top + 1
        while high - low > 1:
            # Doubling strides first, so that a function is not tried far beyond what matters.
            probe = min(low + stride, top) if high > top else (low + high) // 2
            low, high = (probe, high) if self._value(index, probe) <= bound else (low, probe)
            stride *= 2
        for x in range(low, min(high, top) + 1):
            self._sample(index, x)
        return low

    def _value(self, index: int, x: int) -> int:
        values, asked = self._values.setdefault(index, {}), self._asked.setdefault(index, [])
        if x not in values:
            values[x] = self._call(index, x)
            at = bisect_left(asked, x)
            asked.insert(at, x)
            near = asked[max(at - 1, 0) : at + 2]
            if [values[each] for each in near] != sorted(values[each] for each in near):
                between = f"{to_number(near[0])} and {to_number(near[-1])}"
                raise InputError(f"{self._place(index)}: the map decreases between {between}")
        return values[x]

    def _call(self, index: int, x: int) -> int:
        function = self._maps[index][1]
        assert callable(function)
        try:
            y = float(function(x / SCALE))
        except OverflowError:
            return CLOSED
        except Exception as error:
            raise InputError(f"{self._place(index)}: the map failed at {to_number(x)}: {error!r}") from error
        if math.isnan(y) or y < -MAX_RESOURCE:
            raise InputError(f"{self._place(index)}: the map gives {y} at {to_number(x)}")
        return CLOSED if y == math.inf else to_millionths(y) if y <= MAX_RESOURCE else NO_BOUND + 1

    def _place(self, index: int) -> str:
        return places_in(self._instance).use(*self._maps[index][0])
