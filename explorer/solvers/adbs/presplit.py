"""Section 5.8: starting cells narrower than any step round a cycle, so that no cycle of cells is left."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND
from explorer.solvers.network.arrays import MAPPED
from explorer.solvers.network.costed import CostedNetwork

_MOST_SLABS = 2_000_000


class Slabs(NamedTuple):
    """Node i's window cut on one resource into cells[i] slabs of width[i], the last taking the rest."""

    resource: int
    cells: Fixed
    width: Fixed


def presplit(network: CostedNetwork) -> Slabs | None:
    """None on a network without cycles."""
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
        return None
    tail, choices = tail[cyclic], []
    for r in range(len(network.instance.resources)):
        use = out.use[cyclic, r]
        if use.min() > 0 and use.max() < MAPPED and net.upper[tail, r].max() < NO_BOUND:
            width = np.full(nodes, MAPPED)
            np.minimum.at(width, tail, use)
            choices.append(Slabs(r, np.maximum(net.upper[:, r] - net.lower[:, r], 0) // width + 1, width))
    if not choices:
        raise InputError(
            "--presplit needs a bounded resource with a positive use on every arc of every cycle"
        )
    slabs = min(choices, key=lambda each: each.cells.sum(dtype=float))
    if (total := slabs.cells.sum(dtype=float)) > _MOST_SLABS:
        raise InputError(f"--presplit would make {total:,.0f} cells, and the limit is {_MOST_SLABS:,}")
    return slabs
