"""The checks on charges, several windows, `no_wait` and `max_duration`, whatever they were read from."""

import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from explorer.model import limits
from explorer.model.arrays import Fixed
from explorer.model.constraints import Constraints
from explorer.model.errors import InputError, notice
from explorer.model.fixed import Amount, Converter, to_number
from explorer.model.formula_text import Parser
from explorer.model.formulas import OPPOSITE, Formula
from explorer.model.maps import is_reset
from explorer.model.names import says_load, says_time
from explorer.model.numeric import amount, amounts
from explorer.model.places import NodeId, Places, position_of
from explorer.model.validation import SomeArcs, arcs_among

Charges: TypeAlias = str | Sequence[str | None] | Mapping[SomeArcs, str]
SeveralWindows: TypeAlias = Mapping[tuple[NodeId, str], Sequence[Sequence[Amount | None]]]


def arc_charges(given: Charges, places: Places, parse: Parser) -> dict[int, Formula]:
    count = len(places.tail)
    if isinstance(given, str):
        return dict.fromkeys(range(count), parse(given, "charges"))
    if not isinstance(given, Mapping):
        if not isinstance(given, Iterable) or len(given := list(given)) != count:
            raise InputError(f"charges: expected a formula, one for each of the {count:,} arcs, or a dict")
        given = {arc: text for arc, text in enumerate(given) if text and text == text}  # not NaN
    found: dict[int, Formula] = {}
    known: dict[object, Formula] = {}
    for key, text in given.items():
        if not (arcs := arcs_among(key, places, "charges")):
            continue
        if not (isinstance(text, str) and text in known):
            formula = parse(text, f"{places.arc(arcs[0])}, charge")
            known[text] = formula
        for arc in arcs:
            if arc in found:
                raise InputError(f"{places.arc(arc)} is given two charges; add them in one formula")
            found[arc] = known[text]
    return dict(sorted(found.items()))


def node_charges(
    given: Mapping[NodeId, str], places: Places, source: int, parse: Parser
) -> dict[int, Formula]:
    nodes = _positions(_keyed(given, "node_charges", "a formula for each node"), places, "node_charges")
    found = {at: parse(given[node], f"node {node!r}, charge") for node, at in nodes.items()}
    if source in found and source not in places.head:
        notice(f"the charge of {places.nodes[source]!r} is never paid, as no path enters the source")
    return dict(sorted(found.items()))


def gaps(
    given: SeveralWindows, lower: Fixed, upper: Fixed, places: Places, convert: Converter
) -> dict[tuple[int, int], tuple[tuple[int, int], ...]]:
    """Also sets `lower` and `upper` to the first opening and the last closing."""
    for key in _keyed(given, "windows", "a list of windows for each (node, resource)"):
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"windows: the key {key!r} is not (node, resource)")
    nodes = _positions([node for node, _ in given], places, "windows")
    found: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {}
    for (node, name), windows in given.items():
        at = nodes[node], places.resource(name, f"node {node!r}, windows")
        (lower[at], closes), *others = _in_order(windows, places.window(*at), convert)
        between = []
        for opens, end in others:
            between += [(closes, opens)] * (opens > closes + 1)
            closes = max(closes, end)
        upper[at] = closes
        found |= {at: tuple(between)} if between else {}
    return dict(sorted(found.items()))


def _in_order(windows: Any, place: str, convert: Converter) -> list[list[int]]:
    try:
        ends = [[low, math.inf if high is None else high] for low, high in windows]
    except (TypeError, ValueError):
        ends = []
    if not ends:
        raise InputError(f"{place}: expected a list of [lower, upper] pairs, found {reprlib.repr(windows)}")
    low, high = amounts(ends, place).T
    high = np.where(high > limits.MAX_RESOURCE, np.inf, high)
    fixed = convert(low, lambda _: place), convert(high, lambda _: place, up=True, unbounded=True)
    for window in (found := sorted(np.column_stack(fixed).tolist())):
        if window[0] > window[1]:
            raise InputError(f"{place}: {list(map(to_number, window))} is inverted, lower above upper")
    return found


def no_wait(given: Iterable[str], places: Places) -> tuple[int, ...]:
    if not isinstance(given, Iterable):
        raise InputError(f"no_wait: expected a list of resources, found {given!r}")
    return tuple(
        sorted({places.resource(n, "no_wait") for n in ([given] if isinstance(given, str) else given)})
    )


