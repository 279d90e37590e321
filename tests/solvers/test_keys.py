"""A key may pass a pair of labels in which the first does not dominate, but may never stop one that does."""

import numba
import numpy as np
import pytest

import explorer
from explorer.solvers.labels.keys import keys_for, label_key, may_fit, source_key
from explorer.solvers.labels.sets import price_of
from explorer.solvers.network.prepared import prepare


@numba.njit
def compare(keys, costs, values):
    words = [label_key(keys, costs[at], values[at]) for at in range(len(costs))]
    beats, passes = np.zeros((2, len(costs), len(costs)), np.bool_)
    for one in range(len(costs)):
        for other in range(len(costs)):
            beats[one, other] = costs[one] + price_of(keys, values[one], values[other]) <= costs[other]
            passes[one, other] = may_fit(keys, words[one], words[other])
    return words[0], beats, passes


@pytest.mark.parametrize("dearest", [1e-9, 30, 1e12])
def test_the_outlay_stops_no_label_that_dominates(dearest):
    uses = {"time": [10, 10], "paid": [10, 10]}
    ends = {"source": 0, "sink": 2, "upper": [20, np.inf], "node_charges": {2: "max(2 * paid, time)"}}
    prepared = prepare(explorer.Instance.from_arrays([0, 1], [1, 2], [0, 0], uses, **ends))
    prices, random = prepared.traits.prices, np.random.default_rng(0)
    costs, values = random.integers(-30, 30, 300).astype(float), random.integers(0, 20, (300, 2)) * 10**6
    costs[0] = 0
    keys = keys_for(prepared, np.isnan(prices), prices, dearest)
    first, beats, passes = compare(keys, costs, values)
    assert first == source_key(keys, values[0])
    assert beats.sum() > 1000 and passes[beats].all()
    if dearest == 30:
        assert not (passes & (costs[:, None] <= costs) & ~beats).any()
