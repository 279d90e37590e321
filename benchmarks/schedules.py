"""Networks under real rules, from the timetables in EXPLORER_DATA/schedules. Times are in minutes."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

import explorer

DEPOT = np.array([-16.9209, 145.7793])


class Pricing(NamedTuple):
    instance: explorer.Instance
    task: np.ndarray
    """By arc, the task that it covers, or -1."""
    penalty: float
    """For a task that is left open."""


def _columns(file: Path) -> dict[str, np.ndarray]:
    with file.open() as text:
        header, *rows = csv.reader(text)
    return dict(zip(header, np.array(rows).T, strict=True))


def _empty_run(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """At 40 km/h, on roads 30% longer than the straight line."""
    north, east = np.moveaxis(one - other, -1, 0)
    return np.rint(1.5 * 1.3 * 111.2 * np.hypot(north, 0.957 * east))


def duties(folder: Path) -> Pricing:
    """A driver in Cairns: 12 hours' spread, 9 of driving, and a break of 30 minutes after at most 4."""
    trips = _columns(folder / "cairns-trips.csv")
    start, end = trips["start"].astype(int), trips["end"].astype(int)
    origin, goal = (
        np.column_stack([trips[f"{e}_lat"], trips[f"{e}_lon"]]).astype(float) for e in ("from", "to")
    )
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
    return Pricing(instance, np.where(head < count, head, -1), 1000)


def pairings(folder: Path) -> list[Pricing]:
    """One for each base of the first airline. A flight has nodes to fly it, to ride it and to await it."""
    flights = _columns(folder / "flights/instance1.csv")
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
        found.append(Pricing(instance, np.where(instance.head < count, instance.head, -1), 5000))
    return found
