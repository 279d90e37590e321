"""Dropping the paths whose reduced cost would lift a tree node's bound to the best solution's cost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.colgen.iterations import Iterations
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.listed import Listed
from explorer.colgen.master.restrictions import Restrictions
from explorer.model.arrays import Floats
from explorer.model.master.results import ArcSet
from explorer.solvers.alternatives.under import PathsUnder

_MOST_COLUMNS, _MOST_LABELS = 500_000, 2_000_000
"""Of a list, and for making one network's part of it."""
_WORTH_A_LIST = 10_000_000
"""The work of exact pricing before there is any, so that the proofs of small problems rest on none."""
_SEARCHES = 10
"""Looking for the paths under a margin may take the work of so many exact searches."""
_SHORTER = 0.8
"""A list is cut down if only this share of it is left."""


def drop(
    iterations: Iterations, restrictions: Restrictions, duals: Floats, margin: float
) -> tuple[Restrictions, ArcSet | None]:
    """With a list if one can be made, or else without some arcs, which it returns; or the very same."""
    if (listed := restrictions.listed) is not None:
        kept = restrictions.listed_under(duals, margin)
        is_shorter = kept.sum() <= _SHORTER * len(listed)
        return replace(restrictions, listed=listed.only(kept)) if is_shorter else restrictions, None
    prices = restrictions.prices(duals)
    if any(each.bounded for each in prices):
        return restrictions, None
    work = _SEARCHES * iterations.exact_work
    under = iterations.each(
        lambda each: each.paths_under(prices[each.network], margin, work), iterations.subproblems
    )
    may_list = iterations.may_list and iterations.all_exact_work >= _WORTH_A_LIST
    if may_list and (listed := list_of(under, restrictions)) is not None:
        return replace(restrictions, listed=listed), None
    if not (useless := np.concatenate([each.useless_arcs() for each in under])).any():
        return restrictions, None
    dropped = useless if restrictions.dropped is None else useless | restrictions.dropped
    return replace(restrictions, dropped=dropped), iterations.pool.by_network(np.flatnonzero(useless))


def list_of(under: Sequence[PathsUnder], restrictions: Restrictions) -> Listed | None:
    """Of these paths, by network. None if they are too many.

    One path may stand for the others through its nodes if it costs no more, and if the problem's rows and the
    decisions cannot tell them apart. Cuts may, but the solution that it then makes keeps them like any other.
    """
    pool, batches = restrictions.stated.pool, list[Batch]()
    counted = [each.counted.arcs for each in restrictions.decisions.listed if each.upper]
    for at, (paths, network) in enumerate(zip(under, pool.problem.networks, strict=True)):
        one_per_set = network.instance.elementary and not (
            pool.problem.links or pool.node_tasks[at].unseen.any()
        )
        own = np.arange(*pool.first_arc[at : at + 2])
        terms = [network.instance.cost, *(np.isin(own, arcs) for arcs in counted if one_per_set)]
        room = _MOST_COLUMNS - sum(len(each.key) for each in batches)
        if (listing := paths.listed(np.column_stack(terms), one_per_set, room, _MOST_LABELS)) is None:
            return None
        batches.append(Batch.along_arcs(pool, at, *listing))
    return Listed(pool, Batch.joined(batches))
