"""Two things that Numba has no words for."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def call_back(_: Any, address: Any, index: Any, value: Any, backward: Any) -> Any:
    """Call by address: a function as an argument would keep the kernel out of the cache."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        pointer = builder.inttoptr(arguments[0], ir.FunctionType(word, [word] * 3).as_pointer())
        return builder.call(pointer, arguments[1:])

    return types.int64(*[types.int64] * 4), generate


@intrinsic  # type: ignore[untyped-decorator]
def move_within(_: Any, array: Any, origin: Any, target: Any, count: Any) -> Any:
    """memmove. Slice assignment would allocate a copy when the stretches overlap."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        places = builder.gep(data, [arguments[2]]), builder.gep(data, [arguments[1]])
        cgutils.raw_memmove(builder, *places, arguments[3], array.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(array, *[types.int64] * 3), generate
