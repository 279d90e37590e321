"""DataFrames as tables, through Narwhals."""

from typing import Any

import narwhals as nw
import numpy as np

from explorer.formats.tables.columns import Roles
from explorer.formats.tables.objects import cells_of
from explorer.formats.tables.table import Table, check_size
from explorer.model import limits
from explorer.model.errors import InputError


def parse(given: Any, name: str, roles: Roles) -> Table:
    header, columns = (
        _of_relation(given) if nw.dependencies.is_duckdb_relation(given) else _of_frame(given, roles)
    )
    rows = range(len(columns[0]) if columns else 0)
    names = [str(column).strip() for column in header]
    return Table(name, names, list(map(cells_of, columns)), rows, "row", "point", from_python=True)


def _of_relation(given: Any) -> tuple[list[str], list[list[Any]]]:
    """DuckDB's own conversion needs no PyArrow, and gives an INTERVAL as a `timedelta`."""
    import duckdb

    try:
        rows = given.limit(limits.MAX_ARCS + 1).fetchall()
    except (duckdb.Error, OverflowError) as error:
        raise InputError(f"the relation cannot be read: {error}") from None
    check_size(len(rows), len(given.columns))
    columns = [["" if row[at] != row[at] else row[at] for row in rows] for at in range(len(given.columns))]
    for cells, kind in zip(columns, given.types, strict=True):
        if kind.id == "float":
            cells[:] = (float(str(np.float32(cell))) if cell else cell for cell in cells)
    return given.columns, columns


def _of_frame(given: Any, roles: Roles) -> tuple[list[str], list[list[Any]]]:
    try:
        frame = nw.from_native(_with_index(given, roles), pass_through=True)
        frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    except (nw.exceptions.NarwhalsError, ImportError) as error:
        raise InputError(f"the DataFrame cannot be read: {error}") from None
    if not isinstance(frame, nw.DataFrame):
        raise InputError(f"expected a file, a DataFrame or a networkx graph, found {type(given).__name__}")
    check_size(len(frame), len(frame.columns))
    return frame.columns, [_values(series) for series in frame.iter_columns()]


def _with_index(given: Any, roles: Roles) -> Any:
    """pandas may keep ids in its index, as OSMnx's tables do."""
    if not nw.dependencies.is_pandas_like_dataframe(given):
        return given
    if levels := [name for name in given.index.names if name is not None and name not in given.columns]:
        return given.reset_index(level=levels)
    if roles.lacks_id(list(map(str, given.columns))):
        return given.reset_index()
    return given


def _values(series: nw.Series[Any]) -> list[Any]:
    if series.dtype == nw.Float32:
        values = series.to_numpy().astype(str).astype(float).tolist()  # so that 0.1 stays 0.1
    else:
        values = series.to_list()
    missing = series.is_null() | series.is_nan() if series.dtype.is_float() else series.is_null()
    for row in missing.fill_null(True).arg_true().to_list():
        values[row] = ""
    return list(values)
