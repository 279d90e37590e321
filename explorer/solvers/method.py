"""What every algorithm has in common, and the two that need nothing more."""

import math
from functools import cached_property

import numpy as np

from explorer.model.arrays import Flags
from explorer.model.records import Changes, Proof
from explorer.solvers.kernels.layout import EVERY_LABEL
from explorer.solvers.labelling import Labelling
from explorer.solvers.partition import Partition
from explorer.solvers.problem import Problem


class Method:
    """One round of an algorithm. An iteration is `mark`, then `conclude`; either may raise Stopped."""

    exact = True
    lower_bound = -math.inf
    estimate: float | None = None
    proof: Proof | None = None
    """Set once no path of this round can beat the incumbent and the cheapest label at the sink."""
    ended = False

    def __init__(self, problem: Problem, selection: int, compared: Flags | None = None) -> None:
        self.problem, self.options = problem, problem.options
        self.compared = np.ones(problem.width, np.bool_) if compared is None else compared
        self.labelling = Labelling(problem, problem.layout.keys(self.compared), selection)
        self.run = self.labelling.run

    @cached_property
    def partition(self) -> Partition:
        return Partition(self.problem, self.run)

    def mark(self, incumbent: float) -> None:
        self.labelling.mark()

    def conclude(self, incumbent: float) -> None:
        """What follows the marking. It leaves the label sets alone."""
        raise NotImplementedError

    def best_label(self) -> int:
        """The cheapest label at the sink, or -1."""
        return self.labelling.cheapest(self.problem.net.sink)

    def best_cost(self) -> float:
        label = self.best_label()
        return float(self.labelling.labels.cost[label]) if label >= 0 else math.inf

    def update_marks(self) -> None:
        """For the trace: algorithms that do not steer by marks, or were cut short, have stale ones."""
        self.labelling.update_marks(self.partition.cells, self.partition.tree)

    def salvage(self) -> None:
        """Make the most of a marking that was cut short."""
        self.labelling.salvage()

    def annotate(self, changes: Changes) -> None:
        """Add what only this algorithm has to the iteration's trace."""


class SinglePass(Method):
    """`apd`, and `apd-nd`, whose dominance leaves resources out."""

    def __init__(self, problem: Problem) -> None:
        partial = problem.options.algorithm == "apd-nd" and problem.layout.resources
        super().__init__(
            problem, EVERY_LABEL, problem.named(problem.options.dominance or ()) if partial else None
        )
        self.exact = bool(self.compared.all())

    def conclude(self, incumbent: float) -> None:
        self.ended = True
        if self.exact:
            self.proof, self.lower_bound = "closure", self.best_cost()
