"""The batch's side of the database: what is stored already, and storing the rest."""

import json
from collections import defaultdict
from typing import NamedTuple

from explorer.batch.jobs import Failed, Job, Solved, job_key
from explorer.model.options import first_of
from explorer.store.engine import driver
from explorer.store.lease import Lease
from explorer.store.runs import begin_run, new_run, remove_runs

_ENDED = """
SELECT job, kind, instance, coalesce(hash, problem_hash), requested_algorithm, options,
       run, status, cost, seconds, error, trace, CASE WHEN handed_over IS NOT NULL THEN algorithm END
FROM _runs LEFT JOIN _instances USING (instance_id) LEFT JOIN _colgen_runs USING (run)
WHERE status NOT IN ('running', 'interrupted') AND stopped_by IS DISTINCT FROM 'interrupt'
"""


class Stored(NamedTuple):
    run: int
    status: str
    cost: float | None
    seconds: float
    error: str | None
    trace: str
    handed_to: str | None
    """The algorithm that went on from ADBS."""


class Ledger:
    """Making one creates or checks the database, so that a bad one is refused before any work."""

    def __init__(self, lease: Lease) -> None:
        self._lease = lease
        self._stored: dict[str, list[Stored]] = defaultdict(list)
        self._note("ORDER BY run")

    def find(self, job: Job) -> Stored | None:
        """A run of this job, by a batch or by any other command, with at least the trace that it asks for."""
        runs = [run for run in self._stored[job.key] if job.variant.may_hand_over or not run.handed_to]
        answers = [run for run in runs if run.status != "failed" and run.trace in ("full", job.variant.trace)]
        failures = [run for run in runs if run.status == "failed"]
        return next(iter(answers + failures), None)

    def store(self, job: Job, outcome: Solved | Failed) -> Stored:
        """In one transaction, so that a job is stored whole or not at all. It replaces earlier failures."""
        variant = job.variant
        with self._lease.transaction() as connection:
            if isinstance(outcome, Solved):
                run = variant.store(self._lease, job.subject.model, outcome)
            else:
                run = begin_run(
                    connection,
                    new_run(
                        kind=variant.kind,
                        instance=job.subject.name,
                        algorithm=variant.algorithm,
                        run_name=variant.run_name,
                        options=variant.given,
                        trace=variant.trace,
                        job=job.key,
                        status="failed",
                        error=outcome.error.encode(errors="backslashreplace").decode(),
                    ),
                )
            for earlier in [each for each in self._stored[job.key] if each.status == "failed"]:
                remove_runs(connection, [earlier.run])
                self._stored[job.key].remove(earlier)
            self._note(f"AND run = {run}")
        return self._stored[job.key][-1]

    def _note(self, clause: str) -> None:
        with self._lease.transaction() as connection:
            rows = driver(connection).execute(_ENDED + clause).fetchall()
        for job, kind, name, digest, algorithm, options, *rest in rows:
            # A failure has no instance stored, so it keeps its key.
            key = job or job_key(kind, name, digest, first_of(algorithm), json.loads(options))
            self._stored[key].append(Stored(*rest))
