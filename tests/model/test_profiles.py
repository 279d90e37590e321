"""A path against its bounds, and which resource is the time."""

import math

import pytest

from explorer import Instance
from explorer.model.clocks import clock_of
from explorer.model.profiles import profiles


def chain(use, **settings):
    return Instance.from_arrays([0, 1, 2], [1, 2, 3], [0, 0, 0], use, source=0, sink=3, **settings)


@pytest.mark.parametrize(
    ("settings", "state"),
    [
        ({"upper": 0.6}, "binding"),
        ({"upper": 0.69}, "nearly binding"),
        ({"upper": 0.7}, "has slack"),
        ({}, "has slack"),
        ({"upper": [0, 9, 9, 9]}, "has slack"),
        ({"upper": [0, 9, 0.3, 9]}, "binding"),
        ({"at_least": {"load": 0.6}}, "binding"),
        ({"at_least": {"load": 0.2}}, "has slack"),
    ],
)
def test_a_bound_with_no_slack_is_binding(settings, state):
    instance = chain([0.1, 0.2, 0.3], resources=["load"], **settings)
    (profile,) = profiles(instance, [0, 1, 2], [[0], [0.1], [0.3], [0.6]])
    assert profile.state == state
    assert profile.arrivals == profile.values


def test_waits_resets_and_open_ends():
    maps = {(2, "time"): {"reset": 1}}
    instance = chain(
        [2, 2, 0], resources=["time"], lower=[0, 5, -math.inf, 0], upper=[0, 8, 9, math.inf], maps=maps
    )
    (profile,) = profiles(instance, [0, 1, 2], [[0], [5], [7], [1]])
    assert profile.arrivals == [0, 2, 7, 1]
    assert profile.lower == [0, 5, -math.inf, 0]
    assert profile.slack == [math.inf, 3, 2, math.inf]


WINDOWS = [[0, 0], [5, 5], [6, 6], [9, 9]]


@pytest.mark.parametrize(
    ("names", "settings", "clock"),
    [
        (["load", "fuel"], {"upper": [9, 9]}, None),
        (["load", "duty time"], {"upper": [9, 9]}, (1, "duty time", False)),
        (["load", "time"], {"upper": WINDOWS}, (1, "time", True)),
        (["t", "duty time"], {"upper": [[each, 9] for each, _ in WINDOWS]}, (0, "t", True)),
        (["load", "time"], {"maps": {(1, "time"): {"reset": 0}}}, None),
    ],
)
def test_the_clock(names, settings, clock):
    assert clock_of(chain([[1, 1]] * 3, resources=names, **settings)) == clock
