"""The two formats that follow TSPLIB: CVRPLIB's, with or without profits, and SPPRCLIB's."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from explorer.formats.routing.lines import Line, lines_of, rows
from explorer.formats.routing.problem import Routing
from explorer.model.arrays import Floats
from explorer.model.errors import InputError, unknown

_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "PCVRP", "PCVRPTW", "SPPCC")
_ROUNDINGS = {"EXPLICIT": "exact", "EUC_2D": "round", "EXACT_2D": "exact", "CEIL_2D": "ceil"}
_SETS = {r"\bF-n\d+-k\d+": "round", r"\b(CMT|Golden_|Li_|tai)\d+": "exact"}
"""By their names, the sets whose published values are not as their coordinates suggest."""
_TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}
"""The matrix is symmetric, so one triangle's columns are the other's rows."""
_BY_NODE = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "PROFIT_SECTION": ("profit",),
    "PRIZE_SECTION": ("prize",),
    "TIME_WINDOW_SECTION": ("ready time", "due date"),
    "SERVICE_TIME_SECTION": ("service time",),
}
_KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *(*_BY_NODE, "EDGE_WEIGHT_SECTION", "NODE_WEIGHT_SECTION", "DEPOT_SECTION", "EOF"),
)
"""Any other key may be a constraint, and is refused."""
_KEY = re.compile(r"([A-Za-z_]+)[ \t]*(?::[ \t]*(.*))?")
_OPENING = re.compile(r"^[ \t]*(NAME|COMMENT|TYPE|DIMENSION|CAPACITY)[ \t]*:", re.IGNORECASE | re.MULTILINE)


def recognises(text: str) -> bool:
    keys = {key.upper() for key in _OPENING.findall(text[:4000])}
    return "DIMENSION" in keys or {"NAME", "TYPE"} <= keys


class _Entry(NamedTuple):
    value: Line
    """What follows the key's colon."""
    body: list[Line]

    @property
    def end(self) -> Line:
        return self.body[-1] if self.body else self.value

    def numbers(self) -> list[float]:
        return [value for line in self.body for value in line.numbers()]


class _File:
    def __init__(self, text: str) -> None:
        lines = lines_of(text)
        self.last, self.entries, key = lines[-1], dict[str, _Entry](), ""
        for line in lines:
            found = _KEY.fullmatch(line.text)
            if key == "EOF":
                raise line.fault("there is more after EOF")
            if found:
                key = found[1].upper()
                if key not in _KEYS:
                    raise line.fault(unknown("key", found[1][:40], _KEYS))
                if key in self.entries and key != "COMMENT":
                    raise line.fault(f"{key} is given twice, first on line {self.entries[key].value.number}")
                self.entries[key] = _Entry(Line(line.number, found[2] or ""), [])
            elif key.endswith("_SECTION"):
                self.entries[key].body.append(line)
            else:
                raise line.fault(f"expected KEY : VALUE or the name of a section, found {line.text[:40]!r}")
        self.size = int(self.number("DIMENSION"))
        if self.size < 2 or self.size != self.number("DIMENSION"):
            raise self["DIMENSION"].value.fault("DIMENSION counts the nodes, so it is a whole number from 2")

    def __getitem__(self, key: str) -> _Entry:
        if key not in self.entries:
            raise self.lacks(key)
        return self.entries[key]

    def lacks(self, key: str) -> InputError:
        advice = "; is it truncated?" * ("EOF" not in self.entries)
        return self.last.fault(f"the file ends without {key}{advice}")

    def number(self, key: str) -> float:
        values = self[key].value.numbers()
        if len(values) != 1 or values[0] < 0:
            raise self[key].value.fault(f"{key} must be one number, 0 or more")
        return values[0]

    def word(self, key: str, known: Collection[str]) -> str:
        word = self[key].value.text.upper()
        if word not in known:
            raise self[key].value.fault(unknown(key, word[:40], known))
        return word

    def table(self, key: str) -> Floats:
        table = rows(self[key].body, _BY_NODE[key], 1)
        self._require(key, len(table), self.size, "rows")
        return table

    def stream(self, key: str, count: int) -> Floats:
        """Numbers that may wrap anywhere."""
        values = np.array(self[key].numbers())
        self._require(key, len(values), count, "numbers")
        return values

    def _require(self, key: str, found: int, count: int, what: str) -> None:
        if found != count:
            end = self[key].end
            advice = "; is the file truncated?" * (found < count and end.number == self.last.number)
            raise end.fault(
                f"{key} has {found:,} {what}, where DIMENSION {self.size:,} takes {count:,}{advice}"
            )


