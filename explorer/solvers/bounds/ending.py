"""The sink's charge, as the staircase from which a completion bound starts."""

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.formulas import RESOURCE
from explorer.model.instance import constraints_of
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.formulas import charge_node

_MOST_STEPS = 512


def charged_at_the_end(network: CostedNetwork) -> Flags:
    """The resources with which the sink's charge grows."""
    charge = constraints_of(network.instance).rules.node_charges.get(network.net.sink)
    return np.isin(np.arange(network.width), list(charge.reads(RESOURCE)) if charge else [])


def ending(network: CostedNetwork, r: int, budget: Budget) -> tuple[Fixed, Floats] | None:
    """Until which value of resource r each step lasts, and what the charge then exceeds its least by."""
    net, prepared = network.net, network.prepared
    if not (charged_at_the_end(network)[r] and network.usable[net.sink]):
        return None
    least, most = int(prepared.earliest[net.sink, r]), int(net.upper[net.sink, r])
    # Where paths hold only multiples of a unit, a step for each loses nothing.
    unit = max(int(np.gcd.reduce(np.append(prepared.into.use[:, r], net.lower[:, r] - least))), 1)
    steps = min(_MOST_STEPS, len(net.order) + 32, budget.most_labels(network.width) // 2 + 1)
    unit *= (most - least) // unit // steps + 1
    since = np.arange(least, most + 1, unit)
    points = np.tile(prepared.earliest[net.sink], (len(since), 1))
    points[:, r] = since
    assert net.rules
    charge_node(net.rules, net.sink, points, charge := np.empty(len(since)))
    rises = np.append(True, charge[1:] > charge[:-1])
    return np.append(since[rises][1:] - 1, most), charge[rises] - charge[0]
