"""Where the runs of a page part from the others on their network or problem."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import isclose
from typing import Any

from explorer.analysis.comparison import parting
from explorer.analysis.wording import number
from explorer.report.runs import Run
from explorer.store.reading import Connection

_MOST_RUNS = 12
"""Of more, each is compared only with the first and with its neighbours."""


def partings(connection: Connection, runs: Sequence[Run]) -> Iterator[dict[str, Any]]:
    """The two `runs`, `how` they part, and the `iteration` and the `node` if those are known."""
    for subject in dict.fromkeys(run.subject for run in runs):
        own = [run for run in runs if run.subject == subject]
        for (first, one), (second, other) in combinations(enumerate(own), 2):
            if len(own) <= _MOST_RUNS or first in (0, second - 1):
                found = (
                    _objectives(one, other) if one.colgen else parting(connection, [one.facts, other.facts])
                )
                yield {"runs": [one.number, other.number]} | (found or {})


def _objectives(one: Run, other: Run) -> dict[str, Any]:
    for own, rival in zip(one.iterations, other.iterations, strict=False):
        if not isclose(own["objective"], rival["objective"]):
            values = (f"{number(row['objective'])} in run {row['run']}" for row in (own, rival))
            how = f"they part in iteration {own['iteration']}: the objective is {' and '.join(values)}"
            return {"iteration": own["iteration"], "node": None, "how": how}
    return {
        "iteration": None,
        "node": None,
        "how": "the objective is the same in each iteration that both have",
    }
