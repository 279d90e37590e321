"""The selection rules: for which entries of B a sweep splits.

A rule may refuse an entry (`judge`), and may split only for the arcs into a node that rank best.
A user's rule takes the place of that ranking, in offers.py.
"""

import numpy as np

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.model.options import Options
from explorer.model.outcomes import DELTA, NO_LABEL, NODE_GAP, SPLIT
from explorer.solvers.compiled.jit import step
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.sets import cheapest_under
from explorer.solvers.resources.arrays import Arcs

# How the arcs into a node are ranked.
UNRANKED, FIRST_MET, ARC_COST, REDUCED_COST, OWN = range(5)

CHOSEN = -np.inf
"""The score of an arc that the rule has taken."""
_LEAST_SCORE = -1e308


class Rule(Scalars):
    ranking: int = UNRANKED
    quota: int = 1
    """The ranked arcs that a node may take in one sweep."""
    heuristic: bool = False
    """It knows F_i(g), and splits until the mark fits. Ours then need a label within g."""
    delta: float = 0.0
    bounded: bool = False
    """Whether it has the bound filter."""
    rising: bool = False
    """Whether the filter's target starts below the incumbent."""
    node_gap: float = 0.0


def rule_for(options: Options) -> Rule:
    quota, node_gap = options.arcs_per_node or 1, options.node_gap or 0.0
    match options.algorithm:
        case "adbs" if options.select:
            return Rule(ranking=OWN, quota=0, heuristic=True)
        case "adbs":  # section 5.7
            return Rule(ranking=FIRST_MET if options.arcs_per_node else UNRANKED, quota=quota)
        case "adbs-i":  # section 5.10
            return Rule(ranking=ARC_COST, quota=quota, heuristic=True)
        case "adbs-d":  # section 6.2
            return Rule(
                ranking=REDUCED_COST,
                quota=quota,
                heuristic=True,
                delta=options.delta or 0.0,
                bounded=options.bound_filter,
                node_gap=node_gap,
            )
        case _:  # adbs-l, section 6.3
            return Rule(bounded=True, rising=True, node_gap=node_gap)


@step
def judge(
    rule: Rule, space: Workspace, value: float, gap: float, tail: int, cost: float, g: Fixed
) -> tuple[int, float, float]:
    """The outcome of an entry of B, if its arc is taken, with its F_i(g) and reduced cost.

    `value` is V at the arc's head, and `gap` is V - L there.
    """
    if rule.node_gap and gap <= rule.node_gap:
        return NODE_GAP, np.nan, np.nan
    if not rule.heuristic:
        return SPLIT, np.nan, np.nan
    fitting = cheapest_under(space, tail, g)
    if fitting < 0:
        return SPLIT if rule.ranking == OWN else NO_LABEL, np.inf, np.inf
    dual = space.labels.cost[fitting]
    reduced = cost + dual - value
    return DELTA if rule.ranking == REDUCED_COST and reduced >= rule.delta else SPLIT, dual, reduced


@step
def score(rule: Rule, cost: float, reduced: float) -> float:
    """An arc ranks by the lowest score of its entries, and among equals by its place."""
    return max(
        reduced if rule.ranking == REDUCED_COST else cost if rule.ranking == ARC_COST else 0.0, _LEAST_SCORE
    )


@step
def take_arcs(rule: Rule, into: Arcs, scores: Floats, taken: Ints, node: int) -> None:
    """Take the best-scored arcs into the node, up to its quota for this sweep."""
    while taken[node] < rule.quota:
        best, least = -1, np.inf
        for a in range(into.first[node], into.first[node + 1]):
            if CHOSEN < scores[a] < least:
                best, least = a, scores[a]
        if best < 0:
            return
        scores[best] = CHOSEN
        taken[node] += 1
