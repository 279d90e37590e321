"""For a master, the paths whose reduced cost is under a margin: their arcs, or a list of them."""

import math
from contextlib import suppress
from copy import copy
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.repeats import limits_repeats
from explorer.solvers.alternatives.enumeration import Enumeration
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import ENDLESS, SPENT, Budget, Stopped
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.labels.endless_cycles import EndlessCycle
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.network.prepared import prepare

_TURN = 2_000_000
"""The work between two looks at how far an enumeration has come."""
_LEAST_REACH = 0.06
"""An enumeration may use this share of its labels, and more as far as it has come toward the margin."""
_GIVING_UP = Stopped, EndlessCycle, InputError
"""These passes also extend labels that a search for the cheapest path never makes."""


class Listing(NamedTuple):
    arcs: Ints
    lengths: Ints
    """The paths' arcs, one path after another, and how many each has."""
    cost: Floats
    """The sum of their first terms, with their charges."""


class PathsUnder:
    """Those under a margin, in a network where none costs much less than 0."""

    def __init__(self, instance: Instance, margin: float, budget: Budget) -> None:
        budget.resume()
        self._network, self._margin, self._budget = CostedNetwork(instance, prepare(instance)), margin, budget
        self._network.tighten()
        self._chain: Chain | None = None
        with suppress(*_GIVING_UP):
            self._chain = Chain.under(self._network, budget, margin, floor=0.0)

    def useless_arcs(self) -> Flags:
        """Open arcs that none of them takes. There are none if the budget has ended."""
        is_open = self._network.instance.cost < np.inf
        with suppress(*_GIVING_UP):
            if (chain := self._chain) and chain.backward:
                return is_open & ~chain.forward.useful_arcs(chain.backward)
        return np.zeros_like(is_open)

    def listed(self, terms: Floats, one_per_set: bool, most: int, most_labels: int) -> Listing | None:
        """None if they seem to be more than `most`, or to need more labels. `terms` has a row for each arc.

        With `one_per_set`, a path may be left out for one through the same nodes, even if that is not under
        the margin, if its first terms and charges add up to no less and its other terms to the same.
        """
        network, budget, chain = self._network, self._budget, self._chain
        if not (chain and chain.backward):
            return None
        relaxation, onward = copy(chain.backward.relaxation), chain.forward.onward(chain.backward)
        if limits_repeats(network.instance):
            relaxation.remember_everywhere(positions(network.usable))
        paths = Enumeration(network, budget, relaxation, onward, ENDLESS, self._margin, one_per_set, terms)
        before, reached = budget.most_work, _LEAST_REACH
        try:
            while paths.promise < math.inf:
                reached = max(reached, paths.promise / self._margin)
                if paths.tally.chosen > most or paths.count > most_labels * reached:
                    return None
                budget.most_work = budget.work + _TURN
                try:
                    paths.take(ENDLESS)
                except Stopped as stop:
                    if str(stop) != SPENT:
                        raise
        except _GIVING_UP:
            return None
        finally:
            budget.most_work = before
        every, lengths = paths.ancestries(ends := paths.labels.chosen[: paths.tally.chosen])
        return Listing(paths.labels.arc[every[every > 0]], lengths - 1, paths.sums[ends, 0])