def max_duration(given: Mapping[str, Amount], places: Places, convert: Converter) -> dict[int, int]:
    found = {}
    for name, value in _keyed(given, "max_duration", "a limit for each resource").items():
        r, most = places.resource(name, "max_duration"), amount(value, place := f"max_duration, {name!r}")
        if not most >= 0:
            raise InputError(f"{place}: expected 0 or more, found {float(most):g}")
        if most <= limits.MAX_RESOURCE:
            found[r] = int(convert(amounts([most], place), lambda _: "max_duration", up=True)[0])
    return dict(sorted(found.items()))


def _keyed(given: Any, place: str, wanted: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: expected a dict with {wanted}, found {reprlib.repr(given)}")
    return given


def _positions(nodes: Iterable[NodeId], places: Places, place: str) -> dict[NodeId, int]:
    index = {node: at for at, node in enumerate(places.nodes)} if nodes else {}
    return {node: index[node] if node in index else position_of(node, places.nodes, place) for node in nodes}


def refuse_conflicts(constraints: Constraints, places: Places, sinks: Sequence[int]) -> None:
    """Rules that no hidden resource can hold together."""
    rules, mirrored = constraints.rules, constraints.mirrored()
    for (arc, r), extension in constraints.maps.items() if mirrored or rules.max_duration else ():
        name, mapped = places.resources[r], places.arc(arc)
        if r in rules.max_duration:
            raise InputError(f"max_duration, {name!r}: a duration needs plain uses, and {mapped} has a map")
        if r in mirrored and not is_reset(extension):
            readers = (place for place, each in _placed(constraints, places) if r in each.reads(OPPOSITE))
            place = next((f"{at}: the formula falls as {name!r} grows, which" for at in readers), "no_wait")
            raise InputError(
                f"{place} needs a mirror of {name!r}; a mirror can only add and reset, and {mapped} "
                "has another kind of map of it"
            )
    for r in rules.max_duration:
        place = f"max_duration, {places.resources[r]!r}"
        if r in mirrored:
            other = "no_wait" if r in rules.no_wait else "a formula that falls as it grows"
            raise InputError(f"{place}: a path leaves when its duration is least, which {other} may not suit")
        for node in (node for node, resource in rules.gaps if resource == r):
            raise InputError(
                f"{place}: node {places.nodes[node]!r} has several windows, and a duration takes one; "
                "make a copy of the node for each window"
            )
        but_the_end = {node: each for node, each in rules.node_charges.items() if node not in sinks}
        for reader, each in _placed(
            constraints._replace(rules=rules._replace(node_charges=but_the_end)), places
        ):
            if r in each.reads():
                raise InputError(
                    f"{reader}: the formula reads {places.resources[r]!r}, whose values on the way depend on "
                    "when the path leaves; with max_duration only the sink's charge may read it"
                )


def _placed(constraints: Constraints, places: Places) -> Iterator[tuple[str, Formula]]:
    """Each formula, with the first place where it stands as a use, an arc's charge or a node's."""
    rules = constraints.rules
    kinds: list[tuple[Mapping[Any, object], Any]] = [
        (constraints.maps, lambda key: places.use(*key)),
        (rules.arc_charges, lambda arc: f"{places.arc(arc)}, charge"),
        (rules.node_charges, lambda node: f"node {places.nodes[node]!r}, charge"),
    ]
    for placed, name in kinds:
        for key in {id(each): key for key, each in reversed(list(placed.items()))}.values():
            if isinstance(formula := placed[key], Formula):
                yield name(key), formula


def notice_free_waits(constraints: Constraints, places: Places, deliveries: Sequence[int]) -> None:
    """People take a lower bound on a load, or on hours worked, for a demand. It lifts the value for free."""
    lower, sink = constraints.lower, constraints.sink
    for r, name in enumerate(places.resources):
        if r in constraints.rules.no_wait or says_time(name):
            continue
        raised = np.flatnonzero(lower[:, r] > lower[constraints.source, r])
        if says_load(name) and not len(raised):
            emptied = np.setdiff1d(places.head[constraints.use[:, r] < 0], deliveries)
            raised = emptied[lower[emptied, r] == 0]
        resets = (is_reset(each) for (_, resource), each in constraints.maps.items() if resource == r)
        if len(raised) and (says_load(name) or raised.tolist() == [sink] or any(resets)):
            notice(
                f"{places.window(raised[0], r)}: a path that arrives under {to_number(lower[raised[0], r])} "
                "is lifted to it for free, as a clock waits. To refuse such a path use no_wait (--no-wait), "
                "and for a minimum on the total use at_least (--at-least)"
            )
