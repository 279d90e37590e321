"""Which schedules to free together: those between which the LP would like to move tasks."""

import numpy as np

from explorer.colgen.diving.estimate import Estimate
from explorer.colgen.diving.residual import Choice, Frame
from explorer.colgen.master.columns import Matrix
from explorer.model.arrays import Flags

_IDLE = 0.02
"""What a column that the LP does not use counts for."""
_GROWTH = 0.25


def related(frame: Frame, choice: Choice, known: Estimate, size: int, random: np.random.Generator) -> Flags:
    """So many of the choice's columns, grown from one of them or from a task that is open."""
    count, rows, own = len(choice), frame.rows, Matrix.of([column for column, _ in choice])
    # A task stands for one of the columns that cover it, or else for itself.
    owner, shuffled = np.arange(len(rows)) + count, random.permutation(len(own.row))
    owner[own.row[shuffled]] = np.repeat(np.arange(count), np.diff(own.start))[shuffled]
    _, start, row, _ = known.batch.matrix
    column = np.repeat(np.arange(len(known.counts)), np.diff(start))[row < rows.links.start]
    owners = owner[row[row < rows.links.start]]
    ties = np.flatnonzero((column[1:] == column[:-1]) & (owners[1:] != owners[:-1]))
    one, other = np.append(owners[ties], owners[ties + 1]), np.append(owners[ties + 1], owners[ties])
    strength = np.tile(known.counts[column[ties]] + _IDLE, 2)

    outside = rows.outside(*frame.supply(choice), whole=True)
    broken = np.flatnonzero(np.isinf(rows.prices_of(outside)))
    seeds = broken if len(broken) else np.flatnonzero(outside) if random.random() < 0.5 else broken
    freed = np.zeros(count + len(rows), np.bool_)
    freed[owner[random.choice(seeds)] if len(seeds) else random.integers(count)] = True
    while (lacking := size - int(freed[:count].sum())) > 0:
        pull = np.bincount(other, strength * freed[one], len(freed))[:count] + 1e-6
        draws = np.where(freed[:count], np.inf, random.exponential(size=count) / pull)
        freed[np.argsort(draws)[: min(int(_GROWTH * (size - lacking)) + 1, lacking)]] = True
    return freed[:count]
