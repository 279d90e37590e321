"""Which columns of a table of nodes bound which resource."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from explorer.formats.options import Options
from explorer.formats.tables import columns
from explorer.formats.tables.numbers import mostly_numbers
from explorer.formats.tables.table import Table
from explorer.model.errors import InputError, listing, unknown

Bounds: TypeAlias = dict[tuple[int, int], int]
"""From (the resource's column among the arcs, 0 for lower or 1 for upper) to a column among the nodes."""

_ADVICE = "name the columns with --window RESOURCE=LOWER,UPPER"
_TIME = ("", "time", "date", "arrival", "start", "arrivaltime", "starttime")
_PLACES = ("x", "y", "z", "lat", "lon", "lng", "long", "latitude", "longitude", "xcoord", "ycoord")


def find(
    nodes: Table, id_column: int, names: Sequence[str], likely: list[int], options: Options, expected: bool
) -> Bounds:
    """`names` are the arcs' columns that may be resources ("" for the others); `likely` hold numbers."""
    if options.window is not None:
        return _chosen(nodes, names, options.window)
    bounds: Bounds = {}
    unread = []
    for at, name in enumerate(nodes.header):
        if at == id_column or columns.is_label(name):
            continue
        numeric = mostly_numbers(nodes.columns[at])
        if numeric and columns.key(name) in map(columns.key, names):
            raise InputError(f"column {name!r} does not say which bound it is: {_ADVICE}")
        resource, side = columns.bound(name) or (None, 0)
        if resource is None or not (numeric or resource in _TIME or columns.matching(resource, names)):
            unread += [name] if numeric and columns.key(name) not in _PLACES else []
            continue
        _add(bounds, (_resource(name, resource, names, likely), side), at, nodes)
    if unread and expected and not bounds:
        raise InputError(
            f"none of the columns {listing(map(repr, unread))} is named like a bound, "
            f"such as time_lower or time_upper: {_ADVICE}"
        )
    return bounds


def _chosen(
    nodes: Table, names: Sequence[str], window: Mapping[str, tuple[str | None, str | None]]
) -> Bounds:
    """The user's columns, and for the other resources those that name them outright."""
    pairs = {columns.named(resource, names, "--window"): pair for resource, pair in window.items()}
    bounds = {
        (resource, side): columns.named(name, nodes.header, "--window")
        for resource, pair in pairs.items()
        for side, name in enumerate(pair)
        if name
    }
    for at, name in enumerate(nodes.header):
        resource, side = columns.bound(name) or ("", 0)
        found = columns.matching(resource, names)
        if len(found) == 1 and found[0] not in pairs and at not in bounds.values():
            _add(bounds, (found[0], side), at, nodes)
    return bounds


def _add(bounds: Bounds, bound: tuple[int, int], at: int, nodes: Table) -> None:
    other = bounds.setdefault(bound, at)
    if other != at:
        raise InputError(
            f"columns {nodes.header[other]!r} and {nodes.header[at]!r} give one bound: {_ADVICE}"
        )


def _resource(column: str, resource: str, names: Sequence[str], likely: list[int]) -> int:
    found = columns.matching(resource, names)
    if not found and resource in _TIME:
        timed = [at for at in likely if {"time", "duration"} & set(columns.words(names[at]))]
        timed = timed or [at for at in likely if columns.time_unit(names[at])]
        found = timed or (likely if not resource else [])
    if len(found) == 1:
        return found[0]
    known = [names[at] for at in likely]
    if found:
        raise InputError(f"column {column!r} could bound any of {listing(known)}: {_ADVICE}")
    raise InputError(f"column {column!r}: {unknown('resource', resource, known)}; {_ADVICE}")
