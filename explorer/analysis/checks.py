"""Checking a stored run: its invariants and its proof, in SQL."""

import json
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import duckdb

from explorer.analysis.lookup import Run, find_run
from explorer.analysis.scripts import Script, checking, script, scripts
from explorer.analysis.wording import number
from explorer.model.errors import listing
from explorer.store.access import reason
from explorer.store.colgen_reading import stored_problem_hash
from explorer.store.reading import Connection, fetch

_MODEL = ("model", "earliest", "latest")
_PROOFS = {
    "closure": (*_MODEL, "completions", "closure"),
    "marks": (*_MODEL, "cell-values"),
    "bounds": (*_MODEL, "lagrangian", "cell-values"),
    "sweep": (*_MODEL, "forward-bounds", "sweep"),
    "passes": (*_MODEL, "memories", "passes"),
}
_CLAIMS = ("optimal", "infeasible")
_EXAMPLES, _DROPPED = 5, 20
# What damaged rows can make a check raise. It has then failed.
_DAMAGE = (duckdb.DataError, duckdb.InvalidInputException)


@dataclass(frozen=True, slots=True)
class Finding:
    """What one check found."""

    name: str
    outcome: Literal["passed", "failed", "skipped"]
    meaning: str
    violations: int = 0
    examples: list[dict[str, Any]] = field(default_factory=list)
    """The first few violating rows."""

    @classmethod
    def of(cls, name: str, meaning: str, violations: list[dict[str, Any]]) -> "Finding":
        return cls(
            name, "failed" if violations else "passed", meaning, len(violations), violations[:_EXAMPLES]
        )


@dataclass(frozen=True, slots=True)
class Verdict:
    run: int
    passed: bool
    """No check that ran found a violation."""
    proved: bool
    """Every check ran and passed, and among them was the proof of `optimal` or `infeasible`."""
    summary: str
    findings: list[Finding] = field(repr=False)
    proved_bound: float | None = None
    """The run's lower bound, if every check ran and passed and among them was its proof."""
    dropped: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """The first labels that a user's dominance rule dropped without true dominance. They are no violation."""


def check(
    connection: Connection, run: int, *, seconds: float | None = None, only: str | None = None
) -> Verdict:
    """Run every check that applies, or `only` the one of that name. After `seconds` the rest are skipped."""
    found = find_run(connection, run)
    steps, findings, proof = _checks(connection, found), {}, None
    with checking(connection, found["run"]) as own, _deadline(own, seconds):
        waiting = deque(steps.items())
        while waiting:
            name, each = waiting.popleft()
            try:
                if each.name == "setup":
                    each.run(own)
                elif only in (None, name):
                    findings[name] = _finding(own, name, each)
                if name == "setup" and _claims(found):
                    proof, proofs = _proof(own)
                    steps |= proofs
                    waiting += proofs.items()
            except duckdb.InterruptException:
                break
            except _DAMAGE as error:
                findings[name] = Finding.of(name, each.meaning, [{"fault": reason(error)}])
                if each.name == "setup":
                    break
            if name == only:
                break
    listed = [
        findings.get(name, Finding(name, "skipped", each.meaning))
        for name, each in steps.items()
        if name in findings or each.name != "setup"
    ]
    if found["kind"] != "path":
        return verdict_of(found, proof, [*listed, _problem(connection, run)])
    return _with_dropped(connection, found, verdict_of(found, proof, listed))


def _with_dropped(connection: Connection, run: Run, verdict: Verdict) -> Verdict:
    rule = json.loads(run["options"]).get("dominates")
    if rule is None or run["trace"] != "full":
        return verdict
    own = f"FROM dropped_by_rule WHERE run = {run['run']}"
    ((count,),) = fetch(connection, f"SELECT count(*) {own}").rows
    first = fetch(connection, f"SELECT * EXCLUDE (run, rule) {own} ORDER BY label LIMIT {_DROPPED}").dicts()
    labels = f"{count:,} label" + "s" * (count > 1) if count else "no label"
    rest = f'; `explorer sql "{own}"` lists them all' * (count > _DROPPED)
    summary = f"{verdict.summary}. The rule {rule} dropped {labels} without true dominance{rest}"
    return replace(verdict, summary=summary, dropped=first)


def _problem(connection: Connection, run: int) -> Finding:
    """The one check that is not SQL."""
    meaning = "The stored tasks, links, fleets and networks still have the problem's hash."
    stored = [
        row[0]
        for row in fetch(connection, f"SELECT problem_hash FROM _colgen_runs WHERE run = {int(run)}").rows
    ]
    try:
        fault = None if stored == [stored_problem_hash(connection, run)] else "they have another"
    except (ValueError, TypeError, LookupError, *_DAMAGE) as error:
        fault = f"they cannot be read ({reason(error)})"
    return Finding.of("problem", meaning, [{"fault": fault}] if fault else [])


