"""Section 5.8: starting cells narrower than any step round a cycle, so that no cycle of cells is left."""

import numpy as np

from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Corners
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import MAPPED

_MOST_SLABS = 2_000_000
"""The most cells that --presplit starts from."""


def presplit(network: CostedNetwork) -> list[Corners]:
    """Each window is cut on one resource into slabs of one width, the last taking the rest."""
    import networkx as nx

    net, out, nodes = network.net, network.out, network.prepared.nodes
    tail = np.repeat(np.arange(nodes), np.diff(out.first))
    usable = network.usable[tail] & network.usable[out.other]
    graph = nx.DiGraph(zip(tail[usable].tolist(), out.other[usable].tolist(), strict=True))
    component = np.zeros(nodes, np.int64)
    for number, members in enumerate(nx.strongly_connected_components(graph)):
        component[list(members)] = number
    cyclic = usable & (component[tail] == component[out.other])
    if not cyclic.any():
        return []
    tail, choices = tail[cyclic], []
    for r in range(len(network.instance.resources)):
        use = out.use[cyclic, r]
        if use.min() > 0 and use.max() < MAPPED and net.upper[tail, r].max() < NO_BOUND:
            width = np.full(nodes, MAPPED)
            np.minimum.at(width, tail, use)
            choices.append((np.maximum(net.upper[:, r] - net.lower[:, r], 0) // width, width, r))
    if not choices:
        raise InputError(
            "--presplit needs a bounded resource with a positive use on every arc of every cycle"
        )
    cuts, width, r = min(choices, key=lambda each: each[0].sum(dtype=float))
    if (total := nodes + cuts.sum(dtype=float)) > _MOST_SLABS:
        raise InputError(f"--presplit would make {total:,.0f} cells, and the limit is {_MOST_SLABS:,}")
    node = np.repeat(np.arange(nodes, dtype=np.int32), cuts)
    corner = network.prepared.net.upper[node]
    corner[:, r] = net.lower[node, r] + (np.cumsum(cuts)[node] - np.arange(len(node))) * width[node] - 1
    return [Corners(node, corner)]
