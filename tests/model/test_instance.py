import pickle

import numpy as np
import pytest

from explorer import InputError, Instance
from explorer.formats import to_document
from explorer.model.instance import constraints_of


def build(**changes):
    arguments = {"tail": [0, 1], "head": [1, 2], "cost": [1, 2], "use": [0.1, 0.2], "source": 0, "sink": 2}
    return Instance.from_arrays(**arguments | changes)


def test_tenths_add_up_exactly():
    instance = build(upper=0.3)
    assert constraints_of(instance).use.sum() == constraints_of(instance).upper[2, 0] == 300_000


def test_large_values_keep_their_decimals():
    assert build(use=[123456789012.3, -0.000001])._use.ravel().tolist() == [123456789012_300000, -1]


def test_rounding_is_announced_once(caplog):
    assert build(use=[1 / 3, 2 / 3], upper=1 / 7)._use.ravel().tolist() == [333_333, 666_666]
    assert len(caplog.records) == 1


def test_an_instance_is_immutable_and_owns_its_arrays():
    cost = np.array([1.0, 2.0])
    instance = build(cost=cost)
    cost[0] = 9
    assert instance.cost.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        instance.cost[0] = 9


def test_with_costs_shares_the_rest():
    first = build()
    second = first.with_costs([5, 6])
    assert (first.cost.tolist(), second.cost.tolist()) == ([1, 2], [5, 6])
    assert constraints_of(second).use is constraints_of(first).use and second._derived is first._derived
    with pytest.raises(InputError, match="there are 2 arcs"):
        first.with_costs([1])


def test_pickling():
    instance = build(maps={(0, "r0"): {"reset": 1}}, nodes=["s", "a", "t"], source="s", sink="t")
    assert to_document(pickle.loads(pickle.dumps(instance))) == to_document(instance)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"head": [1]}, "one entry per arc"),
        ({"head": [1, -1]}, "arc 1: head -1 is not the position of a node"),
        ({"cost": [1, np.nan]}, r"arc 1 \(1 -> 2\), cost: NaN"),
        ({"use": [1, np.inf]}, "use of 'r0': inf is out of range"),
        ({"use": np.zeros((2, 257))}, "257 resources is past the limit"),
        ({"resources": ["a", "b"]}, "use has shape"),
        ({"lower": 2, "upper": 1}, "inverted"),
        ({"sink": 0}, "source and sink are both"),
        ({"sink": 3}, "sink: unknown node 3"),
        ({"nodes": [0, "0", 2]}, "repeated node id"),
        ({"maps": {(2, "r0"): {"reset": 0}}}, "not .position of an arc"),
        ({"maps": {(0, "r0"): {"reset": 0}}, "at_least": {"r0": 1}}, "no total for at_least"),
    ],
)
def test_bad_arrays(changes, message):
    with pytest.raises(InputError, match=message):
        build(**changes)
