"""Rows from a database, which can become a DataFrame."""

import math
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

from explorer.analysis import lookup
from explorer.model.errors import InputError
from explorer.model.frames import Columns, frame, with_resources
from explorer.store.reading import Rows, connect, fetch

_SHOWN = 4
_POINTS = ("x", "y")
"""Lists of decimals that are a map's points, and no vectors."""


class Table(list[dict[str, Any]]):
    """A list with a dict per row. `print` shows them all, and its repr only the first."""

    def __init__(self, rows: Rows, database: Path, run: Any = None) -> None:
        super().__init__(rows.dicts())
        self._names, self._database, self._run = rows.columns, database, run

    def __str__(self) -> str:
        return super().__repr__()

    def __repr__(self) -> str:
        if len(whole := list.__repr__(self[: _SHOWN + 1])) <= 400 and len(self) <= _SHOWN:
            return whole
        lines = [
            ", ".join(f"{name!r}: {reprlib.repr(value)}" for name, value in row.items())
            for row in self[:_SHOWN]
        ]
        shown = ["{" + (line if len(line) <= 100 else f"{line[:97]}...") + "}" for line in lines]
        return (
            "[" + ",\n ".join(shown + [f"... {len(self) - _SHOWN:,} more rows"] * (len(self) > _SHOWN)) + "]"
        )

    def to_pandas(self, run: int | None = None) -> Any:
        """With decimals as floats, and each vector as a column per resource.

        `run` says whose resources they are, where the rows do not and the runs' names for them differ.
        """
        return frame(self._columns(run), "pandas")

    def to_polars(self, run: int | None = None) -> Any:
        """As `to_pandas`."""
        return frame(self._columns(run), "polars")

    def _columns(self, run: int | None) -> Columns:
        given = {name: [row[name] for row in self] for name in (self[0] if self else self._names)}
        vectors = [name for name, values in given.items() if _are_vectors(name, values)]
        columns = {name: list(map(_floats, values)) for name, values in given.items() if name not in vectors}
        if not vectors:
            return columns
        runs = (
            given["run"]
            if run is None and "run" in given
            else [self._run if run is None else run] * len(self)
        )
        width = max(len(vector or ()) for name in vectors for vector in given[name])
        names = self._resources(set(runs), width)
        for name in vectors:
            missing = math.inf if name == "upper" else math.nan
            rows = [
                {
                    own: missing if value is None else value
                    for own, value in zip(names[each], vector or (), strict=False)
                }
                for each, vector in zip(runs, given[name], strict=True)
            ]
            columns = with_resources(columns, rows, name)
        return columns

    def _resources(self, runs: Iterable[Any], width: int) -> dict[Any, list[str]]:
        with connect(self._database) as connection:
            names = {
                run: lookup.resource_names(connection, lookup.find_run(connection, run))
                for run in runs
                if run is not None
            }
            if None in runs:
                sql = (
                    f"SELECT DISTINCT list(name ORDER BY resource)[:{width}] FROM"
                    f" (SELECT DISTINCT run, resource, name FROM resources)"
                    f" GROUP BY run HAVING count(*) >= {width}"
                )
                if len(found := fetch(connection, sql).rows) != 1:
                    raise InputError(
                        "these rows do not say whose resources they hold; pass run=, or select the column run"
                    )
                names[None] = found[0][0]
        return names


def _are_vectors(name: str, values: list[Any]) -> bool:
    if name in _POINTS or not all(isinstance(value, list | None) for value in values):
        return False
    kinds = {type(each) for value in values for each in value or ()}
    return kinds - {type(None)} == {Decimal} or (
        kinds == {type(None)} and name in ("upper", "use", "resources")
    )


def _floats(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_floats, value))
    return float(value) if isinstance(value, Decimal) else value
