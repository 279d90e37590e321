"""A master problem (thesis 3.2.2): paths of several networks that together cover tasks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from explorer.model import limits, numeric, validation
from explorer.model.arrays import Flags, Floats, Ints, spans
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import complaint
from explorer.model.formula_text import Parser
from explorer.model.instance import Instance, constraints_of, places_in, question_of, sharing, visit_rules_of
from explorer.model.master.link_formulas import FormulaTerm, refuse_unpriceable
from explorer.model.places import NodeId

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TaskId: TypeAlias = str | int
Range: TypeAlias = tuple[float | None, float | None]
"""The least and the most; None for no bound."""
Row: TypeAlias = Range | Mapping[str, Any]
"""A range, or as in JSON a dict of it, as `cover` or `range`, and of the prices `under` and `over`."""

MAX_AMOUNT = 1e9
"""Of a count, a link's bound or a coefficient: the simplex method's tolerances fail beyond it."""


@dataclass(frozen=True, eq=False)
class Network:
    """An instance's part in a problem. It goes by the instance's name."""

    instance: Instance
    _: KW_ONLY
    fleet: Range = (0, None)
    """How many paths it supplies."""
    node_tasks: Mapping[NodeId, Sequence[TaskId]] = field(default_factory=dict, repr=False)
    """The tasks that entering a node covers. A node that is not listed covers the task of its own id."""
    arc_tasks: Mapping[int, Sequence[TaskId]] = field(default_factory=dict, repr=False)
    """The tasks that an arc covers, by the arc's position."""
    links: Mapping[str, Mapping[int, float | Mapping[str, str]]] = field(default_factory=dict, repr=False)
    """For each link, its coefficients by the arcs' positions: numbers, or `{"formula": ...}`."""

    @property
    def name(self) -> str:
        return self.instance.name

    def like(
        self, other: str | Instance, *, fleet: Range | None = None, cost: ArrayLike | None = None
    ) -> Network:
        """Another network on the same arcs, with the same tasks and links. What is equal is shared.

        `other` is its name, or an instance with these nodes and arcs, and other ends, windows or rules.
        `cost` has a new cost for each arc, and an infinite one closes it.
        """
        own = self.instance
        if not isinstance(other, Instance):
            instance = replace(own, name=validation.text(other, "name"))
        else:
            instance = sharing(other, own)
            if not (instance.nodes is own.nodes and instance.tail is own.tail and instance.head is own.head):
                raise InputError(
                    f"{other.name!r} cannot be like {own.name!r}: their nodes or their arcs differ"
                )
        instance = instance if cost is None else instance.with_costs(cost)
        return replace(self, instance=instance, fleet=self.fleet if fleet is None else fleet)


class Coefficients(NamedTuple):
    """What one network's arcs add to the master's rows, in the order of the arcs."""

    arc: Ints
    row: Ints
    value: Floats

    def reduced(self, cost: Floats, duals: Floats) -> Floats:
        """Arc costs under which a path costs its reduced cost (3.20). A dual of -inf closes a task's arcs."""
        return cost - np.bincount(self.arc, self.value * duals[self.row], len(cost))


