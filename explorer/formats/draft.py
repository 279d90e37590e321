"""What a reader found, before the user's overrides and the checks that make it an instance."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from explorer.model import limits, numeric
from explorer.model.arrays import Amounts, Array, Floats
from explorer.model.errors import InputError, listing, notice, unknown
from explorer.model.fixed import Amount, added, assigned
from explorer.model.formula_text import Parser
from explorer.model.instance import Instance
from explorer.model.maps import MapSpec
from explorer.model.neighbours import nearest
from explorer.model.places import NodeId, Nodes, Places
from explorer.model.questions import Question, question_from

SeveralWindows: TypeAlias = dict[tuple[int, str], list[list[Any]]]
"""By a node's position and a resource."""


def hull(windows: list[list[Any]]) -> list[Any]:
    """From the first opening to the last closing."""
    return (
        windows[0]
        if len(windows) == 1
        else [min(low for low, _ in windows), max(high for _, high in windows)]
    )


class Understood(NamedTuple):
    """What a column of a table, or an attribute of a graph, was taken for."""

    table: Literal["arcs", "nodes"]
    column: str
    meaning: str


class Visits(NamedTuple):
    """By node, what each visit costs and uses: `use` on arriving, and `service` before leaving."""

    cost: Floats
    use: Amounts
    service: Amounts


