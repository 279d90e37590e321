"""Large pricing networks: a day of tasks with time windows, each rewarded by a dual value."""

import random
from typing import Any, NamedTuple

import numpy as np


class Shape(NamedTuple):
    successors: int
    """How many of the tasks that can follow a task, the soonest first, get an arc from it."""
    limits: dict[str, int]
    tasks: int = 1000


SHAPES = {
    "windows-75k": Shape(77, {}),
    "windows-350k": Shape(467, {}),
    "counters-75k": Shape(77, {"x": 1, "y": 1, "z": 1}),
    "tight-75k": Shape(77, {"work": 480, "travel": 200, "load": 100}),
    "windows-3500k": Shape(1480, {}, 3163),
}


def arrays(name: str, seed: int = 1) -> dict[str, Any]:
    """The keywords of `Instance.from_arrays`. Node 0 is the source and the last is the sink."""
    successors, limits, tasks = SHAPES[name]
    rng, coin = random.Random(seed), random.Random(seed + 1)

    def draw(low: int, high: int, count: int = tasks) -> np.ndarray:
        return np.array([rng.randint(low, high) for _ in range(count)], dtype=int)

    opens = np.pad(np.sort(draw(0, 940)), 1)
    closes = opens + np.pad(draw(30, 60), 1, constant_values=(0, 1100))
    duration, dual, load = (np.pad(draw(*span), 1) for span in ((10, 60), (0, 600), (1, 10)))
    counted = np.pad(np.reshape([coin.random() < 0.3 for _ in range(3 * tasks)], (-1, 3)), ((1, 1), (0, 0)))

    def onward(task: int, most: int) -> np.ndarray:
        later = np.arange(task + 1, tasks + 1)
        rows = np.column_stack([np.full_like(later, task), later, draw(5, 40, len(later))])
        return rows[opens[task] + duration[task] + rows[:, 2] <= closes[later]][:most]

    blocks, home = [onward(0, tasks)], draw(5, 40)
    for task in range(1, tasks + 1):
        blocks += [onward(task, successors), np.array([[task, tasks + 1, home[task - 1]]])]
    tail, head, travel = np.concatenate(blocks).T
    uses = {"work": duration[head], "travel": travel, "load": load[head]}
    uses |= dict(zip("xyz", counted[head].T, strict=True))
    return {
        "name": name,
        "tail": tail,
        "head": head,
        "cost": 10.0 * travel - dual[head],
        "use": np.column_stack([duration[tail] + travel, *(uses[each] for each in limits)]),
        "source": 0,
        "sink": tasks + 1,
        "resources": ["time", *limits],
        "lower": np.column_stack([opens, np.zeros((tasks + 2, len(limits)), int)]),
        "upper": np.column_stack([closes, np.tile(np.array([*limits.values()], int), (tasks + 2, 1))]),
    }