@dataclass(frozen=True, eq=False)
class MasterRows:
    """The rows of the master: the tasks, then the links, then a fleet per network."""

    names: tuple[tuple[str, str], ...]
    """Each row's kind and name."""
    lower: Floats
    upper: Floats
    under: Floats
    over: Floats
    """The price of each unit below `lower` and above `upper`; inf where that side is hard, or is open."""
    links: range
    coefficients: tuple[Coefficients, ...]
    formulas: tuple[tuple[FormulaTerm, ...], ...]
    """These two are by network, in the order of the arcs."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def first_fleet(self) -> int:
        return self.links.stop

    def are_links(self, rows: Ints) -> Flags:
        return (rows >= self.links.start) & (rows < self.links.stop)

    @cached_property
    def priced(self) -> Flags:
        """The rows that have a price on either side."""
        return np.isfinite(self.under) | np.isfinite(self.over)

    @cached_property
    def by_formula(self) -> Flags:
        """The links in which some coefficient is a formula."""
        return np.isin(np.arange(len(self)), [term.row for terms in self.formulas for term in terms])

    def stated(self, row: int) -> Row:
        """A task or a link, as `Problem` takes it."""
        key = "range" if row in self.links else "cover"
        return {key: (self.lower[row], self.upper[row]), "under": self.under[row], "over": self.over[row]}

    @cached_property
    def hard(self) -> tuple[Floats, Floats]:
        """`lower` and `upper`, but open where they have a price."""
        return (
            np.where(np.isinf(self.under), self.lower, -np.inf),
            np.where(np.isinf(self.over), self.upper, np.inf),
        )

    def dual_range(self, free: bool = False) -> tuple[Floats, Floats]:
        """The least and the most at which each row's dual gives a bound. With `free`, every price is 0."""
        if free:
            lower, upper = self.hard
            return np.where(np.isinf(upper), 0.0, -np.inf), np.where(np.isinf(lower), 0.0, np.inf)
        return np.where(np.isinf(self.upper), 0.0, -self.over), np.where(
            np.isinf(self.lower), 0.0, self.under
        )

    def outside(self, activity: Floats, gross: Floats, *, whole: bool) -> Floats:
        """By row, how far over its range, or if negative under it; 0 where that may be rounding.

        `gross` is the activity in absolute values. The counts round too unless they are `whole`. Beside links
        they are allowed little, since a large coefficient can turn a sliver of a path into a gain.
        """
        excess = activity - np.clip(activity, self.lower, self.upper)
        return np.where(np.abs(excess) > gross * (1e-14 if whole or self.links else 1e-9), excess, 0.0)

    def prices_of(self, outside: Floats) -> Floats:
        """By row, the price of the side that it has passed, or 0."""
        return np.where(outside < 0, self.under, np.where(outside > 0, self.over, 0.0))


class Problem:
    """Tasks to cover, networks that supply paths, and links: linear rows over the networks' arcs.

    `tasks` lists those to cover exactly once, or maps each to its range, such as `(1, None)`. `under` and
    `over` are the prices of each unit by which a task's cover falls short or goes over; without one, it must
    not. A task or a link with prices of its own maps to a dict, such as `{"cover": (2, 2), "under": 50}` or
    `{"range": (None, 100), "over": 3}`.
    """

    def __init__(
        self,
        tasks: Iterable[TaskId] | Mapping[TaskId, Row],
        networks: Iterable[Network],
        *,
        links: Mapping[str, Row] | None = None,
        name: str = "problem",
        under: float | None = None,
        over: float | None = None,
    ) -> None:
        links = links or {}
        self.name = validation.text(name, "name")
        self.tasks: tuple[TaskId, ...] = tuple(_task_id(task, at) for at, task in enumerate(tasks))
        self.links = tuple(validation.text(link, "links") for link in links)
        self.networks = tuple(networks)
        for at, network in enumerate(self.networks):
            if not isinstance(network, Network) or not isinstance(network.instance, Instance):
                raise InputError(f"networks[{at}]: expected a Network around an Instance, found {network!r}")
            if not question_of(network.instance).is_plain:
                raise InputError(
                    f"network {network.name!r}: a master problem takes paths from one source to one sink, "
                    "and no round_trip, to_all, through_sink or max_arcs; count arcs with a resource"
                )
            if visit_rules_of(network.instance).of("cut"):
                raise InputError(
                    f"network {network.name!r} has cuts, whose prices are duals and so hold for one pricing; "
                    "`explorer solve` takes those, and a master problem takes pairs, together and apart"
                )
        for what, given in (("task", self.tasks), ("network", self.networks)):
            if not given:
                raise InputError(f"a problem needs at least one {what}")
        distinct(self.tasks, "task")
        distinct([network.name for network in self.networks], "network name")
        covers = tasks.values() if isinstance(tasks, Mapping) else [(1, 1)] * len(self.tasks)
        names = (
            *(("task", str(task)) for task in self.tasks),
            *(("link", link) for link in self.links),
            *(("fleet", network.name) for network in self.networks),
        )
        ranges = [*covers, *links.values(), *(network.fleet for network in self.networks)]
        usual = _price(under, "under"), _price(over, "over")
        stated = [_row(given, *row, usual) for given, row in zip(ranges, names, strict=True)]
        lower, upper, unders, overs = np.array(stated, dtype=np.float64).T.copy()
        link_rows = range(len(self.tasks), len(self.tasks) + len(self.links))
        coefficients: list[Coefficients] = []
        formulas: list[tuple[FormulaTerm, ...]] = []
        for row, network in enumerate(self.networks, link_rows.stop):
            twin = next(at for at, each in enumerate(self.networks) if _same_terms(each, network))
            try:
                if twin < len(coefficients):
                    own, terms = coefficients[twin], formulas[twin]
                    own = own._replace(row=np.where(own.row < link_rows.stop, own.row, np.int32(row)))
                else:
                    own, terms = self._gather(network, row)
                _check_formulas(network.instance, terms, names, lower, upper)
            except InputError as error:
                raise InputError(f"network {network.name!r}: {error}") from None
            coefficients.append(own)
            formulas.append(terms)
        self._rows = MasterRows(
            names, lower, upper, unders, overs, link_rows, tuple(coefficients), tuple(formulas)
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.tasks):,} tasks, {len(self.networks):,} networks>"

    def _gather(self, network: Network, fleet_row: int) -> tuple[Coefficients, tuple[FormulaTerm, ...]]:
        instance, (arc, row) = network.instance, _node_covers(network, self.tasks)
        covers, (constants, formulas) = list(_arc_covers(network, self.tasks)), self._link_terms(network)
        listed = np.array([*covers, *constants]).reshape(-1, 3)
        # A path enters the sink once, so those arcs count the fleet.
        last = np.flatnonzero(instance.head == constraints_of(instance).sink)
        arcs = np.concatenate([arc, last, listed[:, 0]]).astype(np.int32)
        rows = np.concatenate([row, np.full(len(last), fleet_row), listed[:, 1]])
        values = np.concatenate([np.ones(len(arc) + len(last)), listed[:, 2]])
        order = np.argsort(arcs, kind="stable")
        return Coefficients(arcs[order], rows.astype(np.int32)[order], values[order]), tuple(sorted(formulas))

    def _link_terms(self, network: Network) -> tuple[list[tuple[int, int, float]], list[FormulaTerm]]:
        """The numbers and the formulas."""
        places, parse = places_in(network.instance), Parser(network.instance.resources, {})
        constants, formulas = [], []
        for link, terms in network.links.items():
            if link not in self.links:
                raise InputError(unknown("link", link, self.links))
            if not isinstance(terms, Mapping):
                raise InputError(f"link {link!r}: expected coefficients by the arcs' positions")
            row = len(self.tasks) + self.links.index(link)
            for arc, value in terms.items():
                place = f"{places.arc(_arc(arc, network))}, link {link!r}"
                if not isinstance(value, Mapping):
                    constants.append((arc, row, _amount(value, place)))
                elif list(value) == ["formula"]:
                    formulas.append(FormulaTerm(int(arc), row, parse(value["formula"], place)))
                else:
                    raise InputError(f'{place}: expected a number or {{"formula": ...}}, found {value!r}')
        return constants, formulas


