"""Writing one column generation run: a transaction to begin, one per batch of records, and one to finish."""

import hashlib
import json
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import sqlalchemy as sa

from explorer.model.master.link_formulas import grouped
from explorer.model.master.problem import Coefficients, Problem, rows_of
from explorer.model.master.results import Record, Solution, Step
from explorer.store import colgen_tables as tables
from explorer.store.bulk import insert
from explorer.store.colgen_records import insert_steps, insert_tree
from explorer.store.instances import formula_columns, store_instance
from explorer.store.lease import Lease
from explorer.store.recording import Recording
from explorer.store.restoring import master_hash
from explorer.store.runs import begin_run, new_run, update_run

_PATIENCE, _LONGEST_WAIT = 20, 1.0
"""Records wait for so many times as long as the last batch took to write, or for so many seconds."""


def problem_hash(problem: Problem) -> str:
    return master_hash(rows_of(problem), [network.instance for network in problem.networks])


class ColgenWriter:
    """Making one begins the run. `options` are the settings that were given."""

    def __init__(self, lease: Lease, problem: Problem, options: Mapping[str, Any]) -> None:
        self._lease, self._lp_only = lease, bool(options.get("lp_only"))
        self._waiting: list[Record] = []
        self._due = 0.0
        self._row_ids = {name: row for row, name in enumerate(rows_of(problem).names)}
        with lease.transaction() as connection:
            self.run = run = begin_run(
                connection,
                new_run(
                    kind="colgen",
                    instance=problem.name,
                    algorithm="colgen",
                    options=options,
                    trace="summary",
                ),
            )
            insert(
                connection,
                tables.runs,
                run=run,
                problem_hash=problem_hash(problem),
                pricing=options.get("pricing", "auto"),
                lp_status="unknown",
            )
            _store_problem(connection, run, problem)

    def write(self, record: Record) -> None:
        """A transaction for each would take longer than a tree node's iterations do."""
        self._waiting.append(record)
        if (began := time.monotonic()) >= self._due:
            with self._lease.transaction() as connection:
                self._write_waiting(connection)
            self._due = (now := time.monotonic()) + min(_PATIENCE * (now - began), _LONGEST_WAIT)

    def _write_waiting(self, connection: sa.Connection) -> None:
        records, self._waiting = self._waiting, []
        insert_tree(connection, self.run, records)
        if not (steps := [each for each in records if isinstance(each, Step)]):
            return
        insert_steps(connection, self.run, steps)
        if solved := [step for step in steps if step.phase == "lp" and not step.artificial]:
            self._update(connection, lp_status="feasible", lp_objective=solved[-1].objective)
        last = steps[-1]
        update_run(
            connection,
            self.run,
            lower_bound=last.lower_bound,
            iterations=last.iteration + 1,
            seconds=last.seconds,
        )

    def finish(self, solution: Solution, proof: None = None) -> None:
        with self._lease.transaction() as connection:
            self._write_waiting(connection)
            for kind, schedules in (("integer", solution.schedules), ("lp", solution.lp_schedules)):
                insert(
                    connection,
                    tables.schedules,
                    run=self.run,
                    solution=kind,
                    schedule=np.arange(len(schedules)) + 1,
                    column_id=[each.column for each in schedules],
                    count=np.array([each.count for each in schedules], np.float64),
                    resources=[json.dumps(each.resources) for each in schedules],
                )
            for kind, slacks in (("integer", solution.slacks), ("lp", solution.lp_slacks)):
                insert(
                    connection,
                    tables.slacks,
                    run=self.run,
                    solution=kind,
                    row_id=[self._row_ids[each.kind, str(each.name)] for each in slacks],
                    side=[each.side for each in slacks],
                    amount=np.array([each.amount for each in slacks], np.float64),
                )
            names = ("lp_status", "lp_objective", "objective", "unmet")
            self._update(connection, **{name: getattr(solution, name) for name in names})
            update_run(
                connection,
                self.run,
                status=solution.status,
                cost=solution.lp_objective if self._lp_only else solution.objective,
                lower_bound=solution.lower_bound,
                seconds=solution.seconds,
                stopped_by=solution.stopped_by,
                proof="duals" if solution.status in ("optimal", "infeasible") else None,
            )

    def _update(self, connection: sa.Connection, **columns: Any) -> None:
        connection.execute(tables.runs.update().where(tables.runs.c.run == self.run).values(columns))


class ColgenRecording(Recording):
    def start(self, problem: Problem, options: Mapping[str, Any]) -> None:
        with self._surviving():
            self._writer = ColgenWriter(self._lease, problem, options)  # type: ignore[assignment]


def _store_problem(connection: sa.Connection, run: int, problem: Problem) -> None:
    rows = rows_of(problem)
    insert(
        connection,
        tables.rows,
        run=run,
        row_id=np.arange(len(rows)),
        kind=[kind for kind, _ in rows.names],
        name=[name for _, name in rows.names],
        lower=rows.lower,
        upper=rows.upper,
        under=np.where(np.isinf(rows.under), np.nan, rows.under),
        over=np.where(np.isinf(rows.over), np.nan, rows.over),
    )
    owners: dict[bytes, int] = {}
    for at, (network, own) in enumerate(zip(problem.networks, rows.coefficients, strict=True)):
        keys, owner = {"run": run, "network_id": at}, owners.setdefault(_digest(own, rows.first_fleet), at)
        insert(
            connection,
            tables.networks,
            **keys,
            network=network.name,
            instance_id=store_instance(connection, network.instance),
            coefficients_of=None if owner == at else owner,
        )
        if owner == at:
            insert(connection, tables.coefficients, **keys, arc=own.arc, row_id=own.row, value=own.value)
        groups = grouped(rows.formulas[at])
        columns = formula_columns([formula for _, formula in groups])
        insert(
            connection,
            tables.formulas,
            **keys,
            row_id=[row for row, _ in groups],
            arcs=[*groups.values()],
            **columns,
        )


def _digest(coefficients: Coefficients, first_fleet: int) -> bytes:
    """With all fleets as one row."""
    arc, row, value = coefficients
    return hashlib.sha256(
        b"".join(each.tobytes() for each in (arc, np.minimum(row, first_fleet), value))
    ).digest()