def parse(text: str) -> Routing:
    file = _File(text)
    has, kind = file.entries.keys(), file.word("TYPE", _TYPES)
    measure = file.word("EDGE_WEIGHT_TYPE", _ROUNDINGS)
    if measure != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in has:
        raise file["EDGE_WEIGHT_SECTION"].value.fault(f"there is a matrix, yet EDGE_WEIGHT_TYPE is {measure}")
    matrix = _matrix(file) if measure == "EXPLICIT" else None
    places = "NODE_COORD_SECTION" if matrix is None or "NODE_COORD_SECTION" in has else "DISPLAY_DATA_SECTION"
    coordinates = file.table(places) if matrix is None or places in has else None
    profit = (
        -file.stream("NODE_WEIGHT_SECTION", file.size) if _needed(file, kind, "NODE_WEIGHT_SECTION") else None
    )
    demand = file.table("DEMAND_SECTION")[:, 0]
    for key in ("PROFIT_SECTION", "PRIZE_SECTION"):
        if key in has:
            profit = file.table(key)[:, 0] + (0 if profit is None else profit)
    if profit is None and kind.startswith("PCVRP"):
        raise file.lacks("PRIZE_SECTION")
    depot, demands = _depot(file, kind), file["DEMAND_SECTION"].body
    if demand[depot]:
        raise demands[depot].fault("the depot has a demand")
    order = np.arange(file.size)
    return Routing(
        format="SPPRCLIB" if kind == "SPPCC" else "CVRPLIB",
        ids=order + 1,
        lines=np.array([line.number for line in demands]),
        capacity=file.number("CAPACITY"),
        vehicles=file.number("VEHICLES") if "VEHICLES" in has else None,
        demand=demand,
        rounding=_euclidean(file, coordinates) if measure == "EUC_2D" else _ROUNDINGS[measure],
        coordinates=coordinates,
        matrix=matrix,
        profit=profit,
        windows=file.table("TIME_WINDOW_SECTION") if _needed(file, kind, "TIME_WINDOW_SECTION") else None,
        service=_service(file, depot),
        longest=file.number("DISTANCE") if _needed(file, kind, "DISTANCE") else None,
    ).only(np.append(depot, order[order != depot]))


def _needed(file: _File, kind: str, key: str) -> bool:
    """Whether the file has it, or its TYPE says that it must."""
    demanding = {"NODE_WEIGHT_SECTION": "SPPCC", "TIME_WINDOW_SECTION": "VRPTW", "DISTANCE": "DCVRP"}
    return key in file.entries or kind.endswith(demanding[key])


def _euclidean(file: _File, coordinates: Floats | None) -> str:
    """Every set says EUC_2D, and only some round as TSPLIB does."""
    if "TIME_WINDOW_SECTION" in file.entries:
        return "truncate"
    for pattern, rounding in _SETS.items():
        if "NAME" in file.entries and re.search(pattern, file["NAME"].value.text):
            return rounding
    return "exact" if np.any(np.asarray(coordinates) % 1) else "round"


def _matrix(file: _File) -> Floats:
    n, shape = file.size, file.word("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    if shape == "FULL_MATRIX":
        return file.stream("EDGE_WEIGHT_SECTION", n * n).reshape(n, n)
    indices, offset = _TRIANGLES[shape]
    values = file.stream("EDGE_WEIGHT_SECTION", n * (n - 1 if offset else n + 1) // 2)
    matrix, (row, column) = np.zeros((n, n)), indices(n, offset)
    matrix[row, column] = matrix[column, row] = values
    return matrix


def _depot(file: _File, kind: str) -> int:
    """Its position. A file must end in a way that shows that its last number is whole."""
    if "DEPOT_SECTION" not in file.entries:
        if "EOF" not in file.entries:
            raise file.lacks("EOF" if kind == "SPPCC" else "DEPOT_SECTION")
        return 0
    entry = file["DEPOT_SECTION"]
    values, end = entry.numbers(), entry.end
    if values[-1:] == [-1]:
        values.pop()
    elif end.number == file.last.number:
        raise end.fault("DEPOT_SECTION does not end with -1; is the file truncated?")
    if len(values) != 1 or values[0] not in range(1, file.size + 1):
        raise end.fault(f"DEPOT_SECTION must name one node from 1 to {file.size}")
    return int(values[0]) - 1


def _service(file: _File, depot: int) -> Floats:
    if "SERVICE_TIME_SECTION" in file.entries:
        if "SERVICE_TIME" in file.entries:
            raise file["SERVICE_TIME"].value.fault("SERVICE_TIME_SECTION gives the service times too")
        return file.table("SERVICE_TIME_SECTION")[:, 0]
    each = file.number("SERVICE_TIME") if "SERVICE_TIME" in file.entries else 0.0
    return np.where(np.arange(file.size) == depot, 0.0, each)
