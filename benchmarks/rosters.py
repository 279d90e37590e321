"""The nurse rostering problems of Curtois and Qu (2014), with a network for each nurse."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import explorer
from explorer import colgen

OFF = "-"


class Day(NamedTuple):
    number: int
    shift: str
    owed: int
    """Further days for which the nurse must go on working, or resting."""
    worked: int
    """Days in a row."""


def _sections(file: Path) -> dict[str, list[list[str]]]:
    _, *parts = re.split(r"SECTION_(\w+)", re.sub("#.*", "", file.read_text()))
    return {
        name: [line.split(",") for line in body.split()]
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }


def _nurse(data: dict[str, list[list[str]]], name: str, quotas: str, *limits: str) -> colgen.Network:
    most, least, longest, shortest, rest, weekends = map(int, limits)
    minutes = {shift: int(length) for shift, length, _ in data["SHIFTS"]}
    barred = {(shift, other) for shift, _, others in data["SHIFTS"] for other in others.split("|")}
    quota = {shift: int(count) for shift, count in re.findall(r"(\w+)=(\d+)", quotas) if int(count)}
    limited = [shift for shift, count in quota.items() if count * minutes[shift] < most]
    leave = {int(day) for who, *days in data["DAYS_OFF"] if who == name for day in days}
    grief = Counter()
    for kind, wanted in (("ON", True), ("OFF", False)):
        for who, day, asked, weight in data[f"SHIFT_{kind}_REQUESTS"]:
            for shift in (OFF, *quota) if who == name else ():
                grief[int(day), shift] += int(weight) * ((shift == asked) != wanted)

    def following(day: Day) -> list[Day]:
        found, number = [], day.number + 1
        for shift in (OFF, *(quota if number not in leave else ())):
            works = shift != OFF
            changes = works != (day.shift != OFF) and number > 0  # A run at the start has no least length.
            if (
                not (changes and day.owed)
                and (day.shift, shift) not in barred
                and day.worked * works < longest
            ):
                owed = (shortest if works else rest) - 1 if changes else max(day.owed - 1, 0)
                found.append(Day(number, shift, owed, (day.worked + 1) * works))
        return found

    days, arcs = [None, Day(-1, OFF, 0, 0)], []
    place = {days[1]: 1}
    for day in (each for each in days if each):
        if day.number + 1 == int(data["HORIZON"][0][0]):
            arcs.append([place[day], 0, 0, 0, 0, *[0] * len(limited)])
            continue
        for then in following(day):
            if place.setdefault(then, len(days)) == len(days):
                days.append(then)
            weekend = then.shift != OFF and (
                then.number % 7 == 5 or (then.number % 7 == 6 and day.shift == OFF)
            )
            uses = minutes.get(then.shift, 0), weekend, *(then.shift == each for each in limited)
            arcs.append([place[day], place[then], grief[then.number, then.shift], *map(int, uses)])
    instance = explorer.Instance.from_arrays(
        *([arc[at] for arc in arcs] for at in range(3)),
        [arc[3:] for arc in arcs],
        source=1,
        sink=0,
        resources=["minutes", "weekends", *limited],
        upper=[most, weekends, *map(quota.get, limited)],
        at_least={"minutes": least},
        name=name,
    )
    tasks = {at: [f"{day.shift} on {day.number}"] for day, at in place.items() if day.shift != OFF}
    return colgen.Network(instance, fleet=(1, 1), node_tasks=tasks)


def roster(folder: Path, number: str) -> colgen.Problem:
    data = _sections(folder / f"rosters/Instance{number}.txt")
    tasks = {
        f"{shift} on {day}": {"cover": (int(need), int(need)), "under": int(under), "over": int(over)}
        for day, shift, need, under, over in data["COVER"]
    }
    return colgen.Problem(tasks, [_nurse(data, *row) for row in data["STAFF"]], name="roster")
