"""Arrays as kernels want them."""

from typing import Any, TypeVar, cast

import numpy as np

from explorer.model.arrays import Array, Ints

T = TypeVar("T", bound=tuple[Any, ...])


def frozen(array: Array) -> Array:
    """Numba compiles again for a writable or strided array."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def positions(flags: Array) -> Ints:
    """Of the flags that are set, as narrow as the numbers of labels, cells and arcs."""
    return np.flatnonzero(flags).astype(np.int32)


def resized(arrays: T, size: int, used: int, only: tuple[str, ...] = ()) -> T:
    """A named tuple of arrays with room for `size` rows, the first `used` of them kept."""
    changed = {}
    for name in only or cast(Any, arrays)._fields:
        old = getattr(arrays, name)
        changed[name] = new = np.empty((size, *old.shape[1:]), old.dtype)
        if used:
            new[:used] = old[:used]
    return cast(T, cast(Any, arrays)._replace(**changed))
