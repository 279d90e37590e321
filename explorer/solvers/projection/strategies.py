"""Section 4.3.5's ways to read a subgradient off a pass of APD-L."""

import numpy as np

from explorer.model.arrays import Array, Floats, Ints
from explorer.model.fixed import SCALE
from explorer.solvers.labels.arrivals import ways_to_the_sink
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.projection.penalised import Penalties


def subgradient(state: Labelling, penalties: Penalties, strategy: str) -> Floats:
    """T - b in users' units, with a row per node or per arc."""
    instance, labels, count = state.network.instance, state.labels, state.count
    upper, per_arc = penalties.upper, penalties.per_arc
    rows = len(instance.tail) if per_arc else len(upper)
    owner = labels.arc[:count] if per_arc else labels.node[:count]
    excess = (labels.resources[:count] - upper[labels.node[:count]]) / SCALE
    if strategy.startswith("3"):
        return _backward(state, penalties, strategy, rows, owner, excess)
    kept = np.flatnonzero((labels.dominated[:count] < 0) & (owner >= 0))
    largest = _largest(rows, owner[kept], excess[kept])
    if strategy == "1":
        return largest
    violations = np.maximum(penalties.excess, 0) / SCALE
    if not per_arc:
        violations = np.column_stack([np.bincount(instance.head, each, rows) for each in violations.T])
    # Where nothing is violated the kept labels' slack lets the multiplier fall again.
    return np.where(violations > 0, violations, largest)


def _largest(rows: int, owner: Array, excess: Floats) -> Floats:
    largest = np.full((rows, excess.shape[1]), -np.inf)
    np.maximum.at(largest, owner, excess)
    return np.where(np.isfinite(largest), largest, 0.0)


def _backward(
    state: Labelling, penalties: Penalties, strategy: str, rows: int, owner: Ints, excess: Floats
) -> Floats:
    """Walk back from the sink, the worst violator first, and take the violations on the way.

    3a follows only the paths that violate a window at the sink. 3a and 3b settle a node by the first path
    that violates its window, 3c by the one that violates it most.
    """
    found, _, values = ways_to_the_sink(state, np.inf)
    at_sink = (values - penalties.upper[state.net.sink]) / SCALE
    worst = np.argsort(-at_sink.max(axis=1), kind="stable")
    if strategy == "3a":
        worst = worst[at_sink[worst].max(axis=1) > 0]
    rank = np.full(state.count, np.inf)
    label, place = found[worst, 0], np.arange(len(worst), dtype=float)
    while len(label):
        np.minimum.at(rank, label, place)
        label = np.unique(label[label > 0])
        label, place = state.labels.parent[label], rank[label]

    walked = np.flatnonzero(np.isfinite(rank) & (owner >= 0))
    ends = found[worst, 1] if penalties.per_arc else np.full(len(worst), state.net.sink)
    order = np.argsort(np.concatenate([np.arange(len(worst)), rank[walked]]), kind="stable")
    owners = np.concatenate([ends, owner[walked]])[order]
    violations = np.maximum(np.concatenate([at_sink[worst], excess[walked]]), 0)[order]
    if strategy == "3c":
        return _largest(rows, owners, violations)
    slope = np.zeros((rows, excess.shape[1]))
    for r, column in enumerate(violations.T):
        settled, first = np.unique(owners[column > 0], return_index=True)
        slope[settled, r] = column[column > 0][first]
    return slope
