"""Time exact searches under charges, formulas and a limit on the duration."""

import logging
import os
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import pricing
import schedules
from numba.core import event

import explorer
from explorer import colgen


def under_last_duals(problem: colgen.Problem) -> dict[str, explorer.Instance]:
    """Its networks, as the last iteration of its LP prices them."""
    with tempfile.TemporaryDirectory() as folder:
        run = colgen.solve(problem, lp_only=True, store=(db := Path(folder, "runs.duckdb"))).run
        return {each.name: colgen.pricing_instance(db, run, network=each.name) for each in problem.networks}


def timed(make: Callable[[], explorer.Instance], algorithm: str, repeats: int = 7) -> tuple[float, float]:
    """The median seconds of solving, and the optimum."""
    results = [explorer.solve(make(), algorithm, 60) for _ in range(repeats)]
    if any(each.status != "optimal" for each in results):
        raise click.ClickException(f"{algorithm} ended {results[-1].status}")
    return statistics.median(each.seconds for each in results), results[0].paths[0].cost


def windows(seed: int) -> Iterator[tuple[str, Callable[[], explorer.Instance]]]:
    arrays = pricing.arrays("windows-350k", seed)
    free = arrays["upper"].copy()
    free[arrays["source"]] = free[arrays["sink"]]
    rules = {
        "plain": {},
        "overtime after 480": {"node_charges": {arrays["sink"]: "20 * max(0, time - 480)"}},
        "a duration of 480": {"max_duration": {"time": 480}},
        **{
            f"{most}, leaving at any time": {"max_duration": {"time": most}, "upper": free}
            for most in (240, 480, 800)
        },
    }
    for name, given in rules.items():
        yield f"windows-350k, {name}", lambda given=given: explorer.Instance.from_arrays(**arrays | given)


def compilations_for_a_second_formula() -> int:
    arrays = pricing.arrays("windows-75k")
    for charge in ("2 * max(0, time - 480)", "min(900, time / 3) + 50 * step(time - 600)"):
        with event.install_recorder("numba:compile") as recorder:
            explorer.solve(explorer.Instance.from_arrays(**arrays, node_charges={arrays["sink"]: charge}))
    return len(recorder.buffer) // 2


@click.command(help=__doc__)
@click.option("--seed", default=1, show_default=True, help="Of windows-350k.")
def main(seed: int) -> None:
    logging.getLogger("explorer").setLevel(logging.ERROR)
    works, folder = list(windows(seed)), Path(os.environ.get("EXPLORER_DATA", ""), "schedules")
    for problem in (schedules.duties(folder), schedules.pairing(folder, "1")) if folder.is_dir() else ():
        works += [(name, lambda each=each: each) for name, each in under_last_duals(problem).items()]
    click.echo("| work | optimum | `auto`, s | the default, s |\n|---|--:|--:|--:|")
    for name, make in works:
        (fastest, optimum), (default, again) = timed(make, "auto"), timed(make, "default", 3)
        if abs(optimum - again) > 1e-6:
            raise click.ClickException(f"{name}: {optimum} against {again}")
        click.echo(f"| {name} | {round(optimum, 6):z.6g} | {fastest:.2g} | {default:.2g} |")
    click.echo(f"\nA second formula compiled {compilations_for_a_second_formula()} functions.")


if __name__ == "__main__":
    main()
