"""What the package reads of an instance beyond its public attributes."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

from explorer.model.arrays import Fixed
from explorer.model.formulas import OPPOSITE, Formula
from explorer.model.maps import Map
from explorer.model.neighbours import Neighbours


class Rules(NamedTuple):
    """What a network says beyond uses and one window for each node and resource. Most say nothing."""

    arc_charges: Mapping[int, Formula] = {}
    node_charges: Mapping[int, Formula] = {}
    gaps: Mapping[tuple[int, int], tuple[tuple[int, int], ...]] = {}
    """By node and resource, in order: where one window closes and where the next opens."""
    no_wait: tuple[int, ...] = ()
    max_duration: Mapping[int, int] = {}
    """By resource."""

    @property
    def charged(self) -> bool:
        return bool(self.arc_charges or self.node_charges)

    def opened(self, node: int, resource: int, value: int) -> int:
        """After waiting, if it lies between two windows."""
        gaps = self.gaps.get((node, resource), ())
        return next((opens for closes, opens in gaps if closes < value < opens), value)


NO_RULES = Rules()


class Constraints(NamedTuple):
    """An instance's ends and constraints, with nodes, arcs and resources as positions, in millionths."""

    source: int
    sink: int
    lower: Fixed
    upper: Fixed
    """The windows: nodes × resources. Several at one node are taken as one here, with `Rules.gaps`."""
    use: Fixed
    """Arcs × resources; 0 where a map takes its place."""
    maps: Mapping[tuple[int, int], Map]
    """By arc and resource."""
    at_least: Mapping[int, int]
    """By resource."""
    neighbours: Neighbours | None
    """Only for ng-routes."""
    rules: Rules = NO_RULES

    def formulas(self) -> list[Formula]:
        """Each distinct one, of the uses and then of the charges."""
        every = chain(self.maps.values(), self.rules.arc_charges.values(), self.rules.node_charges.values())
        # By identity first: one rule may stand on every arc, and hashing a program is slow.
        objects = {id(each): each for each in every}.values()
        return list(dict.fromkeys(each for each in objects if isinstance(each, Formula)))

    def mirrored(self) -> list[int]:
        """The resources of which too little can do harm."""
        return sorted(set(self.rules.no_wait).union(*(each.reads(OPPOSITE) for each in self.formulas())))
