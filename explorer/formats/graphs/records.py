"""The dicts of attributes that a graph's edges and nodes have."""

from collections.abc import Mapping, Sequence
from typing import Any

from explorer.formats.tables import attributes
from explorer.formats.tables.table import Cell
from explorer.model.errors import InputError

NAME = "graph"
"""What messages call it."""
_MISSPELT = {"uses": "use", "usage": "use", "window": "windows"}


def columns_of(
    records: list[dict[Any, Any]], kind: str, named: Sequence[str], apart: Sequence[str]
) -> dict[str, Sequence[Cell]]:
    for wrong, right in _MISSPELT.items():
        if any(isinstance(data[wrong], Mapping) for data in records if wrong in data):
            raise InputError(f"unknown {kind} attribute {wrong!r}; did you mean {right!r}?")
    return attributes.columns_of(records, kind, named, apart)


def by_resource(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise InputError(f"{place}: expected a dict with a value per resource, found {value!r}")
    return value
