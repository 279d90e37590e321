"""Formulas: what they mean, and what is refused."""

import logging
import math
import random
import re

import pytest
from exhaustive import MILLION, worth
from networks import build, formula

from explorer import InputError
from explorer.model.formula_text import Parser
from explorer.model.formulas import OPPOSITE, RESOURCE
from explorer.model.walking import Walk

NAMES = ["time", "load"]
LINE = [(0, 1, 1, 5, 2), (1, 2, 1, 5, 2)]


def parse(text, names=NAMES):
    return Parser(names, {})(text, "here")


def test_a_program_gives_what_python_gives_and_grows_by_no_more_than_its_slope():
    for seed in range(300):
        rng = random.Random(seed)
        text, values = formula(rng, NAMES, NAMES[:1], 3), [rng.randint(-20, 90) * 100_000 for _ in NAMES]
        parsed = parse(text)
        assert parsed.charge(values) == pytest.approx(worth({"resources": NAMES}, text, values) / MILLION), (
            text
        )
        rise = parsed.charge([values[0], values[1] + MILLION]) - parsed.charge(values)
        assert -1e-9 <= rise <= parsed.slope(RESOURCE, 1) + 1e-9, text


def test_the_deepest_formula_that_is_allowed_fits_the_stack():
    def balanced(first, count):
        half = count // 2
        return f"({balanced(first, half)}+{balanced(first + half, count - half)})" if half else f"r{first}"

    names = [f"r{r}" for r in range(100)]
    assert parse(balanced(0, 100), names).charge([r * MILLION for r in range(100)]) == 4950
    assert parse("max(1," * 60 + "time" + ")" * 60).charge([7 * MILLION, 0]) == 7


def test_decimals_are_exact():
    assert parse("step(time + load - 0.3)").charge([100_000, 200_000]) == 0
    assert parse("step(0.1 * time - 3)").charge([30 * MILLION, 0]) == 0