def _same_terms(one: Network, other: Network) -> bool:
    """Whether their arcs surely add the same to the rows, as they do if one was made `like` the other."""
    first, second = one.instance, other.instance
    return (
        first.head is second.head
        and (first.nodes, first.resources, first.source, first.sink)
        == (second.nodes, second.resources, second.source, second.sink)
        and all(getattr(one, key) is getattr(other, key) for key in ("node_tasks", "arc_tasks", "links"))
    )


def _check_formulas(
    instance: Instance,
    terms: Sequence[FormulaTerm],
    names: Sequence[tuple[str, str]],
    lower: Floats,
    upper: Floats,
) -> None:
    for row, own in groupby(sorted(terms, key=lambda term: term.row), lambda term: term.row):
        try:
            refuse_unpriceable(instance, list(own), lower[row], upper[row])
        except InputError as error:
            raise InputError(f"link {names[row][1]!r}: {error}") from None


def rows_of(problem: Problem) -> MasterRows:
    """What the package reads of a problem beyond its public attributes."""
    return problem._rows


def distinct(names: Iterable[object], what: str) -> None:
    """Refuse a repeat. 1 and "1" are the same, as they are in the store."""
    seen: set[str] = set()
    for name in names:
        if str(name) in seen:
            raise InputError(f"repeated {what} {name!r}")
        seen.add(str(name))


def _task_id(task: object, at: int) -> TaskId:
    if isinstance(task, str):
        return validation.text(task, f"tasks[{at}]")
    if isinstance(task, bool) or not isinstance(task, int | np.integer) or not -(2**63) <= task < 2**63:
        raise InputError(f"tasks[{at}]: an id is a string or a 64-bit integer, not {task!r}")
    return int(task)


def _amount(value: object, place: str) -> float:
    number = numeric.number(value, place)
    if not abs(number) <= MAX_AMOUNT:
        raise InputError(f"{place}: {complaint(number, MAX_AMOUNT)}")
    return number


