"""Master problems under real rules, from the timetables in EXPLORER_DATA/schedules. Times are in minutes."""

import csv
import math
from collections import defaultdict
from pathlib import Path

import numpy as np

import explorer
from explorer import colgen

DEPOT = np.array([-16.9209, 145.7793])


def _columns(file: Path) -> dict[str, np.ndarray]:
    with file.open() as text:
        header, *rows = csv.reader(text)
    return dict(zip(header, np.array(rows).T, strict=True))


def _empty_run(one: np.ndarray, other: np.ndarray, per_km: float = 1.5) -> np.ndarray:
    """Its minutes at 40 km/h, on roads 30% longer than the straight line."""
    north, east = np.moveaxis(one - other, -1, 0)
    return np.rint(per_km * 1.3 * 111.2 * np.hypot(north, 0.957 * east))


def _trips(folder: Path, route: str | None) -> tuple[np.ndarray, ...]:
    """Their starts, ends, origins, goals and lengths."""
    trips = _columns(folder / "cairns-trips.csv")
    chosen = (trips["route"] == route) | (route is None)
    places = (np.column_stack([trips[f"{e}_lat"], trips[f"{e}_lon"]]).astype(float) for e in ("from", "to"))
    columns = trips["start"].astype(int), trips["end"].astype(int), *places, trips["km"].astype(int)
    return tuple(each[chosen] for each in columns)


def duties(folder: Path, route: str | None = None) -> colgen.Problem:
    """Drivers in Cairns: 12 hours' spread, 9 of driving, and a break of 30 minutes after at most 4."""
    start, end, origin, goal, _ = _trips(folder, route)
    every, count = np.arange(len(start)), len(start)
    between = _empty_run(goal[:, None], origin[None])
    idle = start[None] - end[:, None] - between
    one, other = np.nonzero((idle >= 2) & (idle <= 120))
    first, last = _empty_run(DEPOT, origin) + end - start, _empty_run(goal, DEPOT)
    driving = np.concatenate([between[one, other] + (end - start)[other], first, last])
    spread = np.concatenate([end[other] - end[one], first + 10, last + 15])
    head = np.concatenate([other, every, np.full(count, count + 1)])
    instance = explorer.Instance.from_arrays(
        np.concatenate([one, np.full(count, count), every]),
        head,
        np.zeros(len(head)),
        {"spread": spread, "driving": driving, "stint": driving},
        source=count,
        sink=count + 1,
        upper=[720, 540, 240],
        maps={(arc, "stint"): {"reset": driving[arc]} for arc in np.flatnonzero(idle[one, other] >= 30)},
        node_charges={count + 1: "max(780, 2 * spread, 3 * spread - 480)"},
        name="duties",
    )
    return colgen.Problem(range(count), [colgen.Network(instance)], under=1000, name="duties")


def buses(folder: Path, route: str | None = None) -> colgen.Problem:
    """Electric buses with a range of 200 km, and 4 plugs at the terminus that are booked by ten minutes."""
    start, end, origin, goal, length = _trips(folder, route)
    count, out, home = len(start), _empty_run(DEPOT, origin, 1), _empty_run(goal, DEPOT, 1)
    arcs = [(count, t, 1000 + out[t], out[t] + length[t]) for t in range(count)]
    arcs += [(t, count + 1, home[t], home[t]) for t in range(count)]
    leave, empty = (
        start[None] - _empty_run(goal[:, None], origin[None]),
        _empty_run(goal[:, None], origin[None], 1),
    )
    maps, plugs = {}, defaultdict(dict)
    for one, other in np.argwhere((leave - end[:, None] >= 2) & (leave - end[:, None] <= 90)).tolist():
        driven = empty[one, other] + length[other]
        arcs.append((one, other, empty[one, other], driven))
        booked = range(math.ceil((end[one] + 2) / 10), int(leave[one, other] - 2) // 10)
        if booked and home[one] == 0:
            charge = 10 * len(booked)
            maps[len(arcs), "km"] = {"points": [[charge, driven], [200, 200 - charge + driven]]}
            for slot in booked:
                plugs[f"slot {slot}"][len(arcs)] = 1
            arcs.append((one, other, empty[one, other] + 5, 0))
    *ends_and_costs, km = np.array(arcs).T
    instance = explorer.Instance.from_arrays(
        *ends_and_costs, {"km": km}, source=count, sink=count + 1, upper=200, maps=maps, name="buses"
    )
    links = dict.fromkeys(plugs, (None, 4))
    return colgen.Problem(range(count), [colgen.Network(instance, links=plugs)], links=links, name="buses")


def pairing(folder: Path, airline: str, days: str = "31") -> colgen.Problem:
    """A network for each base. A flight has nodes to fly it, to ride it and to await it."""
    flights = _columns(folder / f"flights/instance{airline}.csv")
    early = flights["departure"].astype(int) < 1440 * int(days)
    flights = {name: column[early] for name, column in flights.items()}
    origin, goal = flights["from"], flights["to"]
    leaves, lands, count = flights["departure"].astype(int), flights["arrival"].astype(int), len(origin)
    names = ["elapsed", "credit", "legs", "paid", "away", "duties"]
    ride, wait, source, sink = count, 2 * count, 3 * count, 3 * count + 1
    found = []
    for base in sorted({airport for airport in origin if airport.startswith("BASE")}):
        boardings, waits, duty_ends = [], [], []
        for f in range(count):
            boardings.append((source if origin[f] == base else wait + f, f, leaves[f], 1))
            same = [] if origin[f] == base else f + 1 + np.flatnonzero(origin[f + 1 :] == origin[f])
            waits += [(wait + f, wait + g, leaves[g] - leaves[f]) for g in same[:1]]
            onward, pause = np.flatnonzero(origin == goal[f]), leaves[origin == goal[f]] - lands[f]
            for tail in (f, ride + f):
                boardings += [(tail, g, lands[f], 0) for g in onward[(pause >= 30) & (pause <= 240)]]
                rests = [(tail, wait + g, leaves[g] - lands[f]) for g in onward[pause >= 570][:1]]
                duty_ends += [(tail, sink, 0)] if goal[f] == base else rests
        rows = [(tail, head, 0, 0, 0, 0, 0, away, 0) for tail, head, away in duty_ends + waits]
        for tail, f, since, new in boardings:
            for head, cost, share in ((f, 0, 1), (ride + f, 100, 0.5)):
                gone = lands[f] - since
                rows.append((tail, head, cost, gone, share * (lands[f] - leaves[f]), 1, 0, gone, new))
        table, ending = np.array(rows), range(len(duty_ends))
        instance = explorer.Instance.from_arrays(
            *table.T[:3],
            table[:, 3:],
            source=source,
            sink=sink,
            resources=names,
            upper=[720, 480, 5, np.inf, 5760, 4],
            maps={(ending, name): {"reset": 0} for name in names[:3]}
            | {(ending, "paid"): {"formula": "paid + max(240, credit, elapsed / 2)"}},
            node_charges={sink: "max(paid, away / 4)"},
            name=base,
        )
        found.append(colgen.Network(instance))
    return colgen.Problem(range(count), found, under=5000, name="pairing")
