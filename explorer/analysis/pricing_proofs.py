"""What a run of column generation took from pricing, solved again and proved in SQL."""

import math
import tempfile
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.analysis import checks
from explorer.analysis.checks import Finding, Verdict
from explorer.analysis.lookup import find_run
from explorer.analysis.scripts import checking, script
from explorer.model.errors import InputError, quietly
from explorer.model.instance import Instance, taking_one_of
from explorer.model.walking import Walk
from explorer.store.access import File
from explorer.store.colgen_reading import stored_prices
from explorer.store.reading import connect, fetch
from explorer.store.restoring import load_instance
from explorer.system.activity import Activity

if TYPE_CHECKING:
    from explorer.analysis.list_proofs import Lists

_MEANING = "Each pricing problem on which a bound or a dropped arc rests, solved again, has a proof of it."
_ROUNDING = 1e-14
"""Of an arc's reduced cost, as a share of its terms' absolute values. Pricing forgives itself less."""


class _Undecided(Exception):
    """Neither proved nor refuted. The argument says why."""


def check_with_pricing(file: File, run: int) -> Verdict:
    """As `checks.check`, with nothing taken on trust. The database is not held while solving."""
    with connect(file) as connection:
        found, verdict = find_run(connection, run), checks.check(connection, run)
        if found["kind"] == "path" or not verdict.passed:
            return verdict
        with checking(connection, found["run"]) as own:
            script("checks/colgen/setup").run(own)
            claims = fetch(own, "FROM pricing_claims").dicts()
    violations, undecided, lists = [], [], cache(lambda: _lists(file, run))
    for at, claim in enumerate(claims, 1):
        place = {"iteration": claim["iteration"], "network": claim["network"]}
        try:
            with Activity(f"pricing problem {at:,} of {len(claims):,}"):
                if fault := _in_list(lists(), claim) if claim["listed"] else _refutation(file, run, claim):
                    violations.append(place | {"fault": fault})
        except _Undecided as why:
            undecided.append(f"iteration {claim['iteration']} of network {claim['network']!r}: {why}")
    count = f"{len(claims):,} pricing problem" + "s" * (len(claims) != 1)
    if undecided and not violations:
        summary = f"{len(verdict.findings)} checks passed, but {len(undecided):,} of {count} cannot be proved"
        summary += f", such as {undecided[0]}"
        return replace(
            verdict, summary=summary, findings=[*verdict.findings, Finding("pricing", "skipped", _MEANING)]
        )
    findings = [*verdict.findings, Finding.of("pricing", _MEANING, violations)]
    verdict = checks.verdict_of(found, f"duals and the proofs of {count}", findings)
    if verdict.passed and (listed := sum(claim["listed"] for claim in claims)):
        summary = (
            f"{len(findings)} checks passed; of {count}, {listed:,} hold over lists of columns that "
            "were made again, and that those lists are whole has no proof; a run with --no-cuts makes none"
        )
        return replace(verdict, summary=summary, proved=False, proved_bound=None)
    return verdict


def _lists(file: File, run: int) -> "Lists":
    from explorer.analysis.list_proofs import Lists

    try:
        return Lists(file, run)
    except InputError as error:
        raise _Undecided(error) from None


def _in_list(lists: "Lists", claim: dict[str, Any]) -> str | None:
    from explorer.analysis.list_proofs import OtherList

    try:
        least = lists.least(claim["iteration"], claim["network_id"])
    except OtherList as other:
        raise _Undecided(other) from None
    return (
        f"a listed column has a reduced cost of {least:.12g}, under {claim['least']:.12g}"
        if least < claim["least"]
        else None
    )


def _refutation(file: File, run: int, claim: dict[str, Any]) -> str | None:
    """The claim is that no path, or none on a `dropped` arc, has a reduced cost under `least`."""
    with connect(file) as connection:
        try:
            instance = load_instance(connection, claim["instance_id"], claim["network"])
        except InputError as error:
            raise _Undecided(error) from None
        prices = stored_prices(connection, run, claim["iteration"], claim["network_id"], instance)
    least = claim["least"] - 1e-12 * abs(claim["least"])
    instance = replace(prices.reduced, cost=prices.reduced.cost + _ROUNDING * prices.size)
    arcs = np.arange(len(instance.cost))
    wanted = [np.isin(arcs, claim["dropped"])] if claim["dropped"] else []
    for column, dual in prices.bounded:
        reduced = math.fsum(Walk(instance, column).costs)
        if reduced - dual + _ROUNDING * abs(dual) < least:
            return f"a split column has a reduced cost of {reduced - dual:.12g}, under {least:.12g}"
        if reduced < least:
            # Its dual is on no arc, so it is kept out: every other path takes an arc that it does not.
            if len(set(instance.tail[column].tolist())) < len(column):
                raise _Undecided("a decision bounds a column that has a cycle")
            wanted.append(~np.isin(arcs, column))
    return _undercut(taking_one_of(instance, wanted), least)


def _undercut(instance: Instance, least: float) -> str | None:
    from explorer import runner

    with tempfile.TemporaryDirectory() as folder, quietly():
        store = Path(folder, "pricing.duckdb")
        try:
            with closing(runner.iterate(instance, "auto", store=store)) as steps:
                for step in steps:
                    if step.upper_bound is not None and step.upper_bound < least:
                        return f"a path has a reduced cost of {step.upper_bound:.12g}, under {least:.12g}"
                    if step.lower_bound is not None and step.lower_bound >= least:
                        break
        except InputError as error:
            return str(error)
        with connect(store) as connection:
            found, verdict = find_run(connection, 1), checks.check(connection, 1)
    if not verdict.passed:
        return f"its own proof fails: {verdict.summary}"
    if found["stopped_by"] == "interrupt" and (found["lower_bound"] is None or found["lower_bound"] < least):
        raise KeyboardInterrupt
    if found["status"] != "infeasible" and (verdict.proved_bound is None or verdict.proved_bound < least):
        raise _Undecided(f"the search was stopped by {found['stopped_by']}")
    return None
