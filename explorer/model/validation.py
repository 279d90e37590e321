"""The checks that every instance passes, whatever it was read from."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from explorer.model import limits
from explorer.model.arrays import Amounts, Fixed, Floats, Ints
from explorer.model.errors import InputError
from explorer.model.fixed import Amount, Converter, complaint, to_number
from explorer.model.formula_text import Parser
from explorer.model.maps import Map, MapSpec, parse_map
from explorer.model.numeric import amounts, numbers
from explorer.model.places import NodeId, Places

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SomeArcs: TypeAlias = Any
"""An arc's position, or a tuple or range of them. As a union it would refuse a dict keyed by int alone."""
_LONG_PATH = 10**6
"""Arcs, for a path that may go round cycles."""


def size(nodes: int = 0, arcs: int = 0, resources: int = 0) -> None:
    """Refuse a network past the limits. Readers call this before they allocate."""
    for count, limit, what in (
        (nodes, limits.MAX_NODES, "nodes"),
        (arcs, limits.MAX_ARCS, "arcs"),
        (resources, limits.MAX_RESOURCES, "resources"),
        ((nodes + arcs) * resources, limits.MAX_VALUES, "resource values"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} is past the limit of {limit:,}")


def text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, found {value!r}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{place}: {value!r} is not valid Unicode") from None
    return str(value)


def arcs_and_nodes(
    tail: ArrayLike, head: ArrayLike, nodes: Sequence[NodeId] | None
) -> tuple[Ints, Ints, tuple[NodeId, ...]]:
    tails, heads = numbers(tail, "tail"), numbers(head, "head")
    if tails.ndim != 1 or tails.shape != heads.shape:
        raise InputError(f"tail and head need one entry per arc, not shapes {tails.shape} and {heads.shape}")
    count = limits.MAX_NODES if nodes is None else len(nodes)
    size(count, len(tails))
    for name, positions in (("tail", tails), ("head", heads)):
        bad = np.flatnonzero(~((positions >= 0) & (positions < count) & (positions == np.floor(positions))))
        if len(bad):
            raise InputError(f"arc {bad[0]}: {name} {positions[bad[0]]:g} is not the position of a node")
    if nodes is None:
        ids: tuple[NodeId, ...] = tuple(range(int(max(tails.max(initial=0), heads.max(initial=0))) + 1))
    else:
        ids = tuple(node_id(node, at) for at, node in enumerate(nodes))
        _distinct(ids, "node id")
    return tails.astype(np.int32), heads.astype(np.int32), ids


def node_id(node: object, at: int) -> NodeId:
    if isinstance(node, str):
        return text(node, f"node {at}")
    if isinstance(node, int | np.integer) and not isinstance(node, bool):
        if abs(int(node)) >= limits.HUGE:
            raise InputError(f"node {at}: an integer id has at most {limits.MAX_DIGITS} digits")
        return int(node)
    try:
        hash(node)
    except TypeError:
        raise InputError(f"node {at}: an id must be hashable, and {reprlib.repr(node)} is not") from None
    text(str(node), f"node {at}")
    return node


def _distinct(names: Sequence[object], what: str) -> None:
    # Compared as text, as the store shows them: 1 and "1" would be one node there.
    seen: dict[str, int] = {}
    for at, name in enumerate(names):
        if seen.setdefault(str(name), at) != at:
            first = seen[str(name)]
            cause = "" if names[first] == name else "; they differ, but must also print differently"
            raise InputError(f"repeated {what} {name!r}, at positions {first} and {at}{cause}")


def uses_and_resources(
    use: ArrayLike | None, resources: Sequence[str] | None, nodes: int, arcs: int
) -> tuple[Amounts, tuple[str, ...]]:
    count = 0 if resources is None else len(resources)
    size(nodes, arcs, count)
    uses = np.zeros((arcs, count)) if use is None else amounts(use, "use")
    if uses.ndim == 1:
        uses = uses.reshape(len(uses), 1 if len(uses) else count)
    if resources is None:
        resources = [f"r{r}" for r in range(uses.shape[1] if uses.ndim else 0)]
        size(nodes, arcs, len(resources))
    names = tuple(text(name, "resources") for name in resources)
    _distinct(names, "resource")
    if uses.shape != (arcs, len(names)):
        raise InputError(f"use has shape {uses.shape}; arcs × resources is {(arcs, len(names))}")
    return uses, names


def costs(cost: ArrayLike, places: Places) -> Floats:
    values = numbers(cost, "cost")
    if values.shape != places.tail.shape:
        raise InputError(f"cost has shape {values.shape}; there are {len(places.tail):,} arcs")
    if not (values.min(initial=0) >= -limits.MAX_COST and values.max(initial=0) <= limits.MAX_COST):
        closed = values >= limits.INFINITE
        for arc in np.flatnonzero(~(closed | (np.abs(values) <= limits.MAX_COST)))[:1]:
            raise InputError(f"{places.arc(arc)}, cost: {complaint(values[arc], limits.MAX_COST)}")
        values[closed] = np.inf
    return values


def coordinates(given: ArrayLike, nodes: Sequence[NodeId]) -> Floats | None:
    points = numbers(given, "coordinates")
    if points.shape != (len(nodes), 2):
        raise InputError(f"coordinates has shape {points.shape}; x and y for each node is {(len(nodes), 2)}")
    missing = np.isnan(points).all(axis=1)
    for node in np.flatnonzero(~missing & ~(np.abs(points) <= limits.MAX_COST).all(axis=1))[:1]:
        raise InputError(f"node {nodes[node]!r}: give both x and y, within ±{limits.MAX_COST:g}, or neither")
    return None if missing.all() else points


def windows(
    lower: ArrayLike,
    upper: ArrayLike,
    uses: Amounts,
    places: Places,
    sources: Sequence[int],
    convert: Converter,
) -> tuple[Fixed, Fixed]:
    """A bound beyond every total that a path can have, as sys.maxsize is, stands for none."""
    lowers = convert(_floored(_spread(lower, "lower", places), uses, places, sources), places.window)
    ends = _spread(upper, "upper", places)
    if np.asarray(upper).dtype.kind not in "mM":  # NumPy's times may be large for their small unit.
        ends = np.where(ends > limits.MAX_RESOURCE, np.inf, ends)
    uppers = convert(ends, places.window, up=True, unbounded=True)
    for node, resource in np.argwhere(lowers > uppers)[:1]:
        window = [to_number(lowers[node, resource]), to_number(uppers[node, resource])]
        raise InputError(f"{places.window(node, resource)}: {window} is inverted, lower above upper")
    return lowers, uppers


def _spread(given: ArrayLike, name: str, places: Places) -> Amounts:
    """Bounds as nodes × resources."""
    values, shape = amounts(given, name), (len(places.nodes), len(places.resources))
    if values.shape == shape[:1] and shape[1] == 1:
        values = values[:, None]
    try:
        return np.ascontiguousarray(np.broadcast_to(values, shape))
    except ValueError:
        raise InputError(f"{name} has shape {values.shape}; nodes × resources is {shape}") from None


def _floored(lower: Amounts, uses: Amounts, places: Places, sources: Sequence[int]) -> Amounts:
    """The least value that can be held stands for no lower bound, if no path can fall to it and wait."""
    is_open, steepest = lower < -limits.MAX_RESOURCE, -limits.MAX_RESOURCE / max(len(lower), _LONG_PATH)
    for r in np.flatnonzero(is_open.any(axis=0)).tolist():
        for arc in np.flatnonzero(uses[:, r] < steepest)[:1].tolist():
            raise InputError(
                f"{places.use(arc, r)}: with no lower bound, a path's total could fall below "
                f"-{limits.MAX_RESOURCE:,}; use a larger unit, or give a lower bound within that"
            )
    floors = np.where(np.isin(np.arange(len(lower)), sources), 0, -limits.MAX_RESOURCE)
    return np.where(is_open, floors[:, None], lower)


def arcs_among(key: SomeArcs, places: Places, place: str) -> Sequence[int]:
    arcs = key if isinstance(key, tuple | range | frozenset) else (key,)
    for arc in arcs:
        if not (isinstance(arc, int | float | np.number) and 0 <= arc < len(places.tail) and arc == int(arc)):
            raise InputError(f"{place}: {arc!r} is not the position of an arc")
    return list(map(int, arcs))


def maps(
    given: Mapping[tuple[SomeArcs, str], MapSpec], places: Places, convert: Converter, parse: Parser
) -> dict[tuple[int, int], Map]:
    parsed, known = {}, dict[object, Map]()
    for key, spec in given.items():
        shown = repr(key) if type(key) is tuple and list(map(type, key)) == [int, str] else reprlib.repr(key)
        place = f"maps: the key {shown} is not (position of an arc, resource)"
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(place)
        if arcs := arcs_among(key[0], places, place):
            resource = places.resource(key[1], places.arc(arcs[0]))
            # One reset or formula may stand on most arcs of a timetable, and is parsed once.
            plain = isinstance(spec, dict) and all(type(each) in (int, float, str) for each in spec.values())
            if not plain or (extension := known.get(repr(spec))) is None:
                extension = parse_map(spec, places.use(arcs[0], resource), convert, parse)
                known |= {repr(spec): extension} if plain else {}
            for arc in arcs:
                if (arc, resource) in parsed:
                    raise InputError(f"{places.use(arc, resource)}: it is given two maps")
                parsed[arc, resource] = extension
    return dict(sorted(parsed.items()))


def minimums(
    given: Mapping[str, Amount], mapped: Mapping[tuple[int, int], Map], places: Places, convert: Converter
) -> dict[int, int]:
    positions = [places.resource(name, "at_least") for name in given]
    values = amounts(list(given.values()), "at_least")
    if values.ndim != 1:
        raise InputError("at_least: each minimum is one number")
    binding = ~(values <= -limits.INFINITE)
    positions, values = list(compress(positions, binding)), values[binding]
    fixed = convert(values, lambda at: f"at_least, {places.resources[positions[at]]!r}")
    for arc, resource in mapped if positions else ():
        if resource in positions:
            raise InputError(f"{places.use(arc, resource)}: a resource with a map has no total for at_least")
    return dict(sorted(zip(positions, fixed.tolist(), strict=True)))
