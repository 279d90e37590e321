"""Where the runs of a page part from the first on their network or problem."""

from collections.abc import Iterator, Sequence
from math import isclose
from typing import Any

from explorer.analysis.comparison import parting
from explorer.analysis.wording import number
from explorer.report.runs import Run
from explorer.store.reading import Connection


def partings(connection: Connection, runs: Sequence[Run]) -> Iterator[dict[str, Any]]:
    """The two `runs`, `how` they part, and the `iteration` and the `node` if those are known."""
    firsts: dict[str, Run] = {}
    for run in runs:
        if (first := firsts.setdefault(run.subject, run)) is run:
            continue
        found = _objectives(first, run) if run.colgen else parting(connection, [first.facts, run.facts])
        yield {"runs": [first.number, run.number]} | (found or {})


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
