"""Seeded problems like the thesis's.

NumPy keeps RandomState's stream the same for ever, so a seed names one problem.
"""

from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Array
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.maps import MapSpec
from explorer.model.master.problem import Network, Problem, rows_of

VEHICLE = 10_000
PER_MINUTE = 2
"""The cost of driving empty."""
LONGEST_IDLE, LONGEST_EMPTY = 10, 35

CREW_LIMITS = {"work": 720, "flight time": 480, "flights": 5, "duties": 4}
"""Section 4.3.6. A rest resets all but the last."""
BRIEFING = 60
SIT = (30, 240)
REST = (600, 1080)
PAIRING, HOTEL = 300, 200


def vehicle_scheduling(tasks: int = 100, *, depots: int = 2, window: int = 60, seed: int = 0) -> Problem:
    """Multi-depot vehicle scheduling. Each task is a trip that may start within about `window` minutes."""
    _within(
        tasks=(tasks, 1, 5000), depots=(depots, 1, 20), window=(window, 0, 240), seed=(seed, 0, 2**32 - 1)
    )
    random = np.random.RandomState(seed)
    opens = np.sort(random.randint(300, 1080, tasks))
    closes = opens + random.randint(window // 2, window + window // 2 + 1, tasks)
    origin, destination = random.uniform(0, 60, (2, tasks, 2))
    duration = _minutes(origin, destination) + random.randint(60, 161, tasks)
    empty = _minutes(destination[:, None], origin[None])
    step = duration[:, None] + empty
    fits = (opens[:, None] + step <= closes) & (opens - closes[:, None] - step <= LONGEST_IDLE)
    fits &= empty <= LONGEST_EMPTY
    # Trips follow one another in the order of their windows, which keeps the network acyclic.
    before, after = np.nonzero(np.triu(fits, 1))
    trips = np.arange(1, tasks + 1)
    networks = []
    for number, depot in enumerate(random.uniform(0, 60, (depots, 2)), 1):
        out, back = _minutes(depot, origin), _minutes(destination, depot)
        instance = Instance.from_arrays(
            np.concatenate([0 * trips, before + 1, trips]),
            np.concatenate([trips, after + 1, 0 * trips + tasks + 1]),
            np.concatenate(
                [VEHICLE + PER_MINUTE * out, PER_MINUTE * empty[before, after], PER_MINUTE * back]
            ),
            np.concatenate([out, step[before, after], duration + back]),
            nodes=["start", *trips.tolist(), "end"],
            source="start",
            sink="end",
            resources=["time"],
            lower=[0, *opens, 0],
            upper=[0, *closes, 1800],
            name=f"depot {number}",
        )
        # Together the depots could give every trip a vehicle, so the problem is always feasible.
        networks.append(Network(instance, fleet=(0, -(-tasks // depots))))
    return Problem(trips.tolist(), networks, name=f"vehicles-{tasks}x{depots}-w{window}-s{seed}")


class _Flight(NamedTuple):
    departs: int
    minutes: int
    origin: int
    destination: int


def crew_pairing(tasks: int = 100, *, bases: int = 3, seed: int = 0) -> Problem:
    """Crew pairing over a week. Each task is a flight, and each base has a network."""
    _within(tasks=(tasks, 2, 5000), bases=(bases, 1, 20), seed=(seed, 0, 2**32 - 1))
    random = np.random.RandomState(seed)
    airports = random.uniform(0, 130, (bases + 2 + tasks // 100, 2))
    flights: list[_Flight] = []
    while len(flights) < tasks:
        left = tasks - len(flights)
        # One flight cannot come home, so never leave just one.
        legs = left if left <= 9 else random.randint(4, 9)
        flights += _pairing(random, airports, random.randint(bases), legs)
    departs, minutes, origin, destination = np.array(sorted(flights)).T
    ground = departs - (departs + minutes)[:, None]
    meets = destination[:, None] == origin
    ids = [f"F{number}" for number in range(1, tasks + 1)]
    networks = []
    for base in range(bases):
        sits = meets & (ground >= SIT[0]) & (ground <= SIT[1])
        rests = meets & (ground >= REST[0]) & (ground <= REST[1])
        first, last = np.flatnonzero(origin == base), np.flatnonzero(destination == base)
        before, after = np.nonzero(sits | rests)
        rest, wait, flown = rests[before, after], ground[before, after], minutes[after]
        maps: dict[tuple[int, str], MapSpec] = {}
        for arc in np.flatnonzero(rest).tolist():
            for resource, value in zip(CREW_LIMITS, (BRIEFING + flown[arc], flown[arc], 1), strict=False):
                maps[len(first) + arc, resource] = {"reset": int(value)}
        once = np.ones_like(first)
        uses = [
            np.column_stack([BRIEFING + minutes[first], minutes[first], once, once]),
            np.column_stack([wait + flown, flown, np.ones_like(flown), rest]),
            np.zeros((len(last), len(CREW_LIMITS))),
        ]
        instance = Instance.from_arrays(
            np.concatenate([0 * first, before + 1, last + 1]),
            np.concatenate([first + 1, after + 1, 0 * last + tasks + 1]),
            np.concatenate([PAIRING * once, np.where(rest, HOTEL + wait // 10, wait // 2), 0 * last]),
            np.concatenate(uses),
            nodes=["start", *ids, "end"],
            source="start",
            sink="end",
            resources=list(CREW_LIMITS),
            upper=list(CREW_LIMITS.values()),
            maps=maps,
            name=f"base {base + 1}",
        )
        networks.append(Network(instance))
    return Problem(ids, networks, name=f"pairing-{tasks}x{bases}-s{seed}")


def _pairing(random: np.random.RandomState, airports: Array, base: int, legs: int) -> list[_Flight]:
    """A legal pairing's flights. The timetable is made of these, so it can be flown."""
    while True:
        stops = [base, *random.randint(len(airports), size=legs - 1).tolist(), base]
        minute = 1440 * random.randint(4) + random.randint(360, 840)
        flights: list[_Flight] = []
        used = np.array([BRIEFING, 0, 0, 1])
        for origin, destination in pairwise(stops):
            minutes = 40 + int(_minutes(airports[origin], airports[destination]))
            wait = random.randint(SIT[0], 120) if flights else 0
            used += wait + minutes, minutes, 1, 0
            if flights and (used > list(CREW_LIMITS.values())).any():
                wait = random.randint(*REST)
                used[:] = BRIEFING + minutes, minutes, 1, used[3] + 1
            flights.append(_Flight(minute + wait, minutes, origin, destination))
            minute += wait + minutes
        if used[3] <= CREW_LIMITS["duties"] and all(each.origin != each.destination for each in flights):
            return flights


def pricing_network(problem: Problem, seed: int = 0) -> Instance:
    """The first network under random duals, large enough that long paths have negative costs."""
    instance = problem.networks[0].instance
    rows = rows_of(problem)
    duals = np.zeros(len(rows))
    most = int(instance.cost.max(initial=1))
    duals[: len(problem.tasks)] = np.random.RandomState(seed).randint(most + 1, size=len(problem.tasks))
    return instance.with_costs(rows.coefficients[0].reduced(instance.cost, duals))


def _minutes(here: Array, there: Array) -> Array:
    return np.array(np.rint(np.sqrt(((here - there) ** 2).sum(axis=-1))), np.int64)


def _within(**given: tuple[object, int, int]) -> None:
    for name, (value, least, most) in given.items():
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"--{name} must be a whole number from {least} to {most:,}, not {value!r}")
