"""What is asked of a network, where that is more than a path from one source to one sink."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from explorer.model.errors import InputError
from explorer.model.limits import MAX_RESOURCE
from explorer.model.numeric import refuse_unless_whole
from explorer.model.places import NodeId, positions_of

KEYWORDS = ("round_trip", "to_all", "through_sink", "max_arcs")
"""Both `read` and `solve` take them."""


class Sizes(NamedTuple):
    nodes: int
    arcs: int
    resources: int


class Question(NamedTuple):
    """Nodes are positions."""

    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    """The source for a round trip, and none for the costs to all nodes."""
    through_sink: bool = False
    max_arcs: int | None = None
    stops: tuple[int, ...] = ()
    """To visit in this order."""
    own: Sizes | None = None
    """Once it is posed, how much of the network is the user's. What was added comes after that."""

    @property
    def round_trip(self) -> bool:
        return self.sinks == self.sources

    @property
    def to_all(self) -> bool:
        return not self.sinks

    @property
    def has_plain_ends(self) -> bool:
        return len(self.sources) == len(self.sinks) == 1 and not (self.round_trip or self.through_sink)

    @property
    def first_ends(self) -> tuple[int, int]:
        """What stands for the source and the sink until it is posed."""
        return self.sources[0], (self.sinks or self.sources)[0]

    @property
    def has_start(self) -> bool:
        """Whether posing it adds a start node."""
        return len(self.sources) > 1 or bool(self.stops)

    @property
    def has_end(self) -> bool:
        return len(self.sinks) != 1 or self.through_sink

    @property
    def is_plain(self) -> bool:
        return self.has_plain_ends and self.max_arcs is None and not self.stops

    @property
    def counter(self) -> int:
        """Once it is posed, the resource that counts the stops left. It is the first that was added."""
        assert self.own and self.stops
        return self.own.resources

    def keywords(self) -> dict[str, Any]:
        """Those that are set."""
        return {name: value for name in KEYWORDS if (value := getattr(self, name))}


def question_from(
    nodes: Sequence[NodeId],
    source: object,
    sink: object,
    round_trip: bool | None = None,
    to_all: bool | None = None,
    through_sink: bool | None = None,
    max_arcs: int | None = None,
) -> Question:
    """From users' keywords. Each end is a node or several."""
    for name, value in zip(KEYWORDS, (round_trip, to_all, through_sink), strict=False):
        if not isinstance(value, bool | np.bool_ | None):
            raise InputError(f"{name}: expected True or False, found {value!r}")
    refuse_unless_whole(max_arcs, "--max-arcs", 1)
    sources = _ends(source, nodes, "source")
    if round_trip and to_all:
        raise InputError("give --round-trip or --to-all, not both")
    if round_trip and len(sources) > 1:
        raise InputError("--round-trip takes one --source, since a path must come back to the one it left")
    if round_trip or to_all:
        sinks = sources if round_trip else ()
        if sink is not None and _ends(sink, nodes, "sink") != sinks:
            raise InputError(f"give --sink or {'--round-trip' if round_trip else '--to-all'}, not both")
    else:
        sinks = _ends(sink, nodes, "sink")
        for node in sorted(set(sources).intersection(sinks)):
            raise InputError(
                f"source and sink are both {nodes[node]!r}; for a path that comes back, use --round-trip "
                "(round_trip=True in Python)"
            )
    return Question(
        sources, sinks, bool(through_sink and sinks), max_arcs and min(int(max_arcs), MAX_RESOURCE)
    )


def _ends(given: object, nodes: Sequence[NodeId], end: str) -> tuple[int, ...]:
    if given is None or not (found := positions_of(given, nodes, end)):
        raise InputError(f"no {end} is given: name it with --{end} ({end}= in Python)")
    return tuple(dict.fromkeys(found))
