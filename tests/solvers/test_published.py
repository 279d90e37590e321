"""The answers that others have published."""

import csv

import pricing
import pytest

import explorer


def listed(folder, count):
    with (folder / "optima.csv").open(newline="") as file:
        rows = [(explorer.read(folder / name), answer) for name, answer, *_ in list(csv.reader(file))[1:]]
    assert len(rows) >= count, f"{folder} lists too few answers"
    return rows


def assert_answer(instance, answer, algorithm):
    result = explorer.solve(instance, algorithm)
    expected = ("infeasible", None) if answer == "infeasible" else ("optimal", pytest.approx(float(answer)))
    assert (result.status, result.cost) == expected, instance.name


@pytest.mark.parametrize("algorithm", ["adbs-l", "apd", "apd-b", "adbs"])
def test_or_library(data, algorithm):
    rows = listed(data / "rcsp", 24)
    if algorithm == "adbs":
        rows = [(instance, answer) for instance, answer in rows if len(instance.resources) == 1]
        assert len(rows) == 12
    for instance, answer in rows:
        assert_answer(instance, answer, algorithm)


@pytest.mark.parametrize("algorithm", ["adbs-l", "apd", "apd-b", "adbs", "auto"])
def test_cases(data, algorithm):
    for instance, answer in listed(data / "cases", 14):
        assert_answer(instance, answer, algorithm)


@pytest.mark.parametrize("algorithm", ["adbs-l", "apd", "apd-b"])
@pytest.mark.parametrize(("name", "answer"), [("windows-75k", -16033), ("counters-75k", -12977)])
def test_pricing_networks(name, answer, algorithm):
    """routepricer and cspy find these optima too."""
    assert_answer(explorer.Instance.from_arrays(**pricing.arrays(name)), answer, algorithm)


@pytest.mark.slow
def test_spprclib(data):
    for instance, answer in listed(data / "spprclib", 49):
        if not instance.name.startswith("G-n262"):  # No method here proves it within a minute.
            assert_answer(instance, answer, "auto")


def test_solomon_s_problems_under_duals(data):
    rows = list(csv.reader((data / "duals" / "optima.csv").read_text().splitlines()))[1:]
    assert len(rows) == 11
    for name, answer in rows:
        instance = explorer.read(data / "solomon" / name.replace(".csv", ".txt"), duals=data / "duals" / name)
        assert_answer(instance, answer, "default")
