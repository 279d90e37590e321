"""A shortest path problem with resource constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, cast

import numpy as np

from explorer.model import rules, visit_lists
from explorer.model import validation as check
from explorer.model.arrays import Array, Fixed, Floats, Ints
from explorer.model.connectivity import paths_can_cycle
from explorer.model.constraints import NO_RULES, Constraints, Rules
from explorer.model.errors import InputError, brief
from explorer.model.fixed import NO_BOUND, SCALE, Amount, Converter
from explorer.model.formula_text import Parser
from explorer.model.keywords import GraphKeywords
from explorer.model.labelled import by_node, by_resource, column_names
from explorer.model.maps import Map, MapSpec
from explorer.model.minimums import eased_minimums
from explorer.model.neighbours import Neighbours, listed
from explorer.model.places import NodeId, Nodes, Places
from explorer.model.questions import Question, question_from
from explorer.model.visit_rules import KEYS, NO_VISIT_RULES, VisitRules

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import ArrayLike


T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable network. Make one with `explorer.read`, `from_arrays` or `from_networkx`.

    Arcs keep the order in which they were given: arc a runs from `nodes[tail[a]]` to `nodes[head[a]]`.
    """

    name: str
    nodes: tuple[NodeId, ...]
    resources: tuple[str, ...]
    tail: Ints
    head: Ints
    cost: Floats
    elementary: bool
    # The rest is not public. The package reaches it through the functions below this class.
    _source: int
    _sink: int
    _lower: Fixed
    _upper: Fixed
    _use: Fixed
    _maps: Mapping[tuple[int, int], Map]
    _at_least: Mapping[int, int]
    _neighbours: Neighbours | None = None
    _coordinates: Floats | None = None
    _rules: Rules = NO_RULES
    _visit_rules: VisitRules = NO_VISIT_RULES
    _question: Question | None = None
    _derived: dict[object, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for array in (self.tail, self.head, self.cost, self._lower, self._upper, self._use):
            array.flags.writeable = False
        if self._coordinates is not None:
            self._coordinates.flags.writeable = False

    @property
    def source(self) -> NodeId:
        """A tuple if there are several."""
        return self._ends(self._source, "sources")

    @property
    def sink(self) -> NodeId:
        """A tuple if there are several, and None for the costs to all nodes."""
        return self._ends(self._sink, "sinks")

    def _ends(self, only: int, which: str) -> NodeId:
        if self._question is None or self._question.own:
            return self.nodes[only]
        ends = tuple(self.nodes[node] for node in getattr(self._question, which))
        return ends[0] if len(ends) == 1 else ends or None

    @property
    def use(self) -> Floats:
        """Arcs × resources, with NaN where a map takes the place of a use."""
        return derived(self, _in_users_units)[0]

    @property
    def lower(self) -> Floats:
        """Nodes × resources."""
        return derived(self, _in_users_units)[1]

    @property
    def upper(self) -> Floats:
        """Nodes × resources, with inf for no bound."""
        return derived(self, _in_users_units)[2]

    @property
    def coordinates(self) -> Floats | None:
        """x and y for each node, NaN where it has none; None if no node has any."""
        return self._coordinates

    @property
    def neighbours(self) -> dict[NodeId, list[NodeId]] | None:
        """The other nodes that each node remembers; None unless paths are ng-routes."""
        if self._neighbours is None:
            return None
        return {
            node: [self.nodes[other] for other in self._neighbours.of(at).tolist() if other != at]
            for at, node in enumerate(self.nodes)
        }

    @classmethod
    def from_arrays(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike,
        use: ArrayLike | None = None,
        *,
        source: Nodes,
        sink: Nodes = None,
        nodes: Sequence[NodeId] | None = None,
        resources: Sequence[str] | None = None,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        maps: Mapping[tuple[check.SomeArcs, str], MapSpec] = MappingProxyType({}),
        at_least: Mapping[str, Amount] = MappingProxyType({}),
        elementary: bool = False,
        neighbours: Mapping[NodeId, Iterable[NodeId]] | None = None,
        coordinates: ArrayLike | None = None,
        name: str = "instance",
        charges: rules.Charges = MappingProxyType({}),
        node_charges: Mapping[NodeId, str] = MappingProxyType({}),
        formulas: Mapping[str, str] = MappingProxyType({}),
        windows: rules.SeveralWindows = MappingProxyType({}),
        no_wait: Iterable[str] = (),
        max_duration: Mapping[str, Amount] = MappingProxyType({}),
        cuts: visit_lists.Cuts = (),
        pairs: visit_lists.Twos = (),
        together: visit_lists.Twos = (),
        apart: visit_lists.Twos = (),
        round_trip: bool = False,
        to_all: bool = False,
        through_sink: bool = False,
        max_arcs: int | None = None,
    ) -> Instance:
        """Build from one entry per arc.

        `tail` and `head` are positions in `nodes` (by default 0, 1, 2...), `source` and `sink` are ids,
        or lists of ids for a path from any of these to any of those.
        `use` has a column per resource; `lower` and `upper` broadcast to nodes × resources.
        Where these three name their columns, the names count and not the order.
        `maps[arc, resource]` replaces that use by a reset, points, a formula or a non-decreasing callable.
        `neighbours` lists ids by id, and makes paths ng-routes. `coordinates` has x and y for each node.

        `charges` is a formula for every arc, a list with one or None for each, or a dict by arc. There and
        in `maps`, a tuple or a range of arcs may stand for an arc. `node_charges` is by id, and `formulas`
        gives names to formulas. `windows[id, resource]` lists several, in place of `lower` and `upper`.
        `cuts`, `pairs`, `together` and `apart` are lists as in JSON, and name nodes by id.
        """
        tails, heads, ids = check.arcs_and_nodes(tail, head, nodes)
        if resources is None and (columns := column_names(use)):
            # Calls that know them as r0, r1... go on doing so.
            others = {*at_least, *(key[1] for key in maps if isinstance(key, tuple) and len(key) == 2)}
            resources = columns if others <= set(columns) else None
        use = by_resource(use, resources, "use", None)
        uses, names = check.uses_and_resources(use, resources, len(ids), len(tails))
        lower = by_resource(by_node(lower, ids), names, "lower", 0)
        upper = by_resource(by_node(upper, ids), names, "upper", np.inf)
        places = Places(ids, names, tails, heads)
        question = question_from(ids, source, sink, round_trip, to_all, through_sink, max_arcs)
        ends = question.first_ends
        convert, parse = Converter(), Parser(names, formulas)
        lowers, uppers = check.windows(lower, upper, uses, places, question.sources, convert)
        extensions = check.maps(maps, places, convert, parse)
        for key in extensions:
            uses[key] = 0
        name, costs = check.text(name, "name"), check.costs(cost, places)
        fixed = convert(uses, places.use)
        minimums = check.minimums(at_least, extensions, places, convert)
        if elementary and neighbours is not None:
            raise InputError("neighbours let some nodes repeat and elementary lets none; give one of the two")
        remembered = None if neighbours is None else listed(neighbours, ids)
        stated = Rules(
            rules.arc_charges(charges, places, parse),
            rules.node_charges(node_charges, places, ends[0], parse),
            rules.gaps(windows, lowers, uppers, places, convert),
            rules.no_wait(no_wait, places),
            rules.max_duration(max_duration, places, convert),
        )
        constraints = Constraints(*ends, lowers, uppers, fixed, extensions, minimums, remembered, stated)
        rules.refuse_conflicts(constraints, places, question.sinks)
        lists = dict(zip(KEYS, (cuts, pairs, together, apart), strict=True))
        visit_rules = visit_lists.changed(NO_VISIT_RULES, lists, ids, question)
        rules.notice_free_waits(constraints, places, [each.nodes[1] for each in visit_rules.of("pair")])
        if minimums:
            stopping = constraints if question.has_plain_ends else constraints._replace(sink=-1)
            eased = eased_minimums(stopping, tails, heads, uses, elementary)
            constraints = constraints._replace(at_least=eased)
        points = None if coordinates is None else check.coordinates(coordinates, ids)
        instance = assembled(name, places, costs, bool(elementary), constraints, points)
        return with_visit_rules(with_question(instance, question), visit_rules)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph,
        source: Nodes = None,
        sink: Nodes = None,
        **settings: Unpack[GraphKeywords],
    ) -> Instance:
        """Build from any graph, as `explorer.read` does. `weight` names the attribute that is the cost."""
        from explorer.formats.graphs import from_networkx

        return from_networkx(graph, source, sink, **settings)

    def to_networkx(self) -> nx.MultiDiGraph:
        """The network as a graph that `from_networkx` reads back."""
        from explorer.formats.graphs import to_networkx

        return to_networkx(self)

    def with_costs(
        self,
        cost: ArrayLike,
        *,
        cuts: visit_lists.Cuts | None = None,
        pairs: visit_lists.Twos | None = None,
        together: visit_lists.Twos | None = None,
        apart: visit_lists.Twos | None = None,
    ) -> Instance:
        """The same network with a new cost per arc. Nothing else is copied or prepared again.

        An infinite cost closes its arc. Each list that is given takes the place of the network's own.
        """
        lists = dict(zip(KEYS, (cuts, pairs, together, apart), strict=True))
        visit_rules = visit_lists.changed(self._visit_rules, lists, self.nodes, question_of(self))
        return with_visit_rules(replace(self, cost=check.costs(cost, places_in(self))), visit_rules)

    def __reduce__(self) -> tuple[type[Instance], tuple[Any, ...]]:
        return Instance, tuple(getattr(self, f.name) for f in fields(self) if f.name != "_derived")

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.nodes):,} nodes, {len(self.tail):,} arcs, "
            f"resources {brief(list(self.resources))}>"
        )


