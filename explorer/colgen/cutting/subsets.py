"""Subset-row cuts (Jepsen et al., 2008), with other weights and limited memory (Pecin et al., 2017)."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.master.cuts import Cut
from explorer.model.master.problem import rows_of
from explorer.solvers.compiled.jit import kernel, step

TRIPLES = (((1, 1, 1), 2),)
LARGER = (
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 2),
    ((1, 1, 1, 1, 1), 3),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 2, 2, 1, 1), 5),
    ((2, 2, 2, 1, 1), 3),
    ((3, 3, 2, 2, 1), 4),
)
"""The weights and the parts of the cuts of up to five tasks that no others imply."""
Pattern = tuple[tuple[int, ...], int]
_LEAST_VIOLATION = 0.02
_STARTS, _MOST_STARTS = 16, 4000
"""For each task, which the patterns share; and in all."""
_MOST_GAPS = 6


class Incidence(NamedTuple):
    """Which of the LP's columns visit which tasks, both ways round."""

    first_task: Fixed
    tasks: Fixed
    first_column: Fixed
    columns: Fixed
    counts: Floats


@step
def _add(of: Incidence, held: Fixed, task: int, weight: int) -> None:
    for column in of.columns[of.first_column[task] : of.first_column[task + 1]]:
        held[column] += weight


@kernel
def _climb(
    of: Incidence, weights: Fixed, parts: int, sets: Fixed, held: Fixed, gain: Floats, paid: Floats
) -> None:
    """In each set, replace one task after another by the best, until none gains. `paid` gets its sum."""
    for at in range(len(sets)):
        own, place, calm = sets[at], 0, 0
        for k in range(len(own)):
            _add(of, held, own[k], weights[k])
        while calm < len(own):
            weight, best = weights[place], own[place]
            _add(of, held, best, -weight)
            for task in range(len(gain)):
                gain[task] = 0.0
            for column in range(len(held)):
                if held[column] and held[column] % parts + weight >= parts:
                    for task in of.tasks[of.first_task[column] : of.first_task[column + 1]]:
                        gain[task] += of.counts[column]
            for k in range(len(own)):
                gain[own[k]] -= np.inf if k != place else 0.0
            for task in range(len(gain)):
                best = task if gain[task] > gain[best] + 1e-9 else best
            calm, own[place] = calm + 1 if best == own[place] else 1, best
            _add(of, held, best, weight)
            place = (place + 1) % len(own)
        for column in range(len(held)):
            if held[column] >= parts:
                paid[at] += held[column] // parts * of.counts[column]
            held[column] = 0


def once_only(pool: Pool) -> Flags:
    """By task, whether it is covered at most once. A last entry stands for no task."""
    return np.append(rows_of(pool.problem).hard[1][: len(pool.problem.tasks)] == 1, False)


class SubsetFinder:
    """For one solution of the LP."""

    def __init__(self, pool: Pool, used: Batch, counts: Floats) -> None:
        visits, once = pool.arc_tasks[2][used.arcs].astype(np.int64), once_only(pool)
        column = np.arange(len(counts)).repeat(np.diff(used.first))
        self._paths = [each[each < len(once) - 1].tolist() for each in np.split(visits, used.first[1:-1])]
        counted = once[visits] & (counts[column] < 1 - 1e-6)
        column, visits = column[counted], visits[counted]
        order = np.argsort(visits, kind="stable")
        first_task = np.searchsorted(column, np.arange(len(counts) + 1))
        first_column = np.searchsorted(visits[order], np.arange(len(once)))
        self._of = Incidence(first_task, visits, first_column, column[order], counts)

    def violated(
        self, patterns: Sequence[Pattern], random: np.random.Generator
    ) -> Iterator[tuple[float, Cut]]:
        """With full memory, each with its violation."""
        of, tasks = self._of, len(self._of.first_column) - 1
        starts = min(_STARTS * int(np.count_nonzero(np.diff(of.first_column))), _MOST_STARTS)
        for weights, parts in patterns if starts else ():
            sets = self._walks(starts * 2 // (len(patterns) + 1) + 1, len(weights), random)
            paid, bound = np.zeros(len(sets)), sum(weights) // parts
            _climb(
                of, np.array(weights), parts, sets, np.zeros(len(of.counts), np.int64), np.empty(tasks), paid
            )
            broken = paid > bound + _LEAST_VIOLATION
            for own, left in zip(sets[broken].tolist(), paid[broken].tolist(), strict=True):
                rows, ordered = zip(*sorted(zip(own, weights, strict=True)), strict=True)
                yield left - bound, Cut("subset-row", rows, bound, None, ordered, parts)

    def _walks(self, count: int, size: int, random: np.random.Generator) -> Fixed:
        """Sets of distinct tasks, of which each shares a column with the one before."""

        def any_of(first: Fixed, entries: Fixed, owners: Fixed) -> Fixed:
            return entries[random.integers(first[owners], first[owners + 1])]

        of, steps = self._of, [random.choice(self._of.tasks, 3 * count)]
        while len(steps) < size:
            steps.append(any_of(of.first_task, of.tasks, any_of(of.first_column, of.columns, steps[-1])))
        sets = np.column_stack(steps)
        return np.asarray(sets[(np.diff(np.sort(sets), axis=1) > 0).all(axis=1)][:count])

    def least_memory(self, cut: Cut, known: frozenset[int]) -> frozenset[int]:
        """A small one that holds `known`, and under which the LP's columns pay as often as under all."""
        of, weight, memory = self._of, dict(zip(cut.tasks, cut.weights, strict=True)), {*known, *cut.tasks}
        visiting = np.concatenate(
            [of.columns[of.first_column[t] : of.first_column[t + 1]] for t in cut.tasks]
        )
        options = []
        for column in np.flatnonzero(np.bincount(visiting) > 1).tolist():
            path = self._paths[column]
            places = [at for at, task in enumerate(path) if task in weight]
            gaps = [set(path[one + 1 : other]) for one, other in pairwise(places)]
            ways = _enough([weight[path[at]] for at in places], cut.parts)
            options.append([set[int]().union(*(gaps[at] for at in way)) for way in ways])
        for choices in sorted(options, key=len):
            memory |= min(choices, key=lambda way: len(way - memory))
        return frozenset(memory)


def _enough(weights: Sequence[int], parts: int) -> list[tuple[int, ...]]:
    """The smallest choices of the gaps between these visits over which a count must be kept."""
    gaps, full = range(len(weights) - 1), sum(weights) // parts

    def paid(kept: tuple[int, ...]) -> int:
        ends = [0, *(at + 1 for at in gaps if at not in kept), len(weights)]
        return sum(sum(weights[one:other]) // parts for one, other in pairwise(ends))

    for size in gaps if len(gaps) <= _MOST_GAPS else ():
        if ways := [each for each in combinations(gaps, size) if paid(each) == full]:
            return ways
    return [tuple(gaps)]
