"""A solution in pictures: its routes on a map, and its schedules against the time."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from explorer.analysis.wording import number
from explorer.model.clocks import MINUTE_OF_DAY, time_of_day
from explorer.model.instance import Instance
from explorer.model.master.plan import Plan
from explorer.model.master.results import Schedule
from explorer.model.profiles import Profile
from explorer.model.walking import nodes_on
from explorer.report.charts import GREY, Chart, Line, Series

# All are dark enough for white text.
_COLOURS = (
    *("#0072b2", "#d55e00", "#00875f", "#b5368a", "#a87400", "#6a3d9a"),
    *("#1b8fa8", "#c22f3c", "#5c7f1e", "#7f5a2b", "#4c5fd5", "#3d4852"),
    *("#8c1d40", "#2e9e3f", "#12406b", "#d9608c", "#75751a", "#9a63d1", "#0d5c54", "#c9825a"),
)
_OTHER_BARS = {"waiting": "#f3dfa2", "between tasks": "#c9d0d8"}
_MOST_CAPTIONS = 120
_MOST_DOTS = 5_000


class _Bar(NamedTuple):
    kind: str
    colour: str
    row: int
    start: float
    end: float
    caption: str = ""
    hint: str = ""


def colours(plan: Plan) -> list[str]:
    """By schedule. Where several networks are in use, the colour tells the network."""
    networks = list(plan.instances)
    places = (
        networks.index(schedule.network) if len(networks) > 1 else place
        for place, schedule in enumerate(plan.schedules)
    )
    return [_COLOURS[place % len(_COLOURS)] for place in places]


def solution_charts(plan: Plan) -> list[Chart]:
    routes = [(plan.instances[each.network], each.arcs) for each in plan.schedules]
    return [route_map(routes, colours(plan)), _gantt(plan)]


def route_map(routes: Sequence[tuple[Instance, Sequence[int]]], colours: Sequence[str] = _COLOURS) -> Chart:
    """Of the routes whose networks have coordinates."""
    series, depots, passed = [], set(), set()
    stops = sum(len(arcs) for _, arcs in routes)
    for place, (instance, arcs) in enumerate(routes):
        if (points := instance.coordinates) is None:
            continue
        if not (nodes := [node for node in nodes_on(instance, arcs) if np.isfinite(points[node]).all()]):
            continue
        spots = [(float(x), float(y)) for x, y in points[nodes]]
        names = [str(instance.nodes[node]) for node in nodes]
        depots |= {spots[0], spots[-1]}
        passed |= set(spots)
        # The legs to and from a depot would be a star that hides the rest.
        tour = spots[0] == spots[-1] and len(spots) > 2
        legs: dict[Line, slice] = {"dash": slice(2), "dot": slice(-2, None), "solid": slice(1, -1)}
        if not tour:
            legs = {"solid": slice(None)}
        for line, part in legs.items():
            x, y = map(list, zip(*spots[part], strict=True))
            main, few = line == "solid", stops - len(routes) <= _MOST_CAPTIONS
            series.append(
                Series(
                    f"schedule {place + 1}",
                    x,
                    y,
                    colours[place],
                    line,
                    "circle" if main and few else None,
                    in_legend=False,
                    weight=1 if main else 0.45,
                    schedules=[place] * len(x),
                    captions=names[part] if main and few else [],
                    hints=[f"{name}, on schedule {place + 1}" for name in names[part]],
                )
            )
    if series:
        series = [*_passed_by({each for each, _ in routes}, passed), *series, *_keys(series, depots)]
    title, needs = "Route" + "s" * (len(routes) > 1), "A map needs a solution, and nodes with coordinates."
    return Chart("map", title, "x", "y", series, shape="map", needs=needs)


def _passed_by(instances: set[Instance], passed: set[tuple[float, float]]) -> Iterator[Series]:
    every = np.vstack([each.coordinates for each in instances if each.coordinates is not None])
    spots = sorted(set(map(tuple, every[np.isfinite(every).all(axis=1)].tolist())) - passed)
    if 0 < len(spots) <= _MOST_DOTS:
        x, y = map(list, zip(*spots, strict=True))
        yield Series("not visited", x, y, "#b9c2cc", "none", "circle", weight=0.15)


def _keys(series: list[Series], depots: set[tuple[float, float]]) -> Iterator[Series]:
    tours = any(each.line == "dash" for each in series)
    x, y = map(list, zip(*sorted(depots), strict=True))
    yield Series("depot" if tours else "source and sink", x, y, "#1c2530", "none", "square", weight=1.5)
    if tours:
        yield Series("first leg", [], [], GREY, "dash", weight=0.45)
        yield Series("last leg", [], [], GREY, "dot", weight=0.45)


def _gantt(plan: Plan) -> Chart:
    several = len(plan.instances) > 1
    bars = [
        bar
        for row, (schedule, colour) in enumerate(zip(plan.schedules, colours(plan), strict=True))
        for bar in _bars(plan, schedule, _Bar(schedule.network if several else "task", colour, row, 0, 0))
    ]
    series = []
    for (kind, colour), group in groupby(sorted(bars, key=_drawing_order), key=lambda bar: bar[:2]):
        _, _, rows, starts, ends, captions, hints = map(list, zip(*group, strict=True))
        details: dict[str, Any] = {"schedules": rows, "ends": ends, "captions": captions, "hints": hints}
        other = _OTHER_BARS.get(kind) == colour
        weight = 0.45 if other else 1
        series.append(
            Series(kind, starts, rows, colour, in_legend=several or other, weight=weight, **details)
        )
    ticks = []
    if plan.clock is None:
        x, note = "tasks in order", "No resource tells the time, so each task takes one place."
    elif plan.clock.name == MINUTE_OF_DAY:
        x, note = "time of day", "A bar runs from the start of a task to its end."
        ticks = _hours(min(bar.start for bar in bars), max(bar.end for bar in bars))
    elif plan.clock.windowed:
        x, note = plan.clock.name, "A bar runs from the start of a task to the arrival at the next node."
    else:
        x = f"{plan.clock.name} since the schedule began"
        note = "A bar ends when its task does, and is as long as the shortest arc into the task."
    names = [
        f"{row}" + f" (×{each.count:.3g})" * (each.count != 1) for row, each in enumerate(plan.schedules, 1)
    ]
    return Chart(
        "gantt",
        "Schedules",
        x,
        "schedule",
        series,
        note,
        shape="rows",
        rows=names,
        needs="It needs a solution.",
        x_ticks=ticks,
    )


def _hours(first: float, last: float) -> list[tuple[float, str]]:
    """Up to a dozen round times. Over several days, each midnight names its day."""
    span, day = last - first, 1440
    step = next(
        (s for s in (15, 30, 60, 120, 180, 360, 720) if span <= 11 * s), day * math.ceil(span / 11 / day)
    )
    return [
        (at, f"day {at // day + 1}" if span > day and not at % day else time_of_day(at % day))
        for at in range(math.ceil(first / step) * step, math.floor(last) + 1, step)
    ]


def _drawing_order(bar: _Bar) -> tuple[bool, str, str]:
    return bar.colour not in _OTHER_BARS.values(), bar.kind, bar.colour


def _bars(plan: Plan, schedule: Schedule, look: _Bar) -> Iterator[_Bar]:
    told: Callable[[float], str] = time_of_day if plan.clock and plan.clock.name == MINUTE_OF_DAY else number

    def other(kind: str, start: float, end: float) -> _Bar:
        hint = f"{kind}, from {told(start)} to {told(end)}"
        return _Bar(kind, _OTHER_BARS[kind], look.row, start, end, hint=hint)

    tasks = plan.tasks(schedule)
    if plan.clock is None:
        for place, task in enumerate(task for each in tasks for task in each):
            yield look._replace(start=place + 0.5, end=place + 1.5, caption=task, hint=f"task {task}")
        return
    time, instance = plan.profiles(schedule)[plan.clock.name], plan.instances[schedule.network]
    # Before a first task at a fixed time, the schedule has not begun.
    first = int(plan.clock.windowed and time.lower[1] == time.upper[1] == time.arrivals[1])
    yield other("between tasks", time.values[first], time.values[-1])
    for step, node in enumerate(nodes_on(instance, schedule.arcs)):
        # A timetable's clock does not tell travel from waiting.
        if time.arrivals[step] < time.values[step] and time.resource != MINUTE_OF_DAY:
            yield other("waiting", time.arrivals[step], time.values[step])
        if tasks[step]:
            start, end, when = (
                _from_its_start(time, step)
                if plan.clock.windowed
                else _up_to_its_end(time, step, instance, node)
            )
            names = ", ".join(tasks[step])
            yield look._replace(start=start, end=end, caption=names, hint=f"task {names} {when}")


def _from_its_start(time: Profile, step: int) -> tuple[float, float, str]:
    (start, end), window = time.span(step), " to ".join(map(number, time.window(step)))
    if time.resource == MINUTE_OF_DAY:
        return start, end, f"from {time_of_day(start)} to {time_of_day(end)}"
    return start, end, f"starts at {number(start)}, in a window of {window}"


def _up_to_its_end(time: Profile, step: int, instance: Instance, node: int) -> tuple[float, float, str]:
    uses = instance.use[instance.head == node, instance.resources.index(time.resource)]
    end = time.values[step]
    return float(np.fmax(time.values[step - 1], end - np.fmin.reduce(uses))), end, f"ends at {number(end)}"