def _in_users_units(instance: Instance) -> list[Floats]:
    use, lower, upper = arrays = [each / SCALE for each in (instance._use, instance._lower, instance._upper)]
    upper[instance._upper == NO_BOUND] = np.inf
    for key in instance._maps:
        use[key] = np.nan
    use.flags.writeable = lower.flags.writeable = upper.flags.writeable = False
    return arrays


def constraints_of(instance: Instance) -> Constraints:
    ends, windows = (instance._source, instance._sink), (instance._lower, instance._upper)
    return Constraints(
        *ends,
        *windows,
        instance._use,
        instance._maps,
        instance._at_least,
        instance._neighbours,
        instance._rules,
    )


def assembled(
    name: str,
    places: Places,
    cost: Floats,
    elementary: bool,
    constraints: Constraints,
    coordinates: Floats | None,
) -> Instance:
    """An instance from parts that have been checked."""
    nodes, resources, tail, head = places
    return Instance(
        name,
        nodes,
        resources,
        tail,
        head,
        cost,
        elementary,
        *constraints[:-1],
        coordinates,
        constraints.rules,
    )


def sharing(instance: Instance, other: Instance) -> Instance:
    """The same network, with `other`'s objects wherever they are equal to its own."""

    def equal(name: str) -> bool:
        own, theirs = getattr(instance, name), getattr(other, name)
        if isinstance(own, Neighbours) and isinstance(theirs, Neighbours):
            return all(map(np.array_equal, own, theirs))
        if isinstance(own, np.ndarray) and isinstance(theirs, np.ndarray):
            return np.array_equal(own, theirs, equal_nan=True)
        return type(own) is type(theirs) and bool(own == theirs)

    names = {each.name for each in fields(instance)} - {"name", "_derived"}
    same = set(filter(equal, names))
    prepared = {"_derived"} if same >= names - {"cost"} else set()
    return replace(instance, **{name: getattr(other, name) for name in same | prepared})


