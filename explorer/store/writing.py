"""Writing a shortest path run: with a transaction for each iteration, or whole and together with others."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from explorer.model.arrays import Fixed
from explorer.model.fixed import COARSE, NO_BOUND, to_millionths
from explorer.model.instance import Instance, constraints_of
from explorer.model.options import Options
from explorer.model.records import Corners, Proof, Record, Trace
from explorer.model.results import Iteration, Path, Result
from explorer.model.walking import Walk
from explorer.store import tables
from explorer.store.bulk import Part, Put, insert, insert_together, size_of
from explorer.store.changes import write_changes
from explorer.store.engine import driver
from explorer.store.instances import store_instance, store_instances
from explorer.store.lease import Lease
from explorer.store.runs import begin_run, new_run, update_run

_FIGURES = [each.name for each in fields(Iteration) if each.name not in ("best", "algorithm")]


class Begun(NamedTuple):
    instance: Instance
    options: Options
    algorithm: str
    """The one that it begins with."""
    trace: Trace
    start: Corners | None = None


def ending_of(result: Result, proof: Proof | None) -> dict[str, Any]:
    """As columns of `_runs`."""
    names = ("status", "cost", "lower_bound", "seconds", "stopped_by")
    return {name: _plain(getattr(result, name)) for name in names} | {"proof": proof}


class _RunRows:
    """Turns records into rows, which go to `put` without the run's number."""

    def __init__(self, begun: Begun) -> None:
        self.instance, options, self._algorithm, trace, self._start = begun
        self._paths: dict[tuple[int, ...], int] = {}
        self._best: int | None = None
        self.row = new_run(
            kind="path",
            instance=self.instance.name,
            algorithm=self._algorithm,
            run_name=options.run_name,
            requested_algorithm=options.algorithm,
            options=options.given(),
            trace=trace,
        )

    def _put_start(self, put: Put) -> None:
        if start := self._start:
            put(
                tables.start_corners,
                place=np.arange(len(start.node)),
                node_id=start.node,
                corner=start.corner,
            )

    def _put_record(self, put: Put, record: Record) -> dict[str, Any]:
        """Returns what changes in the run's row."""
        iteration, k = record.iteration, int(record.iteration.iteration)
        if record.changes is not None:
            write_changes(put, iteration, record.changes)
        if iteration.best is not None:
            (self._best,) = self._put_paths(put, [iteration.best], k)
        figures = {name: _plain(getattr(iteration, name)) for name in _FIGURES}
        put(tables.iterations, path=self._best, **figures)
        changed = {"cost": figures["upper_bound"], "iterations": k + 1, "labels_made": record.labels_made}
        if iteration.algorithm != self._algorithm:
            self._algorithm = iteration.algorithm
            changed |= {"algorithm": iteration.algorithm, "handed_over": k}
        return changed | {name: figures[name] for name in ("lower_bound", "seconds")}

    def _put_costs(self, put: Put, result: Result) -> None:
        if costs := result.costs:
            nodes = np.flatnonzero([node in costs for node in self.instance.nodes])
            put(tables.node_costs, node_id=nodes, cost=np.array(list(costs.values())))

    def _put_paths(self, put: Put, paths: Sequence[Path], iteration: int | None) -> list[int]:
        """The paths' numbers. The new ones are stored, all at once: a list may have thousands."""
        instance, first = self.instance, len(self._paths)
        new = [path for path in paths if tuple(path.arcs) not in self._paths]
        numbers = [self._paths.setdefault(tuple(path.arcs), len(self._paths)) for path in paths]
        if not new:
            return numbers
        own, costs = np.arange(first, len(self._paths)), np.array([path.cost for path in new], np.float64)
        put(tables.paths, path=own, iteration=iteration, cost=costs)
        arcs = np.concatenate([[-1, *path.arcs] for path in new])
        put(
            tables.path_steps,
            path=own.repeat([len(path.nodes) for path in new]),
            step=np.concatenate([np.arange(len(path.nodes)) for path in new]),
            node_id=np.where(arcs < 0, constraints_of(instance).source, instance.head[arcs]),
            arc=arcs,
            resources=_millionths(instance, new),
        )
        return numbers


