"""Work that Numba's compiler can be spared. It changes no result, only the wait for a first solve.

All of it rests on Numba's private parts. Importing this module fails if one that it overrides has moved.
"""

import functools
import gc
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from types import SimpleNamespace
from typing import Any, TypeVar

from numba.core import analysis, codegen, compiler, ir, lowering, types
from numba.extending import models, register_model

from explorer.model import own_rules

T = TypeVar("T", bound=type)

taken = True
"""Once this is False, the two compilers here are Numba's own."""


def _overriding(kind: T) -> T:
    """Raises AttributeError if its base lacks one of its names, which Numba would then never call."""
    for name in vars(kind):
        if not name.startswith("__"):
            getattr(kind.__mro__[1], name)
    return kind


@_overriding
class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A step runs only inside kernels, so it needs no machine code of its own."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@_overriding
class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The wrapper that unpacks a kernel's arguments is long and runs once a call, so it stays unoptimised."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.enable_object_caching()

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


def _with_library(kind: type, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return (*arguments[:2], kind(arguments[1].codegen(), "explorer"), *arguments[3:]) if taken else arguments


class StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*_with_library(_StepLibrary, arguments))


@_overriding
class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*_with_library(_KernelLibrary, arguments))

    def compile_extra(self, function: Any) -> Any:
        if not taken:
            return super().compile_extra(function)
        with (
            _without_garbage_collection(),
            _wrapping(types.Function, "get_call_type", _remembering_signatures),
            _wrapping(lowering.Lower, "_find_singly_assigned_variable", _keeping_values),
        ):
            return super().compile_extra(function)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and looking for garbage among them takes seconds."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@contextmanager
def _wrapping(owner: type, name: str, wrap: Callable[[Any], Any]) -> Iterator[None]:
    """Numba's lock keeps others' code out meanwhile."""
    method = getattr(owner, name)
    setattr(owner, name, wrap(method))
    try:
        yield
    finally:
        setattr(owner, name, method)


def _remembering_signatures(resolve: Any) -> Any:
    """Numba tries every overload of `a[i]` at every use."""
    remembered = functools.cache(lambda function, context, given: resolve(function, context, given, {}))

    def get_call_type(function: Any, context: Any, given: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, context, given, keywords)
        return remembered(function, context, tuple(given))

    return get_call_type


def _keeping_values(find: Any) -> Any:
    """A name that is set only once, before any branch, needs no place on the stack.

    The optimiser would spend a third of the wait on taking the tuples in those places apart.
    """

    def find_more(lower: Any) -> None:
        find(lower)
        if lower.context.enable_nrt or lower.func_ir.func_id.is_generator:
            return
        names = [
            [each.target.name for each in block.find_insts(ir.Assign)]
            for _, block in sorted(lower.blocks.items())
        ]
        counts = Counter(chain.from_iterable(names))
        once = {name for name in names[0] if counts[name] == 1}
        lower._singly_assigned_vars |= once - analysis.must_use_alloca(lower.blocks)

    return find_more


@_overriding
class _WholeTuple(models.TupleModel):  # type: ignore[misc]
    """Passed to a step as one value. Numba would take every array in it apart, at every call."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, _: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


@register_model(types.NamedTuple)  # type: ignore[untyped-decorator]
def _model_of(manager: Any, kind: Any) -> Any:
    module = kind.instance_class.__module__
    ours = module.startswith("explorer.") and module != own_rules.__name__  # Users' code takes those.
    return (_WholeTuple if ours else models.TupleModel)(manager, kind)
