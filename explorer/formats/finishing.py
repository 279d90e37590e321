"""From a draft to an instance, under the flags that every format takes."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.tables.ids import clean
from explorer.formats.tables.objects import cell_of
from explorer.formats.units import Units
from explorer.model.errors import InputError
from explorer.model.fixed import Amount
from explorer.model.instance import Instance
from explorer.model.names import matching
from explorer.model.places import Nodes, listed_nodes
from explorer.model.visit_lists import listed
from explorer.model.visit_rules import KEYS

Finish: TypeAlias = Callable[[Draft, str], Instance]
"""`finished`, with its options and units."""


def finished(found: Draft, name: str, options: ReadOptions, units: Units) -> Instance:
    """`name` serves if the draft has none."""
    found.formulas = {**found.formulas, **(options.formulas or {})}
    for key in (key for key in KEYS if getattr(options, key) is not None):
        found.visit_lists[key] = [
            *found.visit_lists.get(key, ()),
            *listed(getattr(options, key), key, "a list"),
        ]
    return found.build(
        name,
        source=_end(options.source, found),
        sink=_end(options.sink, found),
        asked=options.question,
        limit=_amounts(options.limit, "--limit", found, units),
        at_least=_amounts(options.at_least, "--at-least", found, units),
        elementary=options.elementary,
        ng=options.ng,
        charge=options.charge,
        no_wait=[_resource(each, found) for each in options.no_wait or ()],
        max_duration=_amounts(options.max_duration, "--max-duration", found, units),
    )


def _end(given: Nodes, found: Draft) -> Nodes:
    """A table's ids were cleaned."""
    if given is None or not found.columns:
        return given
    known = set(found.nodes)
    return [
        clean(node) if isinstance(node, str) and node not in known else node
        for node in listed_nodes(given, found.nodes)
    ]


def _resource(name: str, found: Draft) -> str:
    """Names match as loosely as a table's columns do."""
    matches = matching(name, found.resources)
    return found.resources[matches[0]] if len(matches) == 1 else name


def _amounts(given: Mapping[str, Any] | None, flag: str, found: Draft, units: Units) -> dict[str, Amount]:
    amounts: dict[str, Amount] = {}
    for name, value in (given or {}).items():
        resource = _resource(name, found)
        if isinstance(cell := cell_of(value), str) and not isinstance(value, bool | None):
            value = units.value(cell, resource, f"{flag} {name}", bound=flag == "--limit")
        if amounts.setdefault(resource, value) is not value and amounts[resource] != value:
            raise InputError(f"{resource!r} is given two different limits")
    return amounts