class WholeRun(_RunRows):
    """Kept in memory until `write_whole`, which needs its `number`."""

    def __init__(self, begun: Begun) -> None:
        super().__init__(begun)
        self.number, self.size = 0, len(self.instance.tail)
        self.parts: list[Part] = []
        self._put_start(self._keep)

    def add(self, record: Record) -> None:
        self.row |= self._put_record(self._keep, record)

    def end(self, ending: dict[str, Any], result: Result | None) -> None:
        """Without a result, the answer is the best path so far."""
        answer = [] if self._best is None else [self._best]
        if result:
            answer = self._put_paths(self._keep, result.paths, None)
            self._put_costs(self._keep, result)
        ranks = np.full(len(self._paths), -1)
        ranks[answer] = np.arange(1, len(answer) + 1)
        for table, columns in self.parts:
            if table is tables.paths:
                columns["rank"] = ranks[columns["path"]]
        self.row |= ending

    def _keep(self, table: sa.Table, /, **columns: Any) -> None:
        self.parts.append((table, columns))
        self.size += size_of(columns)


def write_whole(connection: sa.Connection, runs: Sequence[WholeRun]) -> None:
    parts: list[Part] = []
    for run, instance_id in zip(
        runs, store_instances(connection, [run.instance for run in runs]), strict=True
    ):
        parts.append((tables.runs, {"run": run.number, "instance_id": instance_id, **run.row}))
        parts += ((table, {"run": run.number, **columns}) for table, columns in run.parts)
    insert_together(connection, parts)


class RunWriter(_RunRows):
    """Making one begins the run."""

    def __init__(self, lease: Lease, begun: Begun) -> None:
        super().__init__(begun)
        self._lease = lease
        with lease.transaction() as connection:
            self.run = begin_run(
                connection, self.row | {"instance_id": store_instance(connection, self.instance)}
            )
            self._put_start(self._put(connection))

    def write(self, record: Record) -> None:
        """The run's row and its best path follow, so that a run that is killed has its answer so far."""
        with self._lease.transaction() as connection:
            before, changed = self._best, self._put_record(self._put(connection), record)
            if self._best is not None and self._best != before:
                self._rank(connection, [self._best])
            update_run(connection, self.run, **changed)

    def finish(self, result: Result, proof: Proof | None) -> None:
        with self._lease.transaction() as connection:
            answer = self._put_paths(self._put(connection), result.paths, None)
            self._put_costs(self._put(connection), result)
            if answer != [self._best]:
                self._rank(connection, answer)
            update_run(connection, self.run, **ending_of(result, proof))

    def _put(self, connection: sa.Connection) -> Put:
        return partial(insert, connection, run=self.run)

    def _rank(self, connection: sa.Connection, answer: list[int]) -> None:
        connection.exec_driver_sql(
            f"UPDATE _paths SET rank = NULL WHERE run = {self.run} AND rank IS NOT NULL"
        )
        driver(connection).execute(
            "UPDATE _paths SET rank = place FROM ("
            "SELECT unnest($1::INTEGER[]) AS number, generate_subscripts($1::INTEGER[], 1) AS place"
            f") WHERE run = {self.run} AND path = number",
            [str(answer)],
        )


def _millionths(instance: Instance, paths: list[Path]) -> Fixed:
    """By step and resource. Where the paths' doubles are too coarse to tell, they are walked again."""
    steps = [at for path in paths for at in path.resources]
    values = np.empty((len(steps), len(instance.resources)), np.int64)
    walks: list[Walk] = []
    for r, name in enumerate(instance.resources):
        given = [at[name] for at in steps]
        if max(map(abs, distinct := set(given))) > COARSE:
            walks = walks or [Walk(instance, path.arcs) for path in paths]
            values[:, r] = [min(value, NO_BOUND) for walk in walks for value in walk.values[r]]
        else:
            exact = {value: to_millionths(float(value)) for value in distinct}
            values[:, r] = list(map(exact.__getitem__, given))
    return values


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value
