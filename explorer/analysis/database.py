"""Stored runs from Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, overload

from explorer.analysis import checks, comparison, graphs, library, lookup, verification
from explorer.analysis.pricing_proofs import check_with_pricing
from explorer.analysis.rows import Table
from explorer.analysis.why import Explanation, why
from explorer.model.answering import unposed
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.master.problem import TaskId
from explorer.model.places import NodeId
from explorer.store import reading, restoring, summaries
from explorer.store.access import File

if TYPE_CHECKING:
    import networkx as nx

    from explorer.analysis.why_schedule import Appraisal


def open(path: File = "explorer.duckdb") -> "Database":
    """The runs stored in a database, to read."""
    return Database(path)


class Database:
    """Each call holds the file only while it lasts, so a solve can write to it in between.

    Rows come as dicts, with resources as exact Decimals, in a list that has `to_pandas` and `to_polars`.
    """

    def __init__(self, path: File) -> None:
        with reading.connect(path):
            self.path = Path(path).absolute()

    def __repr__(self) -> str:
        return f"explorer.open({str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is nothing to close."""

    def runs(self) -> Table:
        """The view `runs`."""
        return Table(summaries.list_runs(self.path), self.path)

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> Table:
        """Read-only SQL, with `?` or `$name` for its parameters."""
        return Table(reading.query(self.path, query, parameters), self.path)

    def queries(self) -> Table:
        """The library: each query's `name`, `parameters` and `description`."""
        return Table(library.list_queries(), self.path)

    def query(self, name: str, /, **parameters: NodeId | None) -> Table:
        """A query of the library: `query("front", run=1, node="hotel")`."""
        with reading.connect(self.path) as connection:
            return Table(library.run_query(connection, name, **parameters), self.path, parameters.get("run"))

    def check(self, run: int, *, pricing: bool = False) -> checks.Verdict:
        """Verify the run's invariants and its proof. `pricing` is as `check --pricing`."""
        if pricing:
            return check_with_pricing(self.path, run)
        with reading.connect(self.path) as connection:
            return checks.check(connection, run)

    def replay(self, run: int, *, iteration: int | None = None, node: NodeId | None = None) -> Table:
        """What each iteration did, in order: one row per event."""
        with reading.connect(self.path) as connection:
            return Table(library.events(connection, run, iteration, node), self.path, run)

    def verify(self, run: int) -> verification.Repetition:
        """Solve the run again, and name the first difference."""
        return verification.verify(self.path, run)

    @overload
    def why(
        self,
        run: int,
        path: Sequence[NodeId] | None = None,
        *,
        arcs: Sequence[int] | None = None,
        iteration: int | None = None,
    ) -> Explanation: ...

    @overload
    def why(
        self,
        run: int,
        *,
        tasks: Sequence[TaskId],
        network: str | None = None,
        iteration: int | None = None,
        force: bool = False,
        time_limit: float | None = None,
    ) -> "Appraisal": ...

    def why(
        self,
        run: int,
        path: Sequence[NodeId] | None = None,
        *,
        arcs: Sequence[int] | None = None,
        iteration: int | None = None,
        tasks: Sequence[TaskId] | None = None,
        network: str | None = None,
        force: bool = False,
        time_limit: float | None = None,
    ) -> "Explanation | Appraisal":
        """Where the path through these nodes, or along these arcs, stopped and why.

        Of column generation: whether the schedule of these `tasks` is legal, and what it costs.
        """
        if tasks is not None and path is None and arcs is None:
            from explorer.analysis.why_schedule import why_schedule

            return why_schedule(self.path, run, tasks, network, iteration, force, time_limit)
        if force or any(each is not None for each in (tasks, network, time_limit)):
            raise InputError("network, force and time_limit go with tasks, and path and arcs do not")
        with reading.connect(self.path) as connection:
            return why(connection, run, path, arcs, iteration)

    def compare(self, *runs: int, by_iteration: bool = False) -> Table:
        """The rows of `explorer compare`."""
        with reading.connect(self.path) as connection:
            found = comparison.find_runs(connection, runs)
            if by_iteration:
                return Table(comparison.by_iteration(connection, found), self.path)
            rows = comparison.compare(connection, found), comparison.parting(connection, found)
            return Table(comparison.with_parting(*rows), self.path)

    def network(self, run: int, iteration: int | None = None) -> "nx.MultiDiGraph":
        """G^k, by default the last. Its vertices are labels, by number, and its arcs have a `cost`."""
        with reading.connect(self.path) as connection:
            return graphs.network(connection, run, iteration)

    def instance(self, run: int) -> Instance:
        """The instance that the run solved."""
        with reading.connect(self.path) as connection:
            return unposed(restoring.instance_of(connection, lookup.path_run(connection, run)["run"]))
