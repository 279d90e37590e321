"""The cells that one network's searches hand on: duals move a little between them, and windows not at all."""

from collections import deque

import numpy as np

from explorer.model.records import Corners
from explorer.solvers import Search

_MEMORY = 3
"""For how many iterations a cell is kept after it last lay on a path. If all stay, the gain is lost."""


class KeptCells:
    def __init__(self) -> None:
        self._iterations: deque[list[Corners]] = deque(maxlen=_MEMORY)

    def start(self) -> Corners | None:
        found = [corners for iteration in self._iterations for corners in iteration]
        if not found:
            return None
        return Corners(*(np.concatenate(column) for column in zip(*found, strict=True)))

    def begin_iteration(self) -> None:
        self._iterations.append([])

    def note(self, search: Search) -> None:
        if corners := search.corners(on_paths=True):
            self._iterations[-1].append(corners)
