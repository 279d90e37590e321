"""What a search and its trace need from every algorithm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from explorer.model import records
from explorer.model.arrays import Flags, Ints
from explorer.model.options import Options
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.labels.keys import keys_for
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.labels.salvage import salvage
from explorer.solvers.network.costed import CostedNetwork


class TracedCells(Protocol):
    """An algorithm's cells, as the trace shows them."""

    @property
    def count(self) -> int:
        """Of all the cells made, split or not."""

    def live(self) -> Ints:
        """Those not split."""

    def marks(self) -> Ints:
        """Each cell's mark, or -1."""

    def holding(self, labels: Ints) -> Ints:
        """The cell that each label lies in."""

    def rows(self, first: int) -> records.Cells:
        """The cells from `first` on."""


class WholeWindows:
    """The cells of an algorithm that splits none: each node's window, marked by its cheapest label."""

    def __init__(self, state: Labelling) -> None:
        self._state, self.count = state, state.network.prepared.nodes

    def live(self) -> Ints:
        return np.arange(self.count, dtype=np.int32)

    def marks(self) -> Ints:
        sets = self._state.sets
        return np.where(sets.size > 0, sets.label[sets.first], np.int32(-1))

    def holding(self, labels: Ints) -> Ints:
        return self._state.labels.node[labels]

    def rows(self, first: int) -> records.Cells:
        prepared, nodes = self._state.network.prepared, self.live()[first:]
        shown, none = np.s_[nodes, : prepared.resources], np.full_like(nodes, -1)
        return records.Cells(nodes, nodes, prepared.net.lower[shown], prepared.net.upper[shown], none, none)


class Method(ABC):
    """One round of an algorithm. An iteration is `mark`, then `conclude`; either may raise Stopped."""

    exact = True
    answers_with_any_arrival = True
    """If not, its answer is `best_label` even when a cheaper path reached the sink."""
    has_paths = True
    """If not, its labels have other costs than the instance's, and only give a bound."""
    lower_bound = -math.inf
    estimate: float | None = None
    target: float | None = None
    """Of this iteration's sweep."""
    proof: records.Proof | None = None
    """Set once no path of this round can beat the incumbent and the cheapest label at the sink."""
    ended = False
    relaxed = False
    """Whether it ended on a path with a forbidden cycle, which the next round must rule out."""
    joined: Sequence[int] = ()
    """The arcs of a path that it met and that need not be a label."""
    trades = False
    """Whether its dominance may trade resources against cost. A cell's mark must lie under its corner."""
    b_size = 0
    """The entries of B in this iteration."""

    def __init__(
        self,
        network: CostedNetwork,
        options: Options,
        budget: Budget,
        compared: Flags | None = None,
        labelling: Labelling | None = None,
    ) -> None:
        self.network, self.options, self.budget = network, options, budget
        self.compared = np.ones(network.width, np.bool_) if compared is None else compared
        self.prices, prices, dearest = None, network.prepared.traits.prices, 0.0
        if self.trades and compared is None and not np.isnan(prices).all():
            self.compared, self.prices = np.isnan(prices), prices
            dearest = float(np.abs(network.into.cost).max(initial=0, where=network.into.cost < np.inf))
        self.labelling = labelling or Labelling(
            network, budget, keys_for(network.prepared, self.compared, self.prices, dearest)
        )
        if network.best_first and not labelling:
            self.labelling.go_best_first(-network.potential)
        self.cells: TracedCells = WholeWindows(self.labelling)

    @abstractmethod
    def mark(self, incumbent: float) -> None:
        """Extend labels."""

    @abstractmethod
    def conclude(self, incumbent: float) -> None:
        """What follows the marking. It leaves the label sets alone."""

    def heed_ray(self) -> None:
        """After `conclude`. A ray rules out every path, whatever the labels are."""
        if self.network.ray:
            self.proof, self.ended, self.lower_bound = "closure", True, math.inf

    def salvage(self) -> None:
        """Make the most of a marking that was cut short."""
        salvage(self.labelling)

    def best_label(self) -> int:
        """The cheapest label at the sink, or -1."""
        return self.labelling.cheapest(self.network.net.sink)

    def best_cost(self) -> float:
        label = self.best_label()
        return float(self.labelling.labels.cost[label]) if label >= 0 else math.inf

    def update_marks(self) -> None:  # noqa: B027 (most keep none)
        """For the trace, after a marking that was cut short."""

    def annotate(self, changes: records.Changes) -> None:  # noqa: B027
        """Add what only this algorithm has to the iteration's trace."""
