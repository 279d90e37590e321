"""Time exact searches under charges, formulas and a limit on the duration."""

import logging
import os
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np
import pricing
import schedules
from numba.core import event

import explorer

_ROUNDS, _STEPS, _POOL = 150, 200, 8


def reduced(network: schedules.Pricing, duals: np.ndarray) -> explorer.Instance:
    return network.instance.with_costs(network.instance.cost - np.append(duals, 0)[network.task])


def late_duals(networks: list[schedules.Pricing]) -> tuple[np.ndarray, float]:
    """Those of a small column generation, and their sum. Its LP takes primal-dual gradient steps."""
    tasks, penalty = max(each.task.max() for each in networks) + 1, networks[0].penalty
    pool = {(task,): penalty for task in range(tasks)}
    counts, duals = dict.fromkeys(pool, 0.0), np.zeros(tasks)
    for _ in range(_ROUNDS):
        sizes, cost = np.array(list(map(len, pool))), np.array(list(pool.values()))
        row, column = np.concatenate(list(pool)), np.repeat(np.arange(len(pool)), sizes)
        x, weight = np.array([counts.get(each, 0.0) for each in pool]), 500 / np.bincount(row)
        for _ in range(_STEPS):
            slack = cost - np.bincount(column, duals[row])
            before, x = x, np.maximum(x - slack / (500 * sizes), 0)
            duals = duals + weight * (1 - np.bincount(row, (2 * x - before)[column]))
        counts, columns = dict(zip(pool, x.tolist(), strict=True)), list(pool)
        kept = [*range(tasks), *np.argsort(np.where(x > 0, -np.inf, slack))[: _POOL * tasks]]
        pool = {columns[at]: pool[columns[at]] for at in kept}
        for network in networks:
            for algorithm in ("apd-nd", "auto"):
                for path in explorer.solve(
                    reduced(network, duals), algorithm, paths=150, max_iterations=2
                ).paths:
                    covered = tuple(task for task in network.task[path.arcs].tolist() if task >= 0)
                    if covered and path.cost < 0:
                        pool[covered] = min(pool.get(covered, np.inf), path.cost + duals[list(covered)].sum())
    return duals, float(duals.sum())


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
    for networks in ([schedules.duties(folder)], schedules.pairings(folder)) if folder.is_dir() else ():
        began, (duals, value) = time.perf_counter(), late_duals(networks)
        click.echo(f"duals that sum to {value:,.0f}, after {time.perf_counter() - began:.0f} s", err=True)
        works += [(each.instance.name, lambda each=each, u=duals: reduced(each, u)) for each in networks]
    click.echo("| work | optimum | `auto`, s | the default, s |\n|---|--:|--:|--:|")
    for name, make in works:
        (fastest, optimum), (default, again) = timed(make, "auto"), timed(make, "default", 3)
        if abs(optimum - again) > 1e-6:
            raise click.ClickException(f"{name}: {optimum} against {again}")
        click.echo(f"| {name} | {optimum:.6g} | {fastest:.2g} | {default:.2g} |")
    click.echo(f"\nA second formula compiled {compilations_for_a_second_formula()} functions.")


if __name__ == "__main__":
    main()
