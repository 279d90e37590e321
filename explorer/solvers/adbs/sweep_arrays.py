"""A sweep as kernels see it."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.solvers.adbs.cells import Used
from explorer.solvers.adbs.offers import Offers
from explorer.solvers.adbs.selection import Rule
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.network.agenda import Agenda


class Entries(NamedTuple):
    """B, as in records.Entries. It has room only for a full trace."""

    cell: Ints
    arc: Ints
    parent: Ints
    tail_cell: Ints
    outcome: Ints
    dual: Floats
    reduced_cost: Floats


class Cursor(Scalars):
    again: bool = False
    node: int = -1
    arcs: int = 0
    """The length of the node's shortlist."""
    looped: bool = False
    """Whether an arc from the node to itself has outdated the shortlist."""
    scoring: bool = False
    cell: int = -1
    place: int = -1
    """In the shortlist."""
    origin: int = -1
    """Among the cells at the tail of a coupled arc."""
    b_size: int = 0
    settled: bool = True
    """Whether the filter has refused every entry of B."""


class Sweep(NamedTuple):
    rule: Rule
    earliest: Fixed
    cheapest: Floats
    """Each node's least V."""
    enough: int
    """The count of cells at which to end early."""
    hasty: bool
    """Whether to pass over the arcs that a rule has not taken, whose entries of B only a trace would show."""
    first_entry: int
    agenda: Agenda
    """The nodes with a cell that is due."""
    potential: Floats
    """Going best first, a node's turn comes by this, plus W if the sweep is filtered."""
    shortlist: Ints
    scores: Floats
    """Per in-arc."""
    taken: Ints
    """Per node, of its quota."""
    used: Used
    cursor: Cursor
    room: Fixed
    """For four rows of resources."""
    offers: Offers | None
    """For a user's rule."""
