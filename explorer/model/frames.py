"""Answers as DataFrames. Neither library is needed until it is asked for."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, Literal, TypeAlias

from explorer.model.errors import ExplorerError

Columns: TypeAlias = dict[str, list[Any]]


def frame(columns: Columns, library: Literal["pandas", "polars"]) -> Any:
    try:
        module = import_module(library)
    except ImportError:
        raise ExplorerError(f"to_{library} needs {library}: pip install {library}") from None
    if library == "pandas":
        return module.DataFrame(columns)
    return module.DataFrame({name: _of_one_type(values) for name, values in columns.items()}, strict=False)


def _of_one_type(values: list[Any]) -> list[Any]:
    """polars has no column for tuples, or for ids of which some are text: they all become text."""
    items = [each for value in values for each in (value if isinstance(value, list) else [value])]
    kinds = set(map(type, items)) - {type(None)}
    if not (any(issubclass(kind, tuple) for kind in kinds) or (str in kinds and len(kinds) > 1)):
        return values
    return [
        list(map(str, value)) if isinstance(value, list) else None if value is None else str(value)
        for value in values
    ]


def with_resources(
    columns: Columns, resources: Sequence[Mapping[str, Any]], stem: str = "resources"
) -> Columns:
    """And a column of floats per resource. One whose name is taken gets `stem` after it."""
    columns = dict(columns)
    for name in dict.fromkeys(name for row in resources for name in row):
        own = name if stem == "resources" else f"{name}_{stem}"
        while own in columns:
            own += f"_{stem}"
        columns[own] = [float(row.get(name, "nan")) for row in resources]
    return columns
