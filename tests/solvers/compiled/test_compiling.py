"""What is compiled, and that the kernels do the same as plain Python. As a script, it prints the runs."""

import gc
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numba
import numpy as np
import pytest
from networks import MODELS, build, hard, ladder, layered, network, routing, with_neighbours
from repository import FIXTURES, ROOT

import explorer
from explorer.formats import from_document
from explorer.model.options import ALGORITHMS, Options
from explorer.solvers import Search
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.compiled.scalars import Scalars

VARIANTS = [
    *((algorithm, {}) for algorithm in ("apd", "apd-nd", "apd-b", "adbs", "adbs-i")),
    ("adbs-l", {"lagrangian_steps": 3, "paths": 3}),
    ("adbs-l", {"lagrangian_steps": 0}),
    ("adbs-d", {"bound_filter": True, "finish": True}),
    ("adbs", {"max_labels": 12}),
    ("adbs", {"select": lambda entries: entries.reduced_cost.argmin(), "finish": True}),
    ("apd", {"dominates": lambda a, b: a.cost <= b.cost + 1}),
    ("ns", {"max_iterations": 2, "strategy": "3a"}),
]
LOADED = """
import gc, sys
from numba.core.dispatcher import Dispatcher
import explorer

explorer.solve(explorer.read(sys.argv[1]), sys.argv[2])
kernels = (each for each in gc.get_objects() if isinstance(each, Dispatcher) and each.signatures)
print(*(f"{each.__module__}.{each.__name__}".removeprefix("explorer.solvers.") for each in kernels))
"""


def python(*arguments, **environment):
    environment |= {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests" / "helpers")])}
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def instances():
    for seed in range(25):
        yield from_document(network(seed, models=MODELS[seed % 6 :][:1]))
    yield from_document(layered(1))
    # Label sets long enough to be compared and moved in blocks.
    yield from (hard(5, 1), hard(4, 3))
    yield build([(0, 1, 0, 1), (1, 2, -1, 0), (2, 1, -1, 0), (2, 3, 0, 1)], elementary=True)
    # A cycle that lowers the resource for more passes than the narrowing of windows waits for.
    yield build([(0, 1, 0, 70), (1, 2, 1, -1), (2, 1, 1, 0), (2, 3, 0, 0)], upper=100)


def searches():
    yield from ((instance, VARIANTS) for instance in instances())
    remembering = routing(9, 9, windows=True), with_neighbours(routing(10, 6), 0), ladder(0, 70)
    yield from ((from_document(document), VARIANTS[:3]) for document in remembering)


def runs():
    for instance, variants in searches():
        for algorithm, options in variants:
            search = Search(instance, Options.of(algorithm, **options), "full")
            for iteration, changes, _ in search:
                yield f"{algorithm} {replace(iteration, seconds=0)} {changes.labels.parent.tolist()}"
    for instance in instances():
        (search := Search(instance, Options.of("adbs-l"))).run()
        start = search.corners()
        for sweeps in (True, False):
            result = Search(instance, Options.of("adbs-l"), start=start, sweeps=sweeps).run()
            yield f"{replace(result, seconds=0)}"


@pytest.mark.slow
def test_the_kernels_do_the_same_as_plain_python():
    """There an index out of range raises, where compiled code would read or write what lies beyond."""
    assert python(__file__, NUMBA_DISABLE_JIT="1").splitlines() == list(runs())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "algorithm", "wanted", "unwanted"),
    [
        (
            "teaching",
            "adbs-l",
            "adbs.marking.mark_staircases",
            ("apd.", "projection.", "adbs.marking.mark_sets"),
        ),
        (
            "teaching",
            "auto",
            "labels.every_label._mark_staircases",
            ("adbs.", "apd.", "projection.", "bounds."),
        ),
        ("duty", "apd-b", "apd.beam.mark", ("adbs.", "projection.", "labels.salvage.")),
    ],
)
def test_a_solve_compiles_only_what_it_uses(file, algorithm, wanted, unwanted):
    loaded = python("-c", LOADED, FIXTURES / f"{file}.json", algorithm).split()
    assert wanted in loaded
    assert not [name for name in loaded if name.startswith(unwanted)]


def test_each_kernel_is_compiled_once_for_each_order_of_work():
    """Another signature would mean another wait for the compiler. A network with rules has its own."""
    routes = from_document(routing(0, 4)), from_document(with_neighbours(routing(0, 4), 0))
    for instance in (explorer.read(FIXTURES / "teaching.json"), hard(5), build([(0, 1, 1)]), *routes):
        for algorithm in ALGORITHMS:
            Search(instance, Options.of(algorithm, paths=2), "full").run()
    compiled = (each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher")
    # Without rules, their tables are None, and so is the counting without visit rules.
    counts = Counter(
        (
            each.__module__,
            each.__name__,
            "Heap(" in signature,
            "Counting(" in signature,
            signature.count("none"),
        )
        for each in compiled
        if each.__module__.startswith("explorer.") and each.targetoptions.get("nogil")
        for signature in map(str, each.signatures)
    )
    assert any(name == "sweep" for _, name, *_ in counts)
    assert [key for key, count in counts.items() if count > 1] == []


class Pair(NamedTuple):
    values: np.ndarray
    at: int


def test_a_program_s_own_numba_code_is_compiled_as_usual():
    """Even after a kernel failed to compile, with the shortcuts in force."""
    resolve = numba.types.Function.get_call_type
    with pytest.raises(numba.TypingError):
        kernel(lambda x: x.missing)(1)
    assert gc.isenabled()
    assert numba.types.Function.get_call_type is resolve
    assert numba.njit(lambda pair: pair.values.copy()[pair.at])(Pair(np.arange(3), 2)) == 2


MOVED = """
import sys, numba
from numba.core import codegen, lowering
{damage}
import explorer
from explorer.solvers.compiled import jit
result = explorer.solve(explorer.read(sys.argv[1]), "apd")
print(result.status, result.cost, bool(jit._AS_KERNEL) and jit.shortcuts.taken)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "taken"),
    [
        ("", True),
        ("del codegen.JITCodeLibrary", False),
        ("del numba.core.analysis.must_use_alloca", False),
    ],
)
def test_kernels_are_compiled_plainly_if_numba_s_private_parts_move(tmp_path, damage, taken):
    """The first fault shows on importing, and the second only while compiling."""
    script = MOVED.format(damage=damage)
    printed = python("-c", script, FIXTURES / "teaching.json", NUMBA_CACHE_DIR=str(tmp_path))
    assert printed == f"optimal 20.0 {taken}\n"


class Counts(Scalars):
    calls: int = 1
    share: float
    done: bool = False


def test_a_kernel_changes_scalars_in_place():
    @numba.njit
    def advance(counts):
        counts.calls, counts.share, counts.done = counts.calls + 1, counts.share / 2, True

    counts = Counts(share=0.5)
    advance(counts)
    assert repr((counts.calls, counts.share, counts.done)) == "(2, 0.25, True)"
    assert Counts(share=0).calls == 1


if __name__ == "__main__":
    print(*runs(), sep="\n")
