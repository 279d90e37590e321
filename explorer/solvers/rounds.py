"""Which method each round of a search runs, and on which network."""

from collections.abc import Callable

import numpy as np

from explorer.model.errors import InputError, notice
from explorer.model.instance import Instance, constraints_of, has_rules, question_of, visit_rules_of
from explorer.model.options import DEFAULT, PROJECTING, REFINING, Options, first_of
from explorer.model.places import position_of
from explorer.model.records import Corners, Trace
from explorer.model.repeats import forbidden_repeats, limits_repeats
from explorer.solvers.adbs.refinement import Refinement
from explorer.solvers.apd.bounded import BoundedLabelling
from explorer.solvers.apd.plain import PlainLabelling
from explorer.solvers.compiled.budget import ENDLESS, Budget, Stopped
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.elementary.methods import Heuristic, Remembering, minimums_to_space
from explorer.solvers.elementary.relaxation import LearntCycles
from explorer.solvers.elementary.sparse import Sparse
from explorer.solvers.handover import fastest_exact, work_for_adbs
from explorer.solvers.labels.arrivals import cheapest_by_tail
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.method import Method
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.network.prepared import PreparedNetwork, prepare
from explorer.solvers.projection.passes import LearntMultipliers, Projection
from explorer.solvers.resources.tables import Watched

_PREPARING = 4
"""The work of preparing a network, per arc and resource."""
_FEW_TWO_WAY = 0.1
"""The share of the arcs that have one back. In a routing network nearly all do."""
_FEW_VISIT_RULES = 4
"""Where no cycle pays, going best first is worth more than bit sets for so many."""


def _suits_multipliers(instance: Instance) -> bool:
    """With many resources and few cycles, Lagrangian bounds are worth more than bit sets, which have none."""
    if len(instance.resources) <= 2:
        return False
    tail, head, nodes = instance.tail.astype(np.int64), instance.head.astype(np.int64), len(instance.nodes)
    return bool(np.isin(head * nodes + tail, tail * nodes + head).mean() < _FEW_TWO_WAY)


def endless(instance: Instance, cycle: list[int]) -> InputError:
    names = [repr(instance.nodes[node]) for node in cycle]
    shown = names if len(names) <= 40 else [*names[:30], "...", *names[-2:]]
    later = " (charges after it aside)" * constraints_of(instance).rules.charged
    later += " (cuts aside)" * bool(visit_rules_of(instance).of("cut"))
    return InputError(
        f"the cycle {' -> '.join(shown)} lowers the cost for ever{later}, and no resource stops it; "
        "bound a resource that it uses, or make the instance elementary"
    )


