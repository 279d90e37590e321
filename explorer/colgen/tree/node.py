"""One tree node's LP: it is solved, and then tightened by rounds of cuts and by dropping paths."""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from explorer.colgen.cutting.separator import Separator
from explorer.colgen.iterations import Iterations
from explorer.colgen.lp.solver import LpSolver
from explorer.colgen.master.restrictions import Restrictions
from explorer.colgen.master.simplex import Basis, Optimum, Stuck, Unbounded
from explorer.colgen.state import Lp
from explorer.colgen.tree.dropping import drop
from explorer.model.errors import InputError
from explorer.model.master.cuts import Cut
from explorer.model.master.results import Drop, NewCuts, Record, Round, Step
from explorer.model.options import PROJECTING

_GAIN, _GAIN_BELOW, _WEAK_ROUNDS = 0.03, 0.1, 2
"""A round that closes less of the gap than this, at the root or below, is weak. So many end cutting."""
_WIDEST_GAP = 0.05
"""As a share of the objective. A wider one says more of the best solution than of the cuts."""
_SLOW, _TIMES = 40_000_000, 3
"""An exact search is slow with more work than this, and than so many times the last one's without cuts."""
_TOO_SLOW = 5
"""At so many times that, a round is taken back."""
_TURNS, _SUBSET_TURNS = 8, 2
"""How often a round adds cuts, and subset-row cuts, before it prices exactly."""
_NARROWER = 0.7
"""Paths are dropped again once the margin is this share of the last one."""
_CAP = 0.15
"""In routing, the share of their mean by which duals may at first pass those before the cuts."""
_FEW = 5
"""Cuts, that are not worth another turn."""


@dataclass
class Node:
    bound: float
    restrictions: Restrictions
    basis: Basis
    margin: float = math.inf
    """At which paths were last looked for to drop, here or above."""


