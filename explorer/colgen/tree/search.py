"""Branch-and-price: the open tree node of least bound is solved, and then closed or split in two."""

import heapq
import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.colgen.iterations import Iterations
from explorer.colgen.lp.solver import LpSolver
from explorer.colgen.master import mip
from explorer.colgen.master.columns import whole
from explorer.colgen.master.decisions import Decision, Decisions
from explorer.colgen.master.restrictions import Restrictions
from explorer.colgen.master.simplex import Basis, Optimum, Stuck, Unbounded
from explorer.colgen.state import Lp
from explorer.colgen.tree.splitting import Splitter
from explorer.model.errors import InputError
from explorer.model.master.results import Dropped, Outcome, Record, Split, Step, TreeNode

_NARROWER = 0.6
"""Arcs are dropped again once the gap is this share of what it was when an ancestor dropped them."""
_FIRST_MIP, _MIP_GROWTH = 8, 1.5
"""The MIP looks for a solution after so many tree nodes, and whenever they have grown by this factor."""
_MIP_SHARE = 0.25
"""Of the time that is left."""


@dataclass(order=True)
class _Open:
    """Among equal bounds the deepest comes first, as it is the nearest to a solution."""

    key: tuple[float, int, int]
    bound: float = field(compare=False)
    restrictions: Restrictions = field(compare=False)
    basis: Basis = field(compare=False)
    margin: float = field(compare=False)
    """Of the last arcs that an ancestor dropped."""


class Tree:
    def __init__(self, iterations: Iterations, basis: Basis) -> None:
        """`basis` is that of the root's LP, which has been solved."""
        self._iterations, self._state = iterations, iterations.state
        self._splitter = Splitter(iterations.pool)
        assert self._state.root.optimum
        self._root = self._state.root.optimum
        self._open: list[_Open] = []
        self._least_closed = math.inf
        """The least bound of a leaf, or of a solution with a dropped arc."""
        self._used: set[int] = set()
        """The columns of the LPs' solutions."""
        self._add(self._state.root.bound, iterations.unrestricted, basis, math.inf)

    def search(self) -> Iterator[Record]:
        state, switch, solved, next_mip = self._state, self._iterations.switch, 0, float(_FIRST_MIP)
        while self._open and not (switch.reason() or state.settled):
            yield from self._solve(heapq.heappop(self._open))
            state.tree_bound = min([self._least_closed, *(each.bound for each in self._open[:1])])
            solved += 1
            if solved >= next_mip and not state.settled:
                next_mip *= _MIP_GROWTH
                self._look_for_a_solution()
        for each in self._open:
            pruned = state.is_proved_by(each.bound)
            state.open_tree_nodes += not pruned
            yield _record(each, "pruned" if pruned else "open", None)

    def _add(self, bound: float, restrictions: Restrictions, basis: Basis, margin: float) -> None:
        restrictions = replace(restrictions, tree_node=self._state.tree_nodes)
        depth = len(restrictions.decisions.listed)
        key = self._iterations.bounds.rounded_up(bound), -depth, -self._state.tree_nodes
        heapq.heappush(self._open, _Open(key, bound, restrictions, basis, margin))
        self._state.tree_nodes += 1

    def _solve(self, node: _Open) -> Iterator[Record]:
        lp, finished = yield from self._solve_lp(node)
        node.bound, optimum = math.inf if lp.infeasible else max(node.bound, lp.bound), lp.optimum
        is_whole = optimum is not None and whole(optimum.counts) is not None
        outcome: Outcome
        if lp.infeasible:
            outcome = "infeasible"
        elif self._state.is_proved_by(node.bound):
            outcome = "integer" if is_whole else "pruned"
        elif self._iterations.switch.reason():
            outcome = "open"
            self._state.open_tree_nodes += 1
        elif finished and optimum and not (is_whole or lp.unmet):
            yield self._split(node, lp, optimum)
            return
        else:
            outcome = "unproved"
        self._least_closed = min(self._least_closed, node.bound)
        yield _record(node, outcome, optimum)

    def _solve_lp(self, node: _Open) -> Generator[Step, None, tuple[Lp, bool]]:
        """What it found, and whether nothing went wrong."""
        iterations, master = self._iterations, self._iterations.master
        master.branch(node.restrictions, node.basis, self._root.duals)
        if not node.restrictions.decisions.listed:
            # Its LP is known, and the master is solved only to be probed.
            with suppress(Stuck, Unbounded):
                iterations.solve_master()
            return self._state.root, True
        solver = LpSolver(iterations, lp := Lp(), lambda: iterations.switch.reason() is not None)
        try:
            yield from solver.solve()
        except InputError:
            # A decision's dual can make a cycle pay for ever, which is no fault of the input.
            return lp, False
        return lp, not solver.trouble

    def _split(self, node: _Open, lp: Lp, optimum: Optimum) -> TreeNode:
        master, cost, parent = self._iterations.master, self._state.upper_bound, node.restrictions.tree_node
        assert parent is not None
        self._used.update(optimum.counts)
        basis = master.basis()
        count, value = self._splitter.choose(master, optimum, math.inf if cost is None else cost - node.bound)
        dropped = self._drop_arcs(node, lp)
        for lower, upper in ((0, math.floor(value)), (math.floor(value) + 1, math.inf)):
            listed = (*node.restrictions.decisions.listed, Decision(parent, count, lower, upper))
            decisions = Decisions(self._iterations.pool, listed)
            self._add(node.bound, replace(node.restrictions, decisions=decisions), basis, node.margin)
        split = Split(self._iterations.pool.by_network(count.arcs), count.column)
        return _record(node, "branched", optimum, split, dropped)

    def _drop_arcs(self, node: _Open, lp: Lp) -> Dropped | None:
        """Those on which every path's reduced cost would lift the bound to the best solution's cost."""
        iterations, restrictions, cost = self._iterations, node.restrictions, self._state.upper_bound
        if cost is None or lp.duals is None:
            return None
        prices = restrictions.prices(lp.duals)
        if any(each.bounded for each in prices):
            return None
        margin = iterations.bounds.bound_that_proves(cost) - lp.base
        if margin == math.inf or margin > _NARROWER * node.margin:
            return None
        node.margin = margin
        useless = np.concatenate(
            [each.useless_arcs(prices[each.network], margin) for each in iterations.subproblems]
        )
        if not useless.any():
            return None
        node.restrictions = replace(
            restrictions, dropped=useless if restrictions.dropped is None else useless | restrictions.dropped
        )
        self._least_closed = min(self._least_closed, lp.base + margin)
        return Dropped(iterations.pool.by_network(np.flatnonzero(useless)), lp.iteration, margin)

    def _look_for_a_solution(self) -> None:
        iterations, state = self._iterations, self._state
        if seconds := min(iterations.settings.mip_time, _MIP_SHARE * iterations.switch.left):
            pool, switch = iterations.pool, iterations.switch
            for counts in mip.improve(pool, self._root, state.best, switch, seconds, self._used):
                state.consider(counts)


def _record(
    node: _Open,
    outcome: Outcome,
    optimum: Optimum | None,
    split: Split | None = None,
    dropped: Dropped | None = None,
) -> TreeNode:
    decisions, number = node.restrictions.decisions.listed, node.restrictions.tree_node
    last = decisions[-1] if decisions else None
    return TreeNode(
        tree_node=number or 0,
        parent=last.parent if last else None,
        decision=last.text if last else None,
        lower=last.lower if last else 0.0,
        upper=last.upper if last else math.inf,
        outcome=outcome,
        bound=node.bound,
        objective=optimum.objective if optimum else None,
        split=split,
        dropped=dropped,
    )
