"""Work that Numba's compiler can be spared. It changes no result, only the wait for a first solve."""

import functools
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, types
from numba.extending import models, register_model

from explorer.model import own_rules


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A step runs only inside kernels, so it needs no machine code of its own."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _StepLibrary(target.codegen(), "step"), *rest)


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The wrapper that unpacks a kernel's arguments is long and runs once a call, so it stays unoptimised."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        library = _KernelLibrary(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)

    def compile_extra(self, function: Any) -> Any:
        with _without_garbage_collection(), _remembering_signatures():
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
def _remembering_signatures() -> Iterator[None]:
    """Numba tries every overload of `a[i]` at every use. Its lock keeps others' code out meanwhile."""
    resolve = types.Function.get_call_type
    remembered = functools.cache(lambda function, context, given: resolve(function, context, given, {}))

    def get_call_type(function: Any, context: Any, given: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, context, given, keywords)
        return remembered(function, context, tuple(given))

    types.Function.get_call_type = get_call_type
    try:
        yield
    finally:
        types.Function.get_call_type = resolve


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
