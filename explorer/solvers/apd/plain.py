"""`apd`, and `apd-nd`, whose dominance leaves resources out: one marking that extends every label."""

from explorer.model.options import Options
from explorer.solvers.apd.thinning import Thinner
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.labels.every_label import extend_every_label
from explorer.solvers.method import Method
from explorer.solvers.network.costed import CostedNetwork


class PlainLabelling(Method):
    trades = True

    def __init__(self, network: CostedNetwork, options: Options, budget: Budget) -> None:
        partial = options.algorithm == "apd-nd" and network.prepared.resources
        super().__init__(
            network, options, budget, network.named(options.dominance or ()) if partial else None
        )
        self._thinner = Thinner(options.dominates, budget, self.labelling) if options.dominates else None
        self.exact = not self._thinner and (not partial or bool(self.compared.all()))

    def mark(self, incumbent: float) -> None:
        if self._thinner:
            self._thinner.extend_every_label()
        else:
            extend_every_label(self.labelling)

    def conclude(self, incumbent: float) -> None:
        self.ended = True
        if self.exact:
            self.proof, self.lower_bound = "closure", self.best_cost()
