"""Time users' own rules beside ours, a Recorder, and what a solve costs however small it is."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import numba
import numpy as np
from overheads import TEACHING, network, seconds

import explorer

SOLVES = 1000


def best_arc(entries: explorer.NodeEntries) -> np.ndarray:
    """The rule of `adbs-d`."""
    return (entries.arc == entries.arc[entries.reduced_cost.argmin()]) & (entries.reduced_cost < 0)


def truly(a: explorer.Label, b: explorer.Label) -> bool:
    for r in range(len(a.resources)):
        if a.resources[r] > b.resources[r]:
            return False
    return a.cost <= b.cost


def by_time(a: explorer.Label, b: explorer.Label) -> bool:
    return a.cost <= b.cost and a.resources[0] <= b.resources[0]


def rules() -> Iterator[str]:
    yield "| work | ours | ours, ms | compiled | in Python |\n|---|---|--:|--:|--:|"
    compiled = {rule: numba.njit(rule) for rule in (best_arc, truly, by_time)}
    for name in ("windows-75k", "windows-350k", "counters-75k", "tight-75k"):
        solve = partial(explorer.solve, network(name), max_iterations=10)
        rivals = [("adbs-d", partial(solve, "adbs-d"), "adbs", "select", best_arc)]
        if name != "tight-75k":
            rivals.append(("apd", partial(solve, "apd"), "apd", "dominates", truly))
        if not name.startswith("windows"):
            ours = partial(solve, "apd-nd", dominance=["time"])
            rivals.append(("apd-nd --dominance time", ours, "apd", "dominates", by_time))
        for title, ours, algorithm, option, rule in rivals:
            own = [partial(solve, algorithm, **{option: each}) for each in (compiled[rule], rule)]
            assert ours().cost == own[0]().cost == own[1]().cost
            # Not in turns, where each would pay for the memory that the other has given back.
            base, fast = np.min([[seconds(each, 9) for each in (ours, own[0])] for _ in range(3)], axis=0)
            slow = seconds(own[1], 3)
            yield f"| {name} | `{title}` | {base * 1000:.0f} | {fast / base:.1f} | {slow / base:.1f} |"


def customers(count: int, rng: np.random.Generator) -> explorer.Instance:
    """An elementary pricing problem with time windows and a capacity. The last node is the depot again."""
    points, load, opens = (
        rng.uniform(0, 70, (count + 2, 2)),
        rng.integers(5, 30, count + 2),
        np.zeros(count + 2),
    )
    points[[0, -1]], load[-1], opens[1:-1] = 35, 0, rng.integers(50, 170, count)
    tail, head = np.array([(i, j) for i in range(count + 1) for j in range(1, count + 2) if i != j]).T
    distance = np.hypot(*(points[tail] - points[head]).T).round(1)
    closes = np.where(opens > 0, opens + 15, 240)
    return explorer.Instance.from_arrays(
        tail,
        head,
        distance,
        np.column_stack([distance + 10, load[head]]),
        source=0,
        sink=count + 1,
        lower=np.column_stack([opens, 0 * opens]),
        upper=np.column_stack([closes, 0 * opens + 200]),
        elementary=True,
    )


def recording() -> Iterator[str]:
    rng = np.random.default_rng(1)
    instance = customers(100, rng)
    costs = [instance.cost - rng.uniform(0, 30, len(instance.nodes))[instance.head] for _ in range(SOLVES)]

    def each(count: int = SOLVES, recorded: Path | None = None, **settings: object) -> float:
        began, recorder = time.perf_counter(), recorded and explorer.Recorder(recorded)
        for cost in costs[:count]:
            explorer.solve(instance.with_costs(cost), "auto", **{"store": recorder} | settings)
        if recorder:
            recorder.close()
        return (time.perf_counter() - began) / count * 1000

    with tempfile.TemporaryDirectory() as folder:
        each(5, store=Path(folder, "alone.duckdb"))
        yield f"| a solve with 100 customers, unstored | {(plain := each()):.1f} ms |"
        for trace in ("summary", "full"):
            extra = each(recorded=(file := Path(folder, f"{trace}.duckdb")), trace=trace) - plain
            size = file.stat().st_size / SOLVES / 1000
            yield f"| in a `Recorder`, {trace} trace | {extra:.1f} ms more, and {size:.0f} kB |"
        alone = each(30, store=Path(folder, "alone.duckdb"), trace="summary") - plain
        yield f"| without one, summary trace | {alone:.0f} ms more |"


def fixed_costs() -> Iterator[str]:
    small = {
        "three nodes": explorer.Instance.from_arrays(
            [0, 0, 1], [1, 1, 2], [1, 4, 2], [3, 9, 4], source=0, sink=2, upper=10
        ),
        "`teaching.json`": explorer.read(TEACHING),
        "`tour.json`, which is elementary": explorer.read(TEACHING.with_name("tour.json")),
    }
    for name, instance in small.items():
        times = [
            seconds(partial(explorer.solve, instance, each), 1001) * 1000 for each in ("auto", "default")
        ]
        yield f"| {name}, by `auto` and by the default | {times[0]:.2g} and {times[1]:.2g} ms |"


@click.command(help=__doc__)
def main() -> None:
    for lines in (rules(), ["\n| work | measured |\n|---|--:|"], recording(), fixed_costs()):
        for line in lines:
            click.echo(line)


if __name__ == "__main__":
    main()
