"""Grids that resemble a road map: two-way streets of four speeds, with a quarter of them missing."""

from typing import Any

import numpy as np

TRIPS = {200: (2010, 38190, 587533), 350: (3511, 119340, 1095540), 1000: (10011, 990990, 3148197)}
"""By side: the source, the sink, and a time halfway between the quickest path's and the shortest one's."""


def streets(side: int, seed: int = 1) -> dict[str, Any]:
    """The arcs, as keywords of `Instance.from_arrays`. A street costs its length."""
    rng, nodes = np.random.RandomState(seed), np.arange(side * side)
    across, down = nodes[nodes % side < side - 1], nodes[:-side]
    ends = np.concatenate([[across, across + 1], [down, down + side]], axis=1)
    ends = ends[:, rng.random_sample(ends.shape[1]) < 0.75]
    length = rng.randint(200, 2000, ends.shape[1])
    slowness = rng.choice([1, 1.25, 1.67, 2.5], len(length), p=[0.05, 0.1, 0.15, 0.7])
    time = np.tile(length * slowness, 2).astype(int)
    return {
        "tail": ends.ravel(),
        "head": ends[::-1].ravel(),
        "cost": np.tile(length, 2),
        "use": time[:, None],
    }


def arrays(side: int) -> dict[str, Any]:
    source, sink, limit = TRIPS[side]
    lower = np.zeros((side * side, 1), int)
    trip = {"name": f"road-{side}", "source": source, "sink": sink, "lower": lower, "upper": lower + limit}
    return streets(side) | trip
