"""Minimums on a path's total, which uses that were rounded down would miss."""

import math

import numpy as np

from explorer.model.arrays import Amounts
from explorer.model.fixed import SCALE, as_fraction
from explorer.model.instance import Instance


def eased_minimums(instance: Instance, given: Amounts) -> dict[int, int]:
    """Each minimum, less the most that a path's total can have lost of the `given` uses."""
    eased = {}
    for r, least in instance._at_least.items():
        use = instance._use[:, r]
        lost = np.zeros(len(use))
        for arc in np.flatnonzero((given[:, r] != use / SCALE) | (np.abs(use) > 2**50)).tolist():
            lost[arc] = float(as_fraction(given[arc, r]) * SCALE - int(use[arc]))
        lost[lost < 1e-4] = 0  # noise
        at_nodes = np.zeros(len(instance.nodes))
        np.maximum.at(at_nodes, instance.tail, lost)
        loss = float(at_nodes.sum())
        if loss and use.min() >= 0 and use[lost > 0].min() >= SCALE // 1000:
            # A share of the total bounds the loss of a walk too, however often it repeats a node.
            share = max(least, 0) * float((lost / np.maximum(use + lost, 1)).max())
            loss = min(loss, share) if never_repeats(instance) else share
        eased[r] = least - math.ceil(loss)
    return eased


def never_repeats(instance: Instance) -> bool:
    """Whether no path can visit a node twice."""
    if instance.elementary:
        return True
    import networkx as nx

    onward = instance.tail != instance._sink
    arcs = zip(instance.tail[onward].tolist(), instance.head[onward].tolist(), strict=True)
    return bool(nx.is_directed_acyclic_graph(nx.DiGraph(arcs)))
