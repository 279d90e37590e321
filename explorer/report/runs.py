"""The runs that a page or a figure shows."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from explorer.analysis.lookup import latest_run, noise_of
from explorer.analysis.wording import algorithms_of, number, without_noise
from explorer.model.answering import unposed
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import to_number
from explorer.model.instance import constraints_of, question_of
from explorer.model.master.stated import restrictions_in
from explorer.model.options import flag
from explorer.model.repeats import limits_repeats
from explorer.store.reading import Connection, fetch, find_run
from explorer.store.restoring import instance_of

_UNFINISHED = ("running", "interrupted")


class Run(NamedTuple):
    number: int
    facts: dict[str, Any]
    """Its row of `runs`."""
    iterations: list[dict[str, Any]]
    """Its rows of `iterations`, or of `colgen_iterations`."""
    name: str
    """Of its instance or problem, with what tells it from another of that name among the runs."""
    noise: float
    """A cost nearer to 0 than this is shown as 0."""

    @property
    def colgen(self) -> bool:
        return bool(self.facts["kind"] == "colgen")

    @property
    def subject(self) -> str:
        """The hash of its instance, or of its problem."""
        return str(self.facts["problem_hash" if self.colgen else "instance_hash"])

    @property
    def finished(self) -> bool:
        return self.facts["status"] not in _UNFINISHED

    @property
    def traced(self) -> bool:
        """Whether labels and cells were stored."""
        return not self.colgen and self.facts["trace"] == "full" and bool(self.iterations)

    @property
    def method(self) -> str:
        """The algorithm, or the pricing schedule, and the options."""
        options = self.options
        words = [options.pop("pricing", "auto") if self.colgen else algorithms_of(self.facts)]
        narrowed = restrictions_in(options)
        options = {name: value for name, value in options.items() if name not in ("fix", "forbid")}
        words += (flag(name) + f" {_typed(value)}" * (value is not True) for name, value in options.items())
        return " ".join([*words, *narrowed])

    @property
    def options(self) -> dict[str, Any]:
        return dict(json.loads(self.facts["options"]))


def read_runs(connection: Connection, numbers: Sequence[int]) -> list[Run]:
    """Each run once, in the order given; the latest if none is."""
    runs = []
    for run in dict.fromkeys(numbers or [latest_run(connection)["run"]]):
        facts = find_run(connection, run)
        view = "(SELECT i.*, o.heuristic FROM iterations i LEFT JOIN rounds o USING (run, round))"
        if facts["kind"] == "colgen":
            view = "colgen_iterations"
            columns = "problem_hash, objective, unmet, tree_nodes, lp_status, lp_objective"
            sql = f"SELECT {columns} FROM colgen_runs WHERE run = {facts['run']}"
            facts |= fetch(connection, sql).dicts()[0]
        rows = fetch(connection, f"FROM {view} WHERE run = {facts['run']} ORDER BY iteration").dicts()
        if facts["kind"] == "colgen" and rows and facts["status"] not in _UNFINISHED:
            # The tree closes, and the MIP ends, after the last iteration is stored.
            proved = facts["status"] == "optimal" and facts["objective"] is not None
            bound = facts["objective" if proved else "lower_bound"]
            rows[-1] |= {"upper_bound": facts["objective"], "lower_bound": bound}
        noise = noise_of(connection, facts["run"])
        rows = [without_noise(row, noise) for row in rows]
        runs.append(Run(facts["run"], without_noise(facts, noise), rows, facts["instance"], noise))
    return _told_apart(connection, runs)


def _told_apart(connection: Connection, runs: Sequence[Run]) -> list[Run]:
    """Where networks or problems share a name, each gets what distinguishes it."""
    namesakes: dict[tuple[str, bool], dict[str, Run]] = defaultdict(dict)
    for run in runs:
        namesakes[run.name, run.colgen][run.subject] = run
    names: dict[tuple[str, str], str] = {}
    for (name, _), group in namesakes.items():
        if len(group) > 1:
            rules = {subject: _rules(connection, run) for subject, run in group.items()}
            names |= {(name, subject): f"{name} ({_distinction(subject, rules)})" for subject in group}
    return [run._replace(name=names.get((run.name, run.subject), run.name)) for run in runs]


def _distinction(subject: str, rules: Mapping[str, dict[str, str]]) -> str:
    """The rules in which it differs from the others, or else the start of its hash."""
    own, theirs = rules[subject], [each for other, each in rules.items() if other != subject]
    words = [text for rule, text in own.items() if any(each.get(rule) != text for each in theirs)]
    return ", ".join([*words, subject[:6]] if own in theirs or not words else words)


def _rules(connection: Connection, run: Run) -> dict[str, str]:
    """Those that flags can set."""
    if run.colgen or run.facts["instance_hash"] is None:
        return {}
    instance = unposed(instance_of(connection, run.number, to_solve=False))
    rules = {
        "source": f"from {instance.source}",
        "sink": f"to {'all' if instance.sink is None else instance.sink}",
    }
    rules |= {
        name: flag(name) + f" {value}" * (value is not True)
        for name, value in question_of(instance).keywords().items()
    }
    rules["repeats"] = (
        "elementary" if instance.elementary else "ng-routes" if limits_repeats(instance) else "may repeat"
    )
    for name, limit in zip(instance.resources, instance.upper.max(axis=0).tolist(), strict=True):
        rules[f"limit of {name}"] = f"{name} ≤ {number(limit)}" if limit < math.inf else f"any {name}"
    minimums = {
        instance.resources[r]: to_number(least) for r, least in constraints_of(instance).at_least.items()
    }
    return rules | {f"least {name}": f"{name} ≥ {least}" for name, least in minimums.items()}


def check_nodes(connection: Connection, runs: Sequence[Run], nodes: Sequence[str]) -> None:
    """Each node must be in the network of some run."""
    if not nodes:
        return
    numbers = [run.number for run in runs if not run.colgen]
    if not numbers:
        raise InputError("--node is for shortest path runs, and these are column generation")
    sql = f"SELECT node FROM nodes WHERE list_contains({numbers}, run) ORDER BY run, position"
    known = dict.fromkeys(row[0] for row in fetch(connection, sql).rows)
    for node in nodes:
        if node not in known:
            raise InputError(f"--node: {unknown('node', node, known)}")


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value)) or "''"
    return f"{value:g}" if isinstance(value, float) else str(value)