def _checks(connection: Connection, run: Run) -> dict[str, Script]:
    if run["kind"] != "path":
        return {each.name: each for each in (script("checks/colgen/setup"), *scripts("checks/colgen"))}
    checks = [script("checks/setup"), *scripts("checks/answer")]
    asks = fetch(connection, f"FROM _questions JOIN _runs USING (instance_id) WHERE run = {run['run']}").rows
    if asks or "in_order" in json.loads(run["options"]):
        checks.append(script("checks/question"))
    if run["trace"] == "full":
        checks += scripts("checks/trace")
    return {each.name: each for each in checks}


def _claims(run: Run) -> bool:
    """Whether it says something that its trace must prove."""
    traced = run["kind"] == "path" and run["trace"] == "full"
    return traced and (run["status"] in _CLAIMS or run["lower_bound"] is not None)


def _proof(connection: Connection) -> tuple[str, dict[str, Script]]:
    """Its kind, and its checks."""
    ((kind, sweep, passes, ruled, to_all),) = fetch(
        connection, "SELECT proof, sweep, passes, ruled, to_all FROM the_claim"
    ).rows
    form = "sweep" if kind == "bounds" and sweep else "passes" if kind == "closure" and passes else kind
    # A run that names no proof is held to the one that needs nothing but labels.
    names = ("rules",) * ruled + _PROOFS.get(form, _PROOFS["closure"]) + ("node-costs",) * to_all
    return kind, {f"proof-{name}": script(f"proofs/{name}") for name in ("setup", *names)}


def _finding(connection: Connection, name: str, each: Script) -> Finding:
    connection.execute(f"CREATE OR REPLACE TEMP TABLE violations AS\n{each.sql}")
    ((count,),) = fetch(connection, "SELECT count(*) FROM violations").rows
    examples = fetch(connection, f"FROM violations LIMIT {_EXAMPLES}").dicts() if count else []
    return Finding(name, "failed" if count else "passed", each.meaning, count, examples)


@contextmanager
def _deadline(connection: Connection, seconds: float | None) -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        done.wait(seconds)
        while not done.is_set():
            connection.interrupt()  # again and again: it is lost between two statements
            done.wait(0.005)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def verdict_of(run: Run, proof: str | None, findings: list[Finding]) -> Verdict:
    """`proof` is what proves the run's claim, if the findings passed."""
    failed = [each.name for each in findings if each.outcome == "failed"]
    passed = sum(each.outcome == "passed" for each in findings)
    status, tally, proved = run["status"], f"{passed} check{'s' * (passed != 1)} passed", False
    if failed:
        summary = f"{len(failed)} of {len(findings)} checks failed: {listing(failed, len(failed))}"
    elif not findings:
        summary = "there is nothing to check in a run of this kind"
    elif passed < len(findings):
        summary = f"{tally} and {len(findings) - passed} were not run; `explorer check {run['run']}` runs all"
    elif run["kind"] != "path" and not proof:
        summary = f"{tally}, taking the bounds that pricing reported on trust; --pricing proves those too"
    elif run["kind"] == "path" and run["trace"] != "full":
        rest = f"the proof of {status}" if status in _CLAIMS else "checking labels and cells"
        summary = f"{tally}; {rest} needs a run solved with --trace full"
    elif status in _CLAIMS:
        summary, proved = f"{tally}; {status} is proved by {proof}", True
    elif proof and run["lower_bound"] is not None:
        claim = f"the lower bound of {number(run['lower_bound'])}"
        summary = f"{tally}; the status is {status}, and {claim} is proved by {proof}"
    else:
        summary = f"{tally}; the status is {status}, so there is nothing to prove"
    if not failed and run["kind"] == "path" and run["cost"] is not None:
        summary += _unproved(json.loads(run["options"]))
    bound = run["lower_bound"] if proof and passed == len(findings) else None
    return Verdict(run["run"], not failed, proved, summary, findings, bound)


def _unproved(options: dict[str, Any]) -> str:
    """The search for further paths leaves no trace."""
    if "front" in options:
        return ". The front's paths are feasible and none dominates another; that it is whole is not proved"
    if options.get("k_best", 1) > 1 or "below" in options:
        return ". The further paths are feasible, distinct and in order; that none is missing is not proved"
    return ""
