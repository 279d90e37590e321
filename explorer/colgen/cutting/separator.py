"""Which cuts a round adds, and the numbers of all that a run has had."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from explorer.colgen.cutting.capacity import capacity_cuts, loads_of
from explorer.colgen.cutting.subsets import LARGER, TRIPLES, SubsetFinder
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.model.master.cuts import Cut

_MOST_CAPACITY, _ALIKE = 40, 0.8
"""Capacity cuts at a time, and the share of their tasks that two of them may have in common."""
_MOST_SUBSETS, _PER_TASK = 40, 4
"""Subset-row cuts at a time, and those of them that one task may be in."""
_LARGER_WORTH = 0.6
"""What the violation of a cut of more than three tasks counts for, since it needs more memory."""


class Separator:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._loads, self._random = pool, loads_of(pool), np.random.default_rng(0)
        self.numbers: dict[Cut, int] = {}

    def numbered(self, cuts: list[Cut]) -> dict[int, Cut]:
        return dict(sorted((self.numbers.setdefault(each, len(self.numbers)), each) for each in cuts))

    def capacity_cuts(self, counts: Mapping[int, float]) -> list[Cut]:
        """Some that the counts of these columns break."""
        used, values = Batch.numbered(self._pool, counts), np.array([*counts.values()])
        chosen: dict[Cut, set[int]] = {}
        for load in self._loads:
            for cut in dict.fromkeys(capacity_cuts(self._pool, load, used, values, self._random)):
                own = set(cut.tasks)
                if all(
                    each.bound != cut.bound or len(own & tasks) < _ALIKE * len(own | tasks)
                    for each, tasks in chosen.items()
                ):
                    chosen[cut] = own
                if len(chosen) == _MOST_CAPACITY:
                    return list(chosen)
        return list(chosen)

    def subset_cuts(self, counts: Mapping[int, float], held: list[Cut], forgets: bool) -> list[Cut]:
        """The same. One that is `held` with too little memory comes again with more."""
        finder = SubsetFinder(self._pool, Batch.numbered(self._pool, counts), np.array([*counts.values()]))
        worth = {cut: violation for violation, cut in finder.violated(TRIPLES, self._random)}
        worth |= {cut: _LARGER_WORTH * violation for violation, cut in finder.violated(LARGER, self._random)}
        memories = {each._replace(memory=None): each.memory for each in held}
        chosen, crowd = list[Cut](), Counter[int]()
        for cut in sorted(worth, key=lambda cut: -worth[cut]):
            if len(chosen) < _MOST_SUBSETS and max(crowd[task] for task in cut.tasks) < _PER_TASK:
                crowd.update(cut.tasks)
                memory = finder.least_memory(cut, memories.get(cut) or frozenset()) if forgets else None
                chosen.append(cut._replace(memory=memory))
        return chosen