class Rounds:
    """Where forbidden cycles pay, the heuristic comes first, and labelling then remembers nodes in bit sets.

    Otherwise, and wherever there are cells or penalties, each critical node gets a hidden resource. So does
    each visit rule that the best path of a round has broken or left unpaid.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        budget: Budget,
        trace: Trace | None,
        multipliers: LearntMultipliers | None,
        start: Corners | None,
        sweeps: bool,
        learnt: LearntCycles | None,
    ) -> None:
        if options.algorithm in PROJECTING and (has_rules(instance) or visit_rules_of(instance)):
            raise InputError(
                f"{options.algorithm} relaxes only windows on uses and maps, so it takes no formula, charge, "
                "no_wait, max_duration, several windows, cuts, pairs, together or apart; every other "
                "algorithm does"
            )
        self._instance, self._options, self._budget, self._trace = instance, options, budget, trace
        self.multipliers, self._start, self._sweeps = multipliers, start, sweeps
        self._critical: tuple[int, ...] = ()
        self._visit_rules: tuple[int, ...] = ()
        self._chain: Chain | None = None
        self._learnt = learnt
        self._to_all, unordered = question_of(instance).to_all, None if options.in_order else options.via
        via = tuple(position_of(node, instance.nodes, "--via") for node in unordered or ())
        self.stopped_by: str | None = None
        """Why a round's network was not prepared. Its method, on one that lacks rules, must not run."""
        network = self._network(lambda: prepare(instance, via, budget))
        self.first = network = network or CostedNetwork(instance, prepare(instance))
        """With no hidden resource for a critical node or a visit rule."""
        algorithm = "apd" if self._to_all else options.algorithm
        self.algorithm = fastest_exact(network) if algorithm == "auto" else first_of(algorithm)
        self._sparse, self.bit_sets, heuristic = self._plan(network)
        self.method: Method = Heuristic(network, options, budget) if heuristic else self._begin()

    def _plan(self, network: CostedNetwork) -> tuple[Sparse | None, bool, bool]:
        """What passes know of a sparse network, whether labelling has bit sets, and if the heuristic runs."""
        instance, options = self._instance, self._options
        # Passes would not ask a user's dominance rule, and their paths would be taken for its own.
        # They also join and prune for one sink, and not for every node.
        if options.dominates or self._to_all:
            return None, False, False
        ends_in_passes = options.algorithm in (DEFAULT, "auto", "apd", "apd-b") and self._learnt is None
        if ends_in_passes and (sparse := Sparse.of(network)):
            return sparse, True, False
        repeats_pay = limits_repeats(instance) and network.negative_cycle
        count = len(visit_rules_of(instance))
        counts = count > (0 if network.net.acyclic else _FEW_VISIT_RULES)
        bit_sets = (repeats_pay or counts) and not _suits_multipliers(instance)
        wanted = (
            repeats_pay or bit_sets or (count and self.algorithm == "apd-nd") or minimums_to_space(network)
        )
        return None, bit_sets, bool(wanted) and self.algorithm not in PROJECTING

    @property
    def relaxes(self) -> bool:
        """Whether a round's best path may be none of the instance's, or cost more there."""
        return limits_repeats(self._instance) or bool(visit_rules_of(self._instance))

    def needs_another(self, incumbent: float) -> bool:
        """After a whole iteration."""
        method = self.method
        if isinstance(method, Heuristic):
            return self.algorithm != "apd-nd" and self._sweeps
        if isinstance(method, Remembering):
            return method.relaxed
        if self._to_all and self.relaxes:
            return self._watch_every_node(method.labelling)
        settled = method.ended or not method.exact
        if not (settled and self.relaxes and method.best_cost() < cutoff_below(incumbent)):
            return False
        return self._watch(method.labelling.nodes_of(method.best_label()))

    def break_up(self, cycle: list[int]) -> None:
        """An endless cycle needs another round if it is forbidden, and is bad input if not."""
        if not self._watch(2 * cycle[1:]):
            raise endless(self._instance, cycle)

    def hand_over(self) -> None:
        self.algorithm, self._budget.most_work = fastest_exact(self.first), ENDLESS
        notice(
            f"adbs-l has used its budget of work, so {self.algorithm} goes on from its best path; "
            "name the algorithm adbs-l to keep to ADBS"
        )

    def begin_next(self) -> None:
        self.method = self._begin()

    def _watch(self, nodes: list[int]) -> bool:
        """This path's forbidden repeats, and the visit rules that it breaks or pays. Whether any is new."""
        repeated, events = (
            forbidden_repeats(self._instance, nodes),
            visit_rules_of(self._instance).events(nodes),
        )
        rules = sorted({each.rule for each in events}.difference(self._visit_rules))
        self._critical, self._visit_rules = (*self._critical, *repeated), (*self._visit_rules, *rules)
        return bool(repeated or rules)

    def _watch_every_node(self, state: Labelling) -> bool:
        """The repeats of each node's cheapest path, if no allowed one is as cheap. Whether there is any."""
        label, least = cheapest_by_tail(state, relaxed=True)
        repeating = map(state.nodes_of, label[least < cheapest_by_tail(state)[1]].tolist())
        repeated = {node for nodes in repeating for node in forbidden_repeats(self._instance, nodes)}
        self._critical = (*self._critical, *sorted(repeated))
        return bool(repeated)

    def _network(self, prepared: Callable[[], PreparedNetwork]) -> CostedNetwork | None:
        try:
            network = CostedNetwork(self._instance, prepared())
        except Stopped as stop:
            self.stopped_by = str(stop)
            return None
        network.prepared.finish()
        return network

    def _begin(self) -> Method:
        network, options, budget, algorithm = self.first, self._options, self._budget, self.algorithm
        if self.bit_sets and algorithm in ("apd", "apd-b"):
            fresh = self._chain is None
            self._chain = self._chain or Chain(
                network, budget, options.gap or 0.0, algorithm == "apd-b", self._learnt, self._sparse
            )
            return Remembering(self._chain, options, fresh, pricing=self._learnt is not None)
        watching = self._critical or self._visit_rules
        if options.algorithm == DEFAULT and algorithm in REFINING and not watching:
            budget.most_work = budget.work + work_for_adbs(network, self.bit_sets)
        if watching:
            watched = Watched(network.prepared.via, self._visit_rules, self._critical)
            callables = network.prepared.callables
            network = (
                self._network(lambda: PreparedNetwork(self._instance, watched, callables, budget)) or network
            )
            budget.work += network.prepared.use.size * _PREPARING
        if algorithm in REFINING:
            return Refinement(network, options, budget, self._trace, self._start, self._sweeps)
        if algorithm in PROJECTING:
            self.multipliers = LearntMultipliers.after(self.multipliers, network, options)
            return Projection(network, options, budget, self.multipliers)
        return (BoundedLabelling if algorithm == "apd-b" else PlainLabelling)(network, options, budget)
