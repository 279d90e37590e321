"""The arcs that the paths under a cutoff may take."""

from explorer.model.arrays import Flags
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.solvers.compiled.budget import Budget, Stopped
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.labels.endless_cycles import EndlessCycle
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.network.prepared import prepare


def useful_arcs(instance: Instance, cutoff: float, budget: Budget) -> Flags | None:
    """By arc, false only if no path under `cutoff` takes it. None if that was not found out."""
    budget.resume()
    network = CostedNetwork(instance, prepare(instance))
    network.tighten()
    try:
        chain = Chain.under(network, budget, cutoff)
        return chain.forward.useful_arcs(chain.backward) if chain.backward else None
    except (Stopped, EndlessCycle, InputError):
        # These passes also extend labels that a search for the cheapest path never makes.
        return None
