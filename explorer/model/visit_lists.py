"""Visit rules to and from the lists in which users state them, with the checks on those."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from explorer.model import limits, numeric
from explorer.model.errors import InputError, unknown
from explorer.model.places import NodeId, position_of
from explorer.model.questions import Question
from explorer.model.visit_rules import KEYS, VisitRule, VisitRules

Cuts: TypeAlias = Iterable[Mapping[str, Any]]
Twos: TypeAlias = Iterable[Sequence[NodeId]]

_CUT_KEYS = ("nodes", "price", "weights", "memory")
_MOST_PARTS = 10**6


def changed(
    before: VisitRules, given: Mapping[str, object], ids: Sequence[NodeId], question: Question
) -> VisitRules:
    """Each list that is `given`, by its key, takes the place of the rules of its kind."""
    reader, rules = _Reader(ids, question), list[VisitRule]()
    for key, kind in KEYS.items():
        if given.get(key) is None:
            rules += before.of(kind)
            continue
        for at, each in enumerate(listed(given[key], key, "a list")):
            place = f"{key}[{at}]"
            rules.append(
                reader.cut(each, place) if kind == "cut" else VisitRule(kind, reader.two(each, place))
            )
    return VisitRules(tuple(rules))


def listed(given: object, place: str, wanted: str) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{place}: expected {wanted}, found {reprlib.repr(given)}")
    return list(given)


class _Reader:
    def __init__(self, ids: Sequence[NodeId], question: Question) -> None:
        self._ids, self._question, self._index = ids, question, dict[str, int]()

    def _positions(self, given: object, place: str) -> list[int]:
        self._index = index = self._index or {str(node): at for at, node in enumerate(self._ids)}
        return [
            index[text] if (text := str(node)) in index else position_of(node, self._ids, place)
            for node in listed(given, place, "a list of nodes")
        ]

    def _own(self, given: object, place: str) -> tuple[int, ...]:
        nodes = self._positions(given, place)
        for at, node in enumerate(nodes):
            for end, ends in (("source", self._question.sources), ("sink", self._question.sinks)):
                if node in ends:
                    it = (
                        f"a {end}, and a rule names none"
                        if len(ends) > 1
                        else f"the {end}, which every path visits"
                    )
                    raise InputError(f"{place}: {self._ids[node]!r} is {it}")
            if node in nodes[:at]:
                raise InputError(f"{place}: {self._ids[node]!r} is named twice")
        return tuple(nodes)

    def two(self, given: object, place: str) -> tuple[int, ...]:
        if isinstance(given, set | frozenset) and place.startswith("pairs"):
            raise InputError(f"{place}: a set has no order; give the pickup and then the delivery in a list")
        if len(nodes := listed(given, place, "a list of two nodes")) != 2:
            raise InputError(f"{place}: expected two nodes, found {len(nodes)}")
        return self._own(nodes, place)

    def cut(self, given: object, place: str) -> VisitRule:
        if not isinstance(given, Mapping):
            raise InputError(f'{place}: expected "nodes" and a "price", found {reprlib.repr(given)}')
        for key in (key for key in given if key not in _CUT_KEYS):
            raise InputError(f"{place}: {unknown('key', key, _CUT_KEYS)}")
        for key in (key for key in _CUT_KEYS[:2] if key not in given):
            raise InputError(f"{place}: the key {key!r} is missing")
        if not (nodes := self._own(given["nodes"], f"{place}.nodes")):
            raise InputError(f"{place}.nodes: a cut needs a node")
        weights, parts = (1,) * len(nodes), 2
        if given.get("weights") is not None:
            if isinstance(given["nodes"], set | frozenset):
                raise InputError(f"{place}.nodes: a set has no order for the weights to follow; give a list")
            weights, parts = _weights(given["weights"], len(nodes), f"{place}.weights")
        memory = None
        if given.get("memory") is not None:
            memory = frozenset((*nodes, *self._positions(given["memory"], f"{place}.memory")))
        return VisitRule("cut", nodes, weights, parts, _price(given["price"], f"{place}.price"), memory)


def _price(given: Any, place: str) -> float:
    if not abs(price := numeric.number(given, place)) <= limits.MAX_COST:
        raise InputError(f"{place}: expected a number from 0 to {limits.MAX_COST:g}, found {given}")
    if price < 0:
        raise InputError(f"{place}: {given} is negative; a cut's price is minus its dual, and so 0 or more")
    return price + 0.0


def _weights(given: object, count: int, place: str) -> tuple[tuple[int, ...], int]:
    if len(stated := listed(given, place, "a list with a weight for each node")) != count:
        raise InputError(f"{place}: expected one for each of the {count} nodes, found {len(stated)}")
    weights = []
    for each in stated:
        try:
            value = float(Fraction(each) if isinstance(each, str) and "e" not in each.lower() else each)
        except (TypeError, ValueError, ZeroDivisionError, OverflowError):
            value = math.nan
        if isinstance(each, bool) or not 0 <= value <= limits.MAX_WEIGHT:
            wanted = f'a number from 0 to {limits.MAX_WEIGHT:,}, or a fraction such as "1/3"'
            raise InputError(f"{place}: expected {wanted}, found {reprlib.repr(each)}")
        exact = isinstance(each, Fraction) or (isinstance(each, str) and "/" in each)
        weights.append(Fraction(each) if exact else _fraction(value))
    if (parts := math.lcm(*(each.denominator for each in weights))) > _MOST_PARTS:
        raise InputError(f"{place}: they need a common denominator of at most {_MOST_PARTS:,}, not {parts:,}")
    return tuple(int(each * parts) for each in weights), parts


@lru_cache
def _fraction(value: float) -> Fraction:
    """Three times 0.333333 is meant to be 1."""
    simple = Fraction(value).limit_denominator(1000)
    return simple if abs(simple - value) < 5e-7 else Fraction(round(value * _MOST_PARTS), _MOST_PARTS)


def written(rules: VisitRules, ids: Sequence[NodeId]) -> dict[str, list[Any]]:
    """By key, as `changed` reads them."""

    def cut(rule: VisitRule) -> dict[str, Any]:
        entry: dict[str, Any] = {"nodes": [ids[node] for node in rule.nodes], "price": rule.price}
        if (rule.parts, set(rule.weights)) != (2, {1}):
            entry["weights"] = [str(Fraction(each, rule.parts)) for each in rule.weights]
        if rule.memory is not None:
            entry["memory"] = [ids[node] for node in sorted(rule.memory.difference(rule.nodes))]
        return entry

    return {
        key: [cut(each) if kind == "cut" else [ids[node] for node in each.nodes] for each in own]
        for key, kind in KEYS.items()
        if (own := rules.of(kind))
    }
