"""What can be said of a master problem without solving it."""

import math
from collections import Counter
from typing import Any

import numpy as np

from explorer.model.master.problem import Problem, rows_of
from explorer.model.summary import summarise


def summarise_problem(problem: Problem) -> dict[str, Any]:
    """The object that `explorer inspect --json` prints. Tasks and links that are alike come as one group."""
    rows, tasks = rows_of(problem), len(problem.tasks)
    figures = np.column_stack([rows.lower, rows.upper, rows.under, rows.over]).tolist()
    stated = [tuple(None if math.isinf(value) else value for value in each) for each in figures]

    def groups(some: range) -> list[dict[str, Any]]:
        names: dict[tuple[float | None, ...], list[str]] = {}
        for row in some:
            names.setdefault(stated[row], []).append(rows.names[row][1])
        return [
            {"range": key[:2], "under": key[2], "over": key[3], "names": each} for key, each in names.items()
        ]

    networks, touched = [], set[int]()
    for at, (network, (arcs, listed, _)) in enumerate(zip(problem.networks, rows.coefficients, strict=True)):
        own = {
            *listed[network.instance.cost[arcs] < np.inf].tolist(),
            *(term.row for term in rows.formulas[at]),
        }
        kinds = Counter(rows.names[row][0] for row in own)
        fleet = stated[rows.first_fleet + at][:2]
        networks.append(
            summarise(network.instance) | {"fleet": fleet, "tasks": kinds["task"], "links": kinds["link"]}
        )
        touched |= own
    return {
        "name": problem.name,
        "format": "master problem",
        "tasks": groups(range(tasks)),
        "links": groups(rows.links),
        "on_no_arc": [" ".join(rows.names[row]) for row in range(rows.first_fleet) if row not in touched],
        "networks": networks,
    }