def test_a_mirror_matters_only_while_the_formula_falls():
    short = parse("2 * time + max(0, 390 - load)")
    assert [short.slope(OPPOSITE, 1, -least * MILLION) for least in (389, 390)] == [1, 0]
    assert parse("step(time)").slope(RESOURCE, 0) == math.inf


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("flying time", "2 * flying time"),
        ("Flying Time (min)", "2 * flying_time"),
        ("1,5", "max(0, 2 * `1,5`)"),
        ("r1", "max(0,2*r1,3*r1-480) + min(0, r1,0)"),
        ("in", "in + in"),
        ("max", "max(max, 2 * max)"),
        ("_0", "2 * _0"),
        ("durée", "2 * durée"),
        ("a-b", "2 * `a-b`"),
        ("2", "2 * '2'"),
        ("it's `x`\n", "2 * `it's ``x``\n`"),
        ("", '2 * ""'),
    ],
)
def test_any_name_can_be_written(name, text):
    assert parse(text, ["other", name]).charge([0, 3 * MILLION]) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 * tiem", "unknown resource 'tiem'; did you mean 'time'"),
        ("sqrt(time)", "unknown function 'sqrt'"),
        ("__import__('os').getpid()", "unknown function '__import__'"),
        ("time.real", "unknown resource 'real'"),
        ("time ** 2", "'**' is not understood"),
        ("time > 2", "'>' is not understood"),
        ("time; 1", "';' is not understood"),
        ("time * load", "a product of resources"),
        ("1 / time", "a division by a resource"),
        ("time / (2 - 2)", "a division by 0"),
        ("max(time)", "two or more"),
        ("step(time, 1)", "one argument"),
        ("max(*time, 1)", "out of place"),
        ("time, load", "out of place"),
        ("max(240, 1,5 * time)", "'1,5' is unclear"),
        ("max(1,000, (time))", "'1,000' is unclear"),
        ("0,5 * max(0, time)", "'0,5' is unclear"),
        ("time) + (1", "out of place"),
        ("max(time, 1", "out of place"),
        ("", "missing"),
        ("1e400 * time", "out of range"),
        ("1e15 * max(1, 1e15 * time)", "the factors come to more"),
        ("+".join(["time"] * 101), "201 parts pass the limit of 200"),
        ("(" * 900 + "1" + ")" * 900, "out of place"),
        ("1" + " " * 2000 + "+ 1", "characters pass the limit of 2,000"),
        (5, "expected a formula as text"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_no_formula(text, cause):
    with pytest.raises(InputError, match=f"^here: .*{re.escape(cause)}"):
        parse(text)


POINTS = {(1, "load"): {"points": [[0, 1], [9, 9]]}}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"charges": {1: "tiem"}}, "arc 1 (1 -> 2), charge: in the formula 'tiem'"),
        ({"charges": {(0, 1): "1", 1: "2"}}, "arc 1 (1 -> 2) is given two charges"),
        ({"charges": {2: "1"}}, "2 is not the position of an arc"),
        ({"charges": ["time"]}, "one for each of the 2 arcs"),
        ({"node_charges": {7: "1"}}, "unknown node 7"),
        ({"formulas": {"time": "load"}}, "'time' is a resource too"),
        (
            {"node_charges": {2: "9 - load"}, "maps": POINTS},
            "node 2, charge: the formula falls as 'load' grows",
        ),
        ({"no_wait": ["load"], "maps": POINTS}, "no_wait needs a mirror of 'load'"),
        ({"no_wait": ["lode"]}, "no_wait: unknown resource 'lode'"),
        ({"max_duration": {"load": 5}, "maps": POINTS}, "a duration needs plain uses"),
        ({"max_duration": {"time": -1}}, "expected 0 or more"),
        ({"max_duration": {"time": math.nan}}, "expected 0 or more"),
        ({"max_duration": {"time": 5}, "no_wait": ["time"]}, "which no_wait may not suit"),
        ({"max_duration": {"time": 5}, "node_charges": {2: "-time"}}, "a formula that falls"),
        ({"max_duration": {"time": 5}, "node_charges": {1: "time"}}, "only the sink's charge may read it"),
        ({"max_duration": {"time": 5}, "windows": {(1, "time"): [[0, 1], [5, 6]]}}, "has several windows"),
        ({"windows": {(1, "time"): [[0, 1], [6, 5]]}}, "[6, 5] is inverted"),
        ({"windows": {(1, "time"): [0, 1]}}, "expected a list of [lower, upper] pairs"),
    ],
)
def test_rules_that_are_refused(rules, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build(LINE, resources=NAMES, **rules)


def test_one_rule_serves_many_arcs():
    for charges in ("time + 1", ["time + 1"] * 2, {range(2): "pay"}, {(0, 1): "pay"}):
        maps = {(range(2), "load"): {"formula": "pay"}}
        walk = Walk(
            build(LINE, resources=NAMES, charges=charges, maps=maps, formulas={"pay": "time + 1"}), [0, 1]
        )
        assert (walk.costs, walk.values[1]) == ([2, 7], [0, MILLION, 6 * MILLION])


def test_windows_are_sorted_and_joined_where_they_overlap():
    instance = build(LINE, resources=NAMES, windows={(1, "time"): [[8, 12], [0, 2], [1, 4], [20, None]]})
    assert Walk(instance, [0, 1]).values[0] == [0, 8 * MILLION, 13 * MILLION]
    assert instance.upper[1, 0] == math.inf


@pytest.mark.parametrize(
    ("name", "lower", "more", "warned"),
    [
        ("load", [0, 3, 0], {}, True),
        ("work", [0, 0, 30], {}, True),
        ("stint", [0, 3, 0], {"maps": {(1, "stint"): {"reset": 0}}}, True),
        ("load", [0, 3, 0], {"no_wait": ["load"]}, False),
        ("time", [0, 0, 30], {}, False),
        ("clock", [0, 3, 9], {}, False),
        ("load", [3, 3, 3], {}, False),
    ],
)
def test_a_lower_bound_on_what_is_no_clock_gets_a_notice(caplog, name, lower, more, warned):
    with caplog.at_level(logging.WARNING, "explorer"):
        build([each[:4] for each in LINE], resources=[name], lower=lower, **more)
    assert ("no_wait" in caplog.text and "at_least" in caplog.text) == warned
