"""A table of trips or flights: each one's id, its times and its places."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from explorer.formats import clock
from explorer.formats.dates import Calendar
from explorer.formats.sources import Source
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.table import Cell, Days, Table, as_text, is_blank
from explorer.formats.text import Given, naming
from explorer.model.arrays import Floats
from explorer.model.errors import InputError, listing, unknown
from explorer.model.limits import MAX_RESOURCE
from explorer.model.master.problem import TaskId

_ROLES = ("task", "start", "end", "from", "to")


class Trips(NamedTuple):
    """Times are minutes from the first midnight. Without places, every trip's are None."""

    ids: list[TaskId]
    start: Floats
    end: Floats
    origin: list[Cell]
    destination: list[Cell]


def read_trips(given: Given, names: Mapping[str, str]) -> Trips:
    """`names` has the columns' names by their roles, where they are not the usual ones."""
    for role in names:
        if role not in _ROLES:
            raise InputError(f"columns: {unknown('role', role, _ROLES)}")
    source, roles = Source(given, "trips", None), Roles({role: names.get(role) for role in _ROLES})
    with naming(source.name):
        table = source.table(roles)
        columns = _columns(table, roles)
        if not table.rows:
            raise InputError("the table has no trip")
        for column in columns.values():
            for row in (row for row, cell in enumerate(table.columns[column]) if is_blank(cell)):
                raise InputError(f"{table.place(row, column)}: the cell is empty")
        timed = columns["start"], columns["end"]
        calendar = Calendar(as_text(cell) for column in timed for cell in table.columns[column])
        start, end = (_minutes(table, column, calendar) for column in timed)
        for row in np.flatnonzero(end <= start).tolist():
            fault = "the trip does not end after it starts; write 24:10 for ten past the next midnight"
            raise InputError(f"{table.place(row, columns['end'])}: {fault}")
        if (end - start < 1).all():
            raise InputError(
                "every trip is shorter than a minute; are the times a spreadsheet's numbers of days?"
            )
        origin, destination = (
            _plain(table, columns[role]) if role in columns else [None] * len(start) for role in _ROLES[3:]
        )
        return Trips(_ids(table, columns["task"]), start, end, [*origin], [*destination])


def _columns(table: Table, roles: Roles) -> dict[str, int]:
    found = {role: roles.candidates(role, table.header) for role in _ROLES}
    placed = any(found[role] or roles.given[role] for role in _ROLES[3:])
    for role in (needed := _ROLES if placed else _ROLES[:3]):
        if len(found[role]) != 1:
            which = f"{len(found[role])} columns could be" if found[role] else "no column is"
            hint = f"name it with columns={{{role!r}: ...}} (there are: {listing(table.header)})"
            raise InputError(f"{which} the {roles.given[role] or role!r}; {hint}")
    return {role: found[role][0] for role in needed}


def _plain(table: Table, column: int) -> list[TaskId]:
    return [cell if type(cell) is int else as_text(cell) for cell in table.columns[column]]


def _ids(table: Table, column: int) -> list[TaskId]:
    ids, seen = _plain(table, column), dict[str, int]()
    for row, task in enumerate(ids):
        if (first := seen.setdefault(str(task), row)) != row:
            also = f"{table.row_word} {table.rows[first]}"
            raise InputError(f"{table.place(row, column)}: the id {task!r} is also that of {also}")
    return ids


def _minutes(table: Table, column: int, calendar: Calendar) -> Floats:
    found = []
    for row, cell in enumerate(table.columns[column]):
        text = as_text(cell)
        try:
            seconds = next((s for s in (clock.seconds(text), calendar.seconds(text)) if s is not None), None)
            minutes = float(text) if seconds is None else seconds / 60
        except InputError as error:
            raise InputError(f"{table.place(row, column)}: {error}") from None
        except ValueError:
            minutes = math.nan
        if isinstance(cell, Days) or not abs(minutes) < MAX_RESOURCE:
            forms = "a time such as 08:30, a date with a time, or a number of minutes"
            raise InputError(f"{table.place(row, column)}: expected {forms}, found {text!r}")
        found.append(minutes)
    return np.array(found).round(6)
