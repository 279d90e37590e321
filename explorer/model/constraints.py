"""What the package reads of an instance beyond its public attributes."""

from collections.abc import Mapping
from typing import NamedTuple

from explorer.model.arrays import Fixed
from explorer.model.maps import Map
from explorer.model.neighbours import Neighbours


class Constraints(NamedTuple):
    """An instance's ends and constraints, with nodes, arcs and resources as positions, in millionths."""

    source: int
    sink: int
    lower: Fixed
    upper: Fixed
    """The windows: nodes × resources."""
    use: Fixed
    """Arcs × resources; 0 where a map takes its place."""
    maps: Mapping[tuple[int, int], Map]
    """By arc and resource."""
    at_least: Mapping[int, int]
    """By resource."""
    neighbours: Neighbours | None
    """Only for ng-routes."""