@dataclass
class Draft:
    """The arguments of `Instance.from_arrays`, with `lower` and `upper` at their full shape."""

    nodes: Sequence[NodeId]
    resources: Sequence[str]
    tail: Array
    head: Array
    cost: Floats
    use: Amounts
    lower: Amounts
    upper: Amounts
    source: Nodes = None
    sink: Nodes = None
    asked: Mapping[str, Any] = field(default_factory=dict)
    """The other keywords of a question."""
    fixed_ends: bool = False
    """Whether a limit on a total became windows that hold only between its one source and sink."""
    maps: Mapping[tuple[int, str], MapSpec] = field(default_factory=dict)
    at_least: Mapping[str, Amount] = field(default_factory=dict)
    elementary: bool = False
    neighbours: Mapping[NodeId, Sequence[NodeId]] | None = None
    coordinates: Floats | None = None
    distances: Floats | None = None
    """Between the nodes, where the file has its own. They serve `ng` in place of the coordinates."""
    name: str | None = None
    visits: Visits | None = None
    charges: Mapping[int, str] = field(default_factory=dict)
    node_charges: Mapping[NodeId, str] = field(default_factory=dict)
    formulas: Mapping[str, str] = field(default_factory=dict)
    windows: SeveralWindows = field(default_factory=dict)
    """`lower` and `upper` have their hulls."""
    no_wait: Sequence[str] = ()
    max_duration: Mapping[str, Amount] = field(default_factory=dict)
    visit_lists: dict[str, Any] = field(default_factory=dict)
    """The visit rules, by key."""
    unused: Collection[str] = ()
    """The resources of which no arc and no node states a use."""
    columns: list[Understood] = field(default_factory=list)

    def build(
        self,
        name: str = "instance",
        *,
        source: Nodes = None,
        sink: Nodes = None,
        asked: Mapping[str, Any] | None = None,
        limit: Mapping[str, Amount] | None = None,
        at_least: Mapping[str, Amount] | None = None,
        elementary: bool | None = None,
        ng: int | None = None,
        charge: str | None = None,
        no_wait: Sequence[str] = (),
        max_duration: Mapping[str, Amount] | None = None,
    ) -> Instance:
        """`name` serves when the draft has none. The keywords win over what it holds, but a charge adds."""
        question = self.question(source, sink, asked or {})
        if self.fixed_ends and not question.has_plain_ends:
            raise InputError(
                "a resource has negative uses and a limit on its total, which this format states only for a "
                "path from one source to one sink that it does not pass"
            )
        self.move_visits_to_arcs(question.sources)
        for resource in (*(limit or ()), *(at_least or ()), *(max_duration or ())):
            if resource in self.unused and not self.lower[:, self.resources.index(resource)].any():
                raise InputError(f"{resource!r} is limited, but no arc and no node uses it")
        neighbours = None if elementary else self.neighbours
        if ng is not None:
            elementary, neighbours = False, self._nearest(ng, question)
        upper = self._limited(limit, question) if limit else self.upper
        return Instance.from_arrays(
            self.tail,
            self.head,
            self.cost,
            self.use,
            source=[self.nodes[node] for node in question.sources],
            sink=[self.nodes[node] for node in question.sinks] or None,
            nodes=self.nodes,
            resources=self.resources,
            lower=self.lower,
            upper=upper,
            maps=self.maps,
            at_least={**self.at_least, **(at_least or {})},
            elementary=self.elementary if elementary is None else elementary,
            neighbours=neighbours,
            coordinates=self.coordinates,
            name=name if self.name is None else self.name,
            charges=self.charges,
            node_charges=self.node_charges if charge is None else self._charging(question, charge),
            formulas=self.formulas,
            windows=self._windows_under(upper),
            no_wait=[*self.no_wait, *no_wait],
            max_duration={**self.max_duration, **(max_duration or {})},
            **self.visit_lists,
            **question.keywords(),
        )

    def _charging(self, question: Question, charge: str) -> dict[NodeId, str]:
        if question.to_all:
            raise InputError("--charge is paid at the sink, and --to-all has none")
        parse, found = Parser(self.resources, self.formulas), dict(self.node_charges)
        charge = parse(charge, "--charge").text
        for sink in (self.nodes[node] for node in question.sinks):
            own = sink in found and parse(found[sink], f"node {sink!r}, charge").text
            found[sink] = f"{own} + ({charge})" if own else charge
        return found

    def _windows_under(self, upper: Amounts) -> dict[tuple[NodeId, str], list[list[Any]]]:
        """An inverted window stays, to be refused."""
        found = {}
        for (node, name), windows in self.windows.items():
            most = upper[node, self.resources.index(name)]
            kept = [[low, min(high, most)] for low, high in windows if not most < low <= high]
            found[self.nodes[node], name] = kept or windows
        return found

    def move_visits_to_arcs(self, sources: Sequence[int]) -> None:
        """A path does not arrive at its source, so a source counts on leaving."""
        if self.visits is None:
            return
        (cost, use, service), self.visits = self.visits, None
        arriving, starting = ~np.isin(self.head, sources), np.isin(self.tail, sources)
        self.cost = (
            self.cost + np.where(arriving, cost[self.head], 0) + np.where(starting, cost[self.tail], 0)
        )
        extra = added(use[self.head] * arriving[:, None], use[self.tail] * starting[:, None])
        extra = added(extra, service[self.tail])
        for arc, name in self.maps:
            if name in self.resources and extra[arc, self.resources.index(name)]:
                place = Places(tuple(self.nodes), tuple(self.resources), self.tail, self.head).arc(arc)
                raise InputError(f"{place} has a map of {name!r}; put its nodes' uses into the map")
        self.use = added(self.use, extra)

    def question(self, source: Nodes, sink: Nodes, asked: Mapping[str, Any]) -> Question:
        """Whichever of a sink, a round trip and all nodes is given takes the place of the draft's."""
        own, instead = dict(self.asked), ("round_trip", "to_all")
        if sink is not None or any(map(asked.get, instead)):
            own = {name: value for name, value in own.items() if name not in instead}
        else:
            sink = self.sink
        source, own = self.source if source is None else source, own | dict(asked)
        if source is not None and (sink is not None or any(map(own.get, instead))):
            return question_from(self.nodes, source, sink, **own)
        end, verb, others = (
            ("source", "enters", self.head) if source is None else ("sink", "leaves", self.tail)
        )
        likely = [repr(self.nodes[at]) for at in np.setdiff1d(np.arange(len(self.nodes)), others).tolist()]
        hint = f"; no arc {verb} {listing(likely, 5)}" if likely else ""
        raise InputError(f"no {end} is given: name it with --{end} ({end}= in Python){hint}")

    def _nearest(self, count: int, question: Question) -> dict[NodeId, list[NodeId]]:
        """Among the nodes that a path can come back to."""
        among = np.setdiff1d(self.head, question.sinks if question.has_plain_ends else ())
        if self.distances is not None:
            return nearest(count, self.nodes, among, self.distances.__getitem__)
        points = np.full((len(self.nodes), 2), np.nan) if self.coordinates is None else self.coordinates
        for node in among[np.isnan(points[among, 0])][:1]:
            raise InputError(
                f"--ng goes by distance, and node {self.nodes[node]!r} has no coordinates; "
                'give the nodes "x" and "y", or list their "neighbours"'
            )
        return nearest(count, self.nodes, among, lambda node: np.hypot(*(points - points[node]).T))

    def _limited(self, given_limits: Mapping[str, Amount], question: Question) -> Amounts:
        """The upper bounds, with no node's above its resource's limit."""
        upper = self.upper.copy()
        for name, given in given_limits.items():
            if name not in self.resources:
                raise InputError(f"limit: {unknown('resource', name, self.resources)}")
            r = self.resources.index(name)
            limit = numeric.amount(given, f"limit of {name!r}")
            if math.isnan(limit):
                raise InputError(f"limit of {name!r}: NaN is not a number")
            # A node that opens after the limit keeps its opening time: while the resource
            # cannot fall, no path through it meets the limit at the sink.
            falls = (self.use[:, r] < 0).any() or any(key[1] == name for key in self.maps)
            late = np.flatnonzero(self.lower[:, r] > limit).tolist()
            if question.to_all:  # There every node is an end.
                self.cost = np.where(np.isin(self.head, late), np.inf, self.cost)
            for node in late:
                if falls or node in (question.sinks or question.sources):
                    raise InputError(
                        f"limit of {name!r}: {float(limit):.12g} is below the lower bound "
                        f"{float(self.lower[node, r]):.12g} of node {self.nodes[node]!r}"
                    )
            if limits.MAX_RESOURCE >= limit > upper[:, r].max(initial=-np.inf):
                notice(
                    f"the limit of {float(limit):.12g} on {name!r} changes nothing: every window is tighter"
                )
            lowered = np.minimum(upper[:, r], np.maximum(np.array(limit), self.lower[:, r]))
            upper = assigned(upper, np.s_[:, r], lowered)
        return upper
