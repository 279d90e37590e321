"""The arcs that the paths under a cutoff may take."""

import numpy as np

from explorer.model.arrays import Flags
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.solvers.alternatives.enumeration import Enumeration, completion_bounds
from explorer.solvers.compiled.budget import ENDLESS, SPENT, Budget, Stopped
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.elementary.relaxation import Relaxation
from explorer.solvers.labels.endless_cycles import EndlessCycle
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.network.prepared import prepare

_FEW = 2
"""Resources."""
_TURN = 20_000_000
"""The work that an enumeration gets at a time."""


def arcs_under(instance: Instance, cutoff: float, budget: Budget) -> Flags:
    """By arc, false only if no path under `cutoff` takes it. If it is stopped, every open arc is kept.

    Completion bounds take the place of passes where those would have too many labels.
    """
    budget.resume()
    network = CostedNetwork(instance, prepare(instance))
    network.tighten()
    try:
        by_bounds = not network.negative_cycle and (network.width > _FEW or not network.net.acyclic)
        if by_bounds and (bounds := completion_bounds(network, budget, cutoff)):
            # Among several tight resources dominance costs more than it saves, and elsewhere it is needed.
            both = [
                Enumeration(network, budget, Relaxation(network), bounds, n, cutoff) for n in (1, ENDLESS)
            ]
            return _first_to_end(both, budget).promising
        chain = Chain.under(network, budget, cutoff)
        if chain.backward:
            return chain.forward.useful_arcs(chain.backward)
    except (Stopped, EndlessCycle, InputError):
        pass  # These passes also extend labels that a search for the cheapest path never makes.
    return np.asarray(instance.cost < np.inf)


def _first_to_end(running: list[Enumeration], budget: Budget) -> Enumeration:
    while True:
        labels, budget.most_work = running.pop(0), budget.work + _TURN
        try:
            labels.take(ENDLESS)
        except Stopped as stop:
            if str(stop) == SPENT:
                running.append(labels)
            elif not running:
                raise
        else:
            return labels
