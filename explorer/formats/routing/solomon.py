"""The format of Solomon (1987), for vehicle routing with time windows."""

import re

import numpy as np

from explorer.formats.routing.lines import Line, lines_of, rows
from explorer.formats.routing.problem import Routing

_COLUMNS = ("x", "y", "demand", "ready time", "due date", "service time")
_HEADINGS = {
    0: ("VEHICLE", "VEHICLE"),
    1: (r"NUMBER\s+CAPACITY", "NUMBER CAPACITY"),
    3: ("CUSTOMERS?", "CUSTOMER"),
    4: (
        r"CUST\s*NO\W+XCOORD\W+YCOORD\W+DEMAND\s+READY\s+TIME\s+DUE\s+DATE\s+SERVICE(\s+TIME)?",
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME",
    ),
}
"""By their place, counted from the line after the name."""
_OPENING = re.compile(r"^[ \t]*(VEHICLE[ \t]*$|CUST\s*NO\W+XCOORD)", re.IGNORECASE | re.MULTILINE)


def recognises(text: str) -> bool:
    return bool(_OPENING.search(text[:2000]))


def parse(text: str) -> Routing:
    lines = lines_of(text)
    start = next((at for at, line in enumerate(lines[:20]) if line.text.upper() == "VEHICLE"), 0)
    head, body = lines[start : start + 5], lines[start + 5 :]
    for at, line in enumerate(head):
        if at in _HEADINGS and not re.fullmatch(_HEADINGS[at][0], line.text, re.IGNORECASE):
            raise line.fault(f"Solomon's format has {_HEADINGS[at][1]!r} here, not {line.text[:80]!r}")
    if len(body) < 2:
        raise lines[-1].fault("the file is truncated: it ends before the first customer")
    x, y, demand, ready, due, service = rows(body, _COLUMNS, 0).T
    if demand[0]:
        raise body[0].fault("the depot has a demand")
    vehicles, capacity = _fleet(head[2])
    return Routing(
        format="Solomon",
        ids=np.arange(len(body)),
        lines=np.array([line.number for line in body]),
        capacity=capacity,
        vehicles=vehicles,
        demand=demand,
        rounding="truncate",
        coordinates=np.column_stack([x, y]),
        windows=np.column_stack([ready, due]),
        service=service,
    )


def _fleet(line: Line) -> list[float]:
    fleet = line.numbers()
    if len(fleet) != 2 or min(fleet) < 0:
        raise line.fault("expected the number of vehicles and their capacity, neither of them negative")
    return fleet
