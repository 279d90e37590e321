"""Tasks that no path can cover, found before solving."""

import numpy as np

from explorer.model.arrays import Flags
from explorer.model.errors import InputError, listing
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import Instance, constraints_of
from explorer.model.master.problem import Problem, rows_of
from explorer.solvers.network.prepared import prepare
from explorer.solvers.resources.arrays import DEAD, UNREACHED


def refuse_uncoverable(problem: Problem) -> None:
    """Each resource is tested alone. A task that they rule out only together is left for pricing to find."""
    master_rows = rows_of(problem)
    covered = np.zeros(len(master_rows), np.bool_)
    for at, (network, (arcs, rows, _)) in enumerate(
        zip(problem.networks, master_rows.coefficients, strict=True)
    ):
        if master_rows.upper[master_rows.first_fleet + at]:
            covered[rows[_usable(network.instance)[arcs]]] = True
    missing = [
        problem.tasks[row]
        for row in np.flatnonzero((master_rows.hard[0] > 0) & ~covered)
        if row < len(problem.tasks)
    ]
    if missing:
        kind, them = ("task", "it") if len(missing) == 1 else ("tasks", "them")
        raise InputError(
            f"no network can cover {kind} {listing(map(repr, missing))}: "
            f"no path from a source to a sink passes {them} within the windows"
        )


def _usable(instance: Instance) -> Flags:
    """The arcs that lead from the earliest values at their tail to within the latest at their head."""
    prepared = prepare(instance)
    own = np.s_[:, : len(instance.resources)]
    earliest, latest = prepared.earliest[instance.tail], prepared.latest[instance.head]
    constraints = constraints_of(instance)
    usable = (earliest[:, 0] != UNREACHED) & (latest[:, 0] != DEAD) & (instance.tail != constraints.sink)
    usable &= instance.cost < np.inf
    fits = (earliest[own] + constraints.use <= latest[own]) | (latest[own] == NO_BOUND)
    for key in constraints.maps:
        fits[key] = True
    return np.asarray(usable & fits.all(axis=1))
