"""DataFrames as tables, through Narwhals."""

from typing import Any

import narwhals as nw

from explorer.formats.tables.columns import Roles
from explorer.formats.tables.objects import cells_of
from explorer.formats.tables.table import Table, check_size
from explorer.model.errors import InputError


def parse(given: Any, name: str, roles: Roles) -> Table:
    try:
        frame = nw.from_native(_with_index(given, roles), pass_through=True)
        frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    except (nw.exceptions.NarwhalsError, ImportError) as error:
        raise InputError(f"the DataFrame cannot be read: {error}") from None
    if not isinstance(frame, nw.DataFrame):
        raise InputError(f"expected a file, a DataFrame or a networkx graph, found {type(given).__name__}")
    check_size(len(frame), len(frame.columns))
    header = [str(column).strip() for column in frame.columns]
    columns = [cells_of(_values(series)) for series in frame.iter_columns()]
    return Table(name, header, columns, range(len(frame)), "row", "point", from_python=True)


def _with_index(given: Any, roles: Roles) -> Any:
    """pandas may keep ids in its index, as OSMnx's tables do."""
    if not nw.dependencies.is_pandas_like_dataframe(given):
        return given
    if levels := [name for name in given.index.names if name is not None and name not in given.columns]:
        return given.reset_index(level=levels)
    if "id" in roles.given and not roles.candidates("id", list(map(str, given.columns))):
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
