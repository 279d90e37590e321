"""The lists of columns that a run priced, made again from the stored duals."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.colgen.master.columns import Column, Pool
from explorer.colgen.master.decisions import Count, Decision, Decisions
from explorer.colgen.master.listed import Listed
from explorer.colgen.master.restrictions import Restrictions
from explorer.colgen.pricing.subproblem import Subproblem
from explorer.colgen.stopping import StopSwitch
from explorer.colgen.tree.dropping import list_of
from explorer.model.arrays import Array, Floats
from explorer.solvers.compiled.budget import ENDLESS
from explorer.store.access import File
from explorer.store.colgen_reading import stored_cuts, stored_problem
from explorer.store.reading import Connection, connect, fetch

_DECISIONS = """
    WITH RECURSIVE way AS (
        SELECT t.* FROM _colgen_tree t JOIN _colgen_iterations USING (run, tree_node)
        WHERE run = $1 AND iteration = $2
        UNION
        SELECT t.* FROM way w JOIN _colgen_tree t ON t.run = w.run AND t.tree_node = w.parent
    )
    SELECT w.parent, w.lower, w.upper, if(w.upper = 0, 0, d.dual), c.network_id, c.arcs
    FROM way w JOIN _colgen_tree p ON p.run = w.run AND p.tree_node = w.parent
    JOIN _colgen_decision_duals d ON d.run = w.run AND d.iteration = $2 AND d.tree_node = w.parent
    LEFT JOIN _colgen_columns c ON c.run = w.run AND c.column_id = p.split_column
    ORDER BY w.parent
"""


class OtherList(Exception):
    """A list has not come out as the run's did."""


class Lists:
    def __init__(self, file: File, run: int) -> None:
        with connect(file) as connection:
            self._file, self._run, self._pool = file, int(run), Pool(stored_problem(connection, run))
        self._none, self._list = Restrictions.none(self._pool), lru_cache(64)(self._made_again)

    def least(self, iteration: int, network: int) -> float:
        """The least reduced cost among the network's listed columns, with its rounding forgiven."""
        restrictions, duals, free = self._at(iteration)
        assert restrictions.listed is not None
        reduced = restrictions.listed_costs(duals, free) + restrictions.listed.rounding(duals)
        return float(reduced[slice(*restrictions.listed.first[network : network + 2])].min(initial=np.inf))

    def _made_again(self, iteration: int, margin: float, size: int) -> Listed:
        restrictions, duals, _ = self._at(iteration)
        listed = restrictions.listed
        if listed is not None:
            listed = listed.only(restrictions.listed_under(duals, margin))
        else:
            networks = enumerate(restrictions.prices(duals))
            each = ((Subproblem(self._pool.problem, at, StopSwitch(), True), own) for at, own in networks)
            listed = list_of(
                [network.paths_under(own, margin, ENDLESS) for network, own in each], restrictions
            )
        if listed is None or len(listed) != size:
            raise OtherList(
                f"the list of iteration {iteration} does not come out with {size:,} columns again"
            )
        return listed

    def _at(self, iteration: int) -> tuple[Restrictions, Floats, bool]:
        """An iteration's LP without the cuts that have no dual, its duals, and whether arcs cost nothing."""
        pool, own = self._pool, f"WHERE run = {self._run} AND iteration = {int(iteration)}"
        with connect(self._file) as connection:
            ((phase,),) = fetch(connection, f"SELECT phase FROM _colgen_iterations {own}").rows
            duals = [
                dual
                for (dual,) in fetch(connection, f"SELECT dual FROM _colgen_duals {own} ORDER BY row_id").rows
            ]
            decisions = []
            for parent, lower, upper, dual, *column in fetch(
                connection, _DECISIONS, [self._run, iteration]
            ).rows:
                arcs = self._arcs(
                    connection, f"_colgen_split_arcs WHERE run = {self._run} AND tree_node = {parent}"
                )
                number = pool.add(Column.of(pool.problem, *column)) if column[1] else None
                decisions.append(Decision(parent, Count("", arcs, number), lower, upper))
                duals.append(dual)
            cuts, dropped = (
                stored_cuts(connection, self._run, iteration),
                np.zeros(pool.first_arc[-1], np.bool_),
            )
            dropped[
                self._arcs(
                    connection, f"_colgen_drops_before JOIN _colgen_drop_arcs USING (run, dropped_at) {own}"
                )
            ] = True
            sql = f"SELECT dropped_at, margin, listed FROM _colgen_drops_before {own} AND listed IS NOT NULL"
            lists = sorted(fetch(connection, sql).rows)
        restrictions = replace(
            self._none,
            decisions=Decisions(pool, decisions),
            cuts={number: cut for number, cut, _ in cuts},
            dropped=dropped,
            listed=self._list(*lists[-1]) if lists else None,
        )
        by_number = {number: dual for number, _, dual in cuts}
        duals += [by_number[key] for key in restrictions.rows.keys if isinstance(key, int)]
        return restrictions, np.array(duals), phase.endswith("feasibility")

    def _arcs(self, connection: Connection, rows: str) -> Array:
        """As the pool numbers them."""
        found = connection.execute(f"SELECT network_id, arc FROM {rows}").fetchnumpy()
        return np.asarray(self._pool.first_arc[found["network_id"]] + found["arc"])