class NodeSolver:
    def __init__(self, iterations: Iterations) -> None:
        self._iterations, self._state, self._master = iterations, iterations.state, iterations.master
        assert self._state.root.optimum
        self._root_duals, settings = self._state.root.optimum.duals, iterations.settings
        self._separator = None if settings.no_cuts else Separator(iterations.pool)
        self._prices_cuts = not any(each.options.algorithm in PROJECTING for each in settings.stages())
        self._slow = max(_SLOW, _TIMES * iterations.exact_work)
        self._rounds = 0
        self.least_dropped = math.inf
        """The least that a solution with a dropped path can cost."""

    def solve(self, node: Node) -> Generator[Record, None, Lp]:
        """It leaves the master as the node's last LP, solved, and that LP's basis in the node."""
        is_root, weak = not node.restrictions.decisions.listed, 0
        self._master.branch(first := node.restrictions, node.basis, self._root_duals)
        lp = self._solved_again(self._state.root) if is_root else (yield from self._solve_lp(node))
        while self._is_open(node) and lp.is_fractional:
            assert lp.optimum
            node.basis, had_list = self._master.basis(), node.restrictions.listed is not None
            # Capacity cuts narrow the margin so much that dropping before the first would be in vain.
            if self._rounds or not self._violated(node.restrictions, lp.optimum, subsets=False):
                yield from self._drop(node, lp)
            if new_list := not had_list and node.restrictions.listed is not None:
                cuts = self._unforgetting(node)
            elif weak >= _WEAK_ROUNDS or not (cuts := self._violated(node.restrictions, lp.optimum)):
                break
            if not (after := (yield from self._round(node, lp.optimum, cuts))):
                break
            weak = 0 if new_list else weak + self._is_weak(lp.optimum, after.optimum, is_root)
            lp = after
        if self._is_open(node) and lp.is_fractional and self._master.restrictions is not first:
            # A round may have been taken back, or have left caps on the duals.
            self._master.branch(node.restrictions, node.basis, self._root_duals)
            self._solved_again(lp)
        return lp

    def _is_open(self, node: Node) -> bool:
        return not (self._state.is_proved_by(node.bound) or self._iterations.switch.reason())

    def _is_weak(self, before: Optimum, after: Optimum | None, is_root: bool) -> bool:
        cost, value = self._state.upper_bound, before.objective
        gap = min(math.inf if cost is None else cost - value, _WIDEST_GAP * abs(value))
        return not after or after.objective - value <= (_GAIN if is_root else _GAIN_BELOW) * max(gap, 0)

    def _drop(self, node: Node, lp: Lp) -> Iterator[Record]:
        cost, restrictions = self._state.upper_bound, node.restrictions
        margin = math.inf if cost is None else self._iterations.bounds.bound_that_proves(cost) - lp.base
        is_due = margin < (_NARROWER * node.margin if restrictions.listed is None else math.inf)
        if lp.duals is None or not is_due:
            return
        node.margin = margin
        node.restrictions, arcs = drop(self._iterations, restrictions, lp.duals, margin)
        if node.restrictions is not restrictions:
            self.least_dropped, listed = min(self.least_dropped, lp.base + margin), node.restrictions.listed
            assert restrictions.tree_node is not None
            size = None if listed is None else len(listed)
            yield Drop(restrictions.tree_node, lp.iteration, self._state.iterations, margin, arcs, size)

    def _violated(self, restrictions: Restrictions, optimum: Optimum, subsets: bool = True) -> list[Cut]:
        if not self._separator:
            return []
        cuts, forgets = self._separator.capacity_cuts(optimum.counts), restrictions.listed is None
        affordable = not forgets or (self._prices_cuts and self._iterations.exact_work < self._slow)
        if subsets and affordable and (len(cuts) < _FEW or restrictions.cuts):
            cuts += self._separator.subset_cuts(optimum.counts, [*restrictions.cuts.values()], forgets)
        return cuts

    def _unforgetting(self, node: Node) -> list[Cut]:
        """Memory costs a list nothing."""
        binding = (cut for number, cut in node.restrictions.cuts.items() if node.basis.binds(number))
        return [each._replace(memory=None) for each in binding if each.memory]

    def _round(self, node: Node, optimum: Optimum, cuts: list[Cut]) -> Generator[Record, None, Lp | None]:
        """The LP with these cuts, and more that turn up before exact pricing. None if it is taken back."""
        iterations, restrictions, basis = self._iterations, node.restrictions, node.basis
        self._rounds, first, added = self._rounds + 1, self._state.iterations, 0
        subsets, before, duals = _SUBSET_TURNS, optimum.objective, optimum.duals
        for _ in range(_TURNS if iterations.first_stage and restrictions.listed is None else 1):
            restrictions, added = (yield from self._with(restrictions, basis, cuts)), added + len(cuts)
            self._master.branch(restrictions, basis, self._root_duals)
            if iterations.routes and restrictions.listed is None:
                self._master.cap(duals, _CAP)
            subsets -= any(each.kind == "subset-row" for each in cuts)
            if not iterations.first_stage:
                break
            rough = yield from self._solve_lp(node, roughly=True)
            value = rough.optimum.objective if rough.optimum else math.inf
            if not (rough.is_fractional and rough.optimum) or self._state.is_proved_by(value):
                break
            if len(cuts := self._violated(restrictions, rough.optimum, subsets > 0)) < _FEW:
                break
            basis, duals = self._master.basis(), rough.optimum.duals
        iterations.most_work = int(_TOO_SLOW * self._slow)
        lp = yield from self._solve_lp(node)
        iterations.most_work = None
        after = (
            lp.optimum.objective if lp.optimum and not (lp.trouble or iterations.switch.reason()) else None
        )
        assert restrictions.tree_node is not None
        sizes = added, len(restrictions.cuts)
        yield Round(self._rounds, restrictions.tree_node, first, *sizes, before, after, bool(lp.trouble))
        if lp.trouble:
            return None
        node.restrictions = restrictions
        return lp

    def _with(
        self, restrictions: Restrictions, basis: Basis, cuts: list[Cut]
    ) -> Generator[Record, None, Restrictions]:
        """With these cuts, and without the slack ones."""
        assert self._separator
        known, replaced = len(self._separator.numbers), {each._replace(memory=None) for each in cuts}
        kept = {
            number: cut
            for number, cut in restrictions.cuts.items()
            if basis.binds(number) and cut._replace(memory=None) not in replaced
        }
        added = self._separator.numbered(cuts)
        self._state.cuts = len(self._separator.numbers)
        uncounted = [at for at, each in enumerate(self._iterations.pool.node_tasks) if not each.counts]
        new = {number: cut for number, cut in added.items() if number >= known}
        yield NewCuts(self._rounds, new, uncounted)
        return replace(restrictions, cuts=dict(sorted((kept | added).items())))

    def _solve_lp(self, node: Node, roughly: bool = False) -> Generator[Step, None, Lp]:
        """The master's, as that stands."""
        iterations, lp = self._iterations, Lp()
        solver = LpSolver(iterations, lp, lambda: iterations.switch.reason() is not None, roughly)
        try:
            yield from solver.solve()
        except InputError as error:
            # A decision's dual can make a cycle pay for ever, which is no fault of the input.
            lp.trouble = str(error)
        node.bound = math.inf if lp.infeasible else max(node.bound, lp.bound)
        if node.restrictions.tree_node == 0:
            self._state.tree_bound = min(node.bound, self.least_dropped)
        return lp

    def _solved_again(self, lp: Lp) -> Lp:
        """The LP is known, and the master is solved only to go on from there."""
        with suppress(Stuck, Unbounded):
            self._iterations.solve_master()
        return lp
