"""Branch-and-price: the open tree node of least bound is solved, and then closed or split in two."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace

from explorer.colgen.improving import Improver
from explorer.colgen.iterations import Iterations
from explorer.colgen.master import mip
from explorer.colgen.master.columns import whole
from explorer.colgen.master.decisions import Decision, Decisions
from explorer.colgen.master.simplex import Basis, Optimum
from explorer.colgen.tree.node import Node, NodeSolver
from explorer.colgen.tree.splitting import Splitter
from explorer.model.master.results import Outcome, Record, Round, Split, TreeNode

_FIRST_MIP, _MIP_GROWTH = 8, 1.5
"""The MIP looks for a solution after so many tree nodes, and whenever they have grown by this factor."""
_MIP_SHARE = 0.25
"""Of the time that is left."""


class Tree:
    def __init__(self, iterations: Iterations, basis: Basis, improver: Improver) -> None:
        """`basis` is that of the root's LP, which has been solved."""
        self._iterations, self._state, self._improver = iterations, iterations.state, improver
        self._splitter = Splitter(iterations.pool)
        assert self._state.root.optimum
        self._root = self._state.root.optimum
        self._solver = NodeSolver(iterations)
        self._open: list[tuple[tuple[float, int, int], Node]] = []
        self._least_closed = math.inf
        """The least bound of a leaf."""
        self._used: set[int] = set()
        """The columns of the LPs' solutions."""
        self._next_mip = float(_FIRST_MIP)
        self._add(Node(self._state.root.bound, iterations.unrestricted, basis))

    def search(self) -> Iterator[Record]:
        state, switch, solved = self._state, self._iterations.switch, 0
        while self._open and not (switch.reason() or state.settled):
            for record in self._solve(heapq.heappop(self._open)[1]):
                yield record
                yield from self._improver.take_turn() if isinstance(record, Round | TreeNode) else ()
            least_open = [each.bound for _, each in self._open[:1]]
            state.tree_bound = min(self._least_closed, self._solver.least_dropped, *least_open)
            solved += 1
            if solved >= self._next_mip and not (state.settled or self._improver.only_anneals):
                self._next_mip *= _MIP_GROWTH
                self._solve_the_mip()
        for _, each in self._open:
            pruned = state.is_proved_by(each.bound)
            state.open_tree_nodes += not pruned
            yield _record(each, "pruned" if pruned else "open", None)

    def _add(self, node: Node) -> None:
        """Among equal bounds the deepest comes first, as it is the nearest to a solution."""
        number, depth = self._state.tree_nodes, len(node.restrictions.decisions.listed)
        node.restrictions = replace(node.restrictions, tree_node=number)
        heapq.heappush(self._open, ((self._iterations.bounds.rounded_up(node.bound), -depth, -number), node))
        self._state.tree_nodes += 1

    def _solve(self, node: Node) -> Iterator[Record]:
        lp = yield from self._solver.solve(node)
        optimum = lp.optimum
        outcome: Outcome
        if node.bound == math.inf:
            outcome = "infeasible"
        elif self._state.is_proved_by(node.bound):
            outcome = "integer" if optimum and whole(optimum.counts) is not None else "pruned"
        elif self._iterations.switch.reason():
            outcome = "open"
            self._state.open_tree_nodes += 1
        elif optimum and lp.is_fractional:
            yield self._split(node, optimum)
            return
        else:
            outcome = "unproved"
        self._least_closed = min(self._least_closed, node.bound)
        yield _record(node, outcome, optimum)

    def _split(self, node: Node, optimum: Optimum) -> TreeNode:
        master, cost, parent = self._iterations.master, self._state.upper_bound, node.restrictions.tree_node
        assert parent is not None
        self._used.update(optimum.counts)
        count, value = self._splitter.choose(master, optimum, math.inf if cost is None else cost - node.bound)
        for lower, upper in ((0, math.floor(value)), (math.floor(value) + 1, math.inf)):
            listed = (*node.restrictions.decisions.listed, Decision(parent, count, lower, upper))
            decisions = Decisions(self._iterations.pool, listed)
            self._add(replace(node, restrictions=replace(node.restrictions, decisions=decisions)))
        return _record(
            node, "branched", optimum, Split(self._iterations.pool.by_network(count.arcs), count.column)
        )

    def _solve_the_mip(self) -> None:
        iterations, state = self._iterations, self._state
        if seconds := min(iterations.settings.mip_time, _MIP_SHARE * iterations.switch.left):
            pool, switch = iterations.pool, iterations.switch
            for counts in mip.improve(pool, self._root, state.best, switch, seconds, self._used):
                state.consider(counts)


def _record(node: Node, outcome: Outcome, optimum: Optimum | None, split: Split | None = None) -> TreeNode:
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
    )