def places_in(instance: Instance) -> Places:
    return Places(instance.nodes, instance.resources, instance.tail, instance.head)


def derived(instance: Instance, make: Callable[[Instance], T]) -> T:
    """`make(instance)`, computed once. `with_costs` shares it, so it must ignore costs and visit rules."""
    if make not in instance._derived:
        instance._derived[make] = make(instance)
    return cast(T, instance._derived[make])


def has_rules(instance: Instance) -> bool:
    """Whether it has Rules or a formula."""
    return any(instance._rules) or derived(instance, _has_formulas)


def _has_formulas(instance: Instance) -> bool:
    return bool(constraints_of(instance).formulas())


def with_rules(instance: Instance, **changed: Any) -> Instance:
    """The same network with other fields of Rules, which are not checked."""
    return replace(instance, _rules=instance._rules._replace(**changed), _derived={})


def question_of(instance: Instance) -> Question:
    return instance._question or Question((instance._source,), (instance._sink,))


def with_question(instance: Instance, question: Question) -> Instance:
    """Until it is posed, the source and the sink of its constraints are only the first of each."""
    source, sink = (instance._source, instance._sink) if question.own else question.first_ends
    kept = None if question.is_plain else question
    return replace(instance, _source=source, _sink=sink, _question=kept, _derived={})


