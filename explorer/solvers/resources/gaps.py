"""Several windows at a node, as one with gaps."""

from collections.abc import Mapping

import numpy as np

from explorer.model.arrays import Fixed, Ints
from explorer.solvers.compiled.jit import step
from explorer.solvers.resources.arrays import RuleTables


def gap_tables(gaps: Mapping[tuple[int, int], tuple[tuple[int, int], ...]], nodes: int) -> tuple[Ints, Fixed]:
    rows = np.array([(*at, *gap) for at in sorted(gaps) for gap in gaps[at]], np.int64).reshape(-1, 4)
    return np.searchsorted(rows[:, 0], np.arange(nodes + 1)).astype(np.int32), rows[:, 1:].copy()


@step
def next_opening(rules: RuleTables, node: int, r: int, least: int, most: int) -> int:
    """Where the gap ends that began before `least` and ends after `most`; `most` if there is none."""
    for at in range(rules.first_gap[node], rules.first_gap[node + 1]):
        if rules.gaps[at, 0] == r and rules.gaps[at, 1] < least and most < rules.gaps[at, 2]:
            return int(rules.gaps[at, 2])
    return most