def _is_open(end: object, sign: int) -> bool:
    return end is None or (isinstance(end, int | float | np.number) and sign * end >= limits.INFINITE)


def _price(value: object, place: str) -> float:
    if value is None or (price := numeric.number(value, place)) == math.inf:
        return math.inf
    if not 0 <= price <= limits.MAX_COST:
        raise InputError(f"{place}: a price is a number from 0 to {limits.MAX_COST:.0e}, not {price:g}")
    return price + 0.0


def _row(given: object, kind: str, name: str, usual: tuple[float, float]) -> list[float]:
    """Its lower and upper bounds, and their prices. The `usual` ones are for tasks that have none."""
    place = f"network {name!r}, fleet" if kind == "fleet" else f"{kind} {name!r}"
    keys = "cover" if kind == "task" else "range", "under", "over"
    own = given if isinstance(given, Mapping) and kind != "fleet" else {keys[0]: given}
    for key in own:
        if key not in keys:
            raise InputError(f"{place}: {unknown('key', key, keys)}")
    if kind == "link" and "range" not in own:
        raise InputError(f"{place}: the key 'range' is missing")
    ends, prices = _bounds(own.get(keys[0], (1, 1)), kind, place), []
    for side, end, default in zip(keys[1:], ends, usual, strict=True):
        price = _price(own.get(side), f"{place}, {side}")
        if math.isinf(end) and price < math.inf:
            lacking = "least" if side == "under" else "most"
            raise InputError(f"{place}: {side!r} would never be paid, as its {keys[0]} has no {lacking}")
        prices.append(default if kind == "task" and side not in own and math.isfinite(end) else price)
    return [*ends, *prices]


def _bounds(given: object, kind: str, place: str) -> tuple[float, float]:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"{place}: expected a pair, the least and the most, found {given!r}")
    floor = -math.inf if kind == "link" else 0.0
    lower = floor if _is_open(given[0], -1) else _amount(given[0], place)
    upper = math.inf if _is_open(given[1], 1) else _amount(given[1], place)
    for count in () if kind == "link" else (lower, upper):
        if count < 0 or not (count.is_integer() or count == math.inf):
            raise InputError(f"{place}: a count is a whole number, 0 or more, not {count:g}")
    if lower > upper:
        raise InputError(f"{place}: {list(given)} is inverted, the least above the most")
    return lower, upper


def _arc(arc: object, network: Network) -> int:
    if not isinstance(arc, int | np.integer) or not 0 <= arc < len(network.instance.tail):
        raise InputError(f"{arc!r} is not the position of an arc")
    return int(arc)


def _task_rows(covered: object, rows: Mapping[str, int], place: str) -> list[int]:
    if not isinstance(covered, list | tuple):
        raise InputError(f"{place}: expected a list of tasks, found {covered!r}")
    for task in covered:
        if str(task) not in rows:
            raise InputError(f"{place}: {unknown('task', task, rows)}")
    return [rows[str(task)] for task in covered]


def _node_covers(network: Network, tasks: Sequence[TaskId]) -> tuple[Ints, Ints]:
    """Each pair of an arc and a task of its head."""
    instance = network.instance
    rows = {str(task): row for row, task in enumerate(tasks)}
    covered = {node: [rows[node]] if node in rows else [] for node in map(str, instance.nodes)}
    for node, listed in network.node_tasks.items():
        if str(node) not in covered:
            raise InputError(unknown("node", node, instance.nodes))
        covered[str(node)] = _task_rows(listed, rows, f"node {node!r}")
    if covered[str(instance.source)]:
        raise InputError(
            f"the source {instance.source!r} cannot cover a task, as a path does not enter it; "
            "give the task to the arcs that leave it, and the source an empty list of tasks"
        )
    counts = np.array([len(each) for each in covered.values()])
    flat = np.array([row for each in covered.values() for row in each], dtype=np.int32)
    per_arc = counts[instance.head]
    arcs = np.repeat(np.arange(len(per_arc), dtype=np.int32), per_arc)
    return arcs, flat[spans((np.cumsum(counts) - counts)[instance.head], per_arc)]


def _arc_covers(network: Network, tasks: Sequence[TaskId]) -> Iterable[tuple[int, int, float]]:
    rows = {str(task): row for row, task in enumerate(tasks)}
    places = places_in(network.instance)
    for arc, listed in network.arc_tasks.items():
        for row in _task_rows(listed, rows, places.arc(_arc(arc, network))):
            yield arc, row, 1.0