def visit_rules_of(instance: Instance) -> VisitRules:
    return instance._visit_rules


def with_visit_rules(instance: Instance, given: VisitRules) -> Instance:
    if given and not (instance.elementary or instance._neighbours) and derived(instance, can_cycle):
        key = next(key for key, kind in KEYS.items() if given.of(kind))
        raise InputError(
            f"{key}: this network has cycles, which paths may go round at will; cuts, pairs, together and "
            "apart need one that is acyclic, elementary (--elementary) or has neighbours (--ng)"
        )
    return instance if given is instance._visit_rules else replace(instance, _visit_rules=given)


def can_cycle(instance: Instance) -> bool:
    return paths_can_cycle(len(instance.nodes), instance.tail, instance.head, instance._sink)


def unpriced(instance: Instance) -> Instance:
    """The same network with every open arc at 0, and no charge or cut."""
    free = derived(instance, _uncharged) if instance._rules.charged else instance
    kept = VisitRules(tuple(each for each in instance._visit_rules if each.kind != "cut"))
    return replace(free, cost=np.where(instance.cost == np.inf, np.inf, 0.0), _visit_rules=kept)


def _uncharged(instance: Instance) -> Instance:
    return with_rules(instance, arc_charges={}, node_charges={})


def ending_within(instance: Instance, resource: int, most: int) -> Instance:
    """The same network, with this upper bound at the sink."""
    upper = instance._upper.copy()
    upper[instance._sink, resource] = most
    return replace(instance, _upper=upper, _derived={})


def taking_one_of(instance: Instance, sets: Sequence[Array]) -> Instance:
    """The same network, whose paths must take an arc of each set. A set has a flag for each arc."""
    counters, first = np.zeros((len(instance.nodes), len(sets)), np.int64), len(instance.resources)
    longer = "_" * max(map(len, instance.resources), default=0)
    return replace(
        instance,
        resources=(*instance.resources, *(f"{longer}{at}" for at in range(len(sets)))),
        _lower=np.hstack([instance._lower, counters]),
        _upper=np.hstack([instance._upper, counters + NO_BOUND]),
        _use=np.column_stack([instance._use, *(SCALE * each for each in sets)]),
        _at_least={**instance._at_least, **{first + at: SCALE for at in range(len(sets))}},
        _derived={},
    )


def with_arcs(instance: Instance, kept: Array) -> Instance:
    """The same network with only the arcs at these positions."""
    position = dict(zip(kept.tolist(), range(len(kept)), strict=True))
    charges = {position[arc]: each for arc, each in instance._rules.arc_charges.items() if arc in position}
    return replace(
        instance,
        tail=instance.tail[kept],
        head=instance.head[kept],
        cost=instance.cost[kept],
        _use=instance._use[kept],
        _maps={(position[arc], r): each for (arc, r), each in instance._maps.items() if arc in position},
        _rules=instance._rules._replace(arc_charges=charges),
        _derived={},
    )
