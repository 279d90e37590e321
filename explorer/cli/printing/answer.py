"""How `solve`, `show` and `demo` print iterations and answers."""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from explorer.analysis.wording import algorithms_of, cost_without_noise, extent_of, noise_among, without_noise
from explorer.cli.common import Form
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import RunningTable, print_rows, print_table, rounded, shown, to_json
from explorer.cli.printing.terminal import is_terminal, say
from explorer.model.errors import StoreError

if TYPE_CHECKING:
    from explorer.model.instance import Instance
    from explorer.model.records import Trace
    from explorer.model.results import Iteration, Result
    from explorer.runner import Steps

FIGURES = (
    "iteration",
    "upper_bound",
    "lower_bound",
    "labels",
    "cells",
    "b_size",
    "p_size",
    "m_size",
    "seconds",
)
_WIDTHS = {
    **{"k": 4, "upper bound": 12, "lower bound": 12, "labels": 9, "cells": 7},
    **{"B": 7, "P": 6, "M": 8, "seconds": 7},
}
_STOPS = {"interrupt": "Ctrl-C"}
_FRAME = 6
"""The lines of a verdict, of the headings after it, and of the shell's prompt."""


def watch(steps: "Steps", err: bool = True) -> "Result":
    """Run to the end, with a line per iteration."""
    from explorer.runner import exhaust

    table = RunningTable(_WIDTHS, err)

    def add(iteration: "Iteration") -> None:
        table.add(
            str(iteration.iteration),
            *(shown(rounded(bound)) for bound in (iteration.upper_bound, iteration.lower_bound)),
            *(f"{getattr(iteration, name):,}" for name in FIGURES[3:-1]),
            f"{iteration.seconds:.3f}",
        )

    result = exhaust(steps, add)
    table.end()
    return result


def solve_in_view(
    instance: "Instance", algorithm: str, store: Path | None, trace: "Trace", options: Mapping[str, Any]
) -> "Result":
    """A terminal sees each iteration."""
    with live_line("preparing"):
        from explorer import runner

        if is_terminal(err=True):
            return watch(runner.iterate(instance, algorithm, store=store, trace=trace, **options))
        return runner.solve(instance, algorithm, store=store, trace=trace, **options)


def as_object(result: "Result", instance: "Instance") -> dict[str, Any]:
    """What `solve --json` prints."""
    from explorer.model.profiles import outcome_of_rules

    names = ["run", "status", "cost", "path", "resources", "lower_bound", "iterations", "seconds"]
    names += ["algorithm", "stopped_by", "handed_over"]
    paths = [
        {"cost": path.cost, "path": path.nodes, "arcs": path.arcs, "resources": path.resources[-1]}
        | outcome_of_rules(instance, path.arcs, path.resources)
        for path in result.paths
    ]
    found = {name: getattr(result, name) for name in names} | {"paths": paths}
    if result.costs is not None:
        found["costs"] = [
            {"node": node, "cost": cost} for node, cost in sorted(result.costs.items(), key=itemgetter(1))
        ]
    return found


def print_result(result: "Result", instance: "Instance", form: Form, options: Mapping[str, Any]) -> None:
    if form == "json":
        click.echo(to_json(as_object(result, instance)))
    elif form == "csv" and result.costs is not None:
        rows = [[result.status, *each.values()] for each in as_object(result, instance)["costs"]]
        print_rows(["status", "node", "cost"], rows or [[result.status, None, None]], form)
    elif form == "csv":
        names = list(result.resources or ())
        steps = [
            [result.status, rank, path.cost, node, *at.values()]
            for rank, path in enumerate(result.paths, 1)
            for node, at in zip(path.nodes, path.resources, strict=True)
        ]
        print_rows(["status", "rank", "cost", "node", *names], steps or [[result.status, *[None] * 3]], form)
    else:
        noise = _noise(instance, result)
        run: dict[str, Any] = without_noise(as_object(result, instance), noise) | {"options": options}
        print_verdict(run)
        if result.status == "infeasible" and options.get("below") is None:
            from explorer.analysis.infeasibility import cause

            print_cause(lambda: cause(instance, options.get("via") or (), options.get("in_order", False)))
        paths = [(cost_without_noise(path.cost, noise), path.nodes, path.resources) for path in result.paths]
        again = "" if result.run is None else f"explorer show {result.run}"
        if "costs" in run:
            print_costs(run["costs"], again)
        else:
            print_paths(paths, options.get("front"), again, run["paths"])
        repeat_verdict(run)


def _noise(instance: "Instance", result: "Result") -> float:
    sizes = sorted(abs(instance.cost.item(arc)) for path in result.paths[:1] for arc in path.arcs)
    return noise_among(sizes[len(sizes) // 2] if sizes else None)


def print_cause(find: Callable[[], str | None]) -> None:
    """After the verdict, since it takes seconds on a large network. Ctrl-C gives up only the cause."""
    cause = None
    with suppress(KeyboardInterrupt), live_line("looking for the cause"):
        cause = find()
    if cause:
        say(f"cause: {cause}", indent=2)


@contextmanager
def answering(instance: "Instance", form: Form, options: Mapping[str, Any]) -> Iterator[None]:
    """An answer that could not be stored is printed all the same."""
    try:
        yield
    except StoreError as error:
        if error.result is not None:
            print_result(cast("Result", error.result), instance, form, options)
        raise


def print_verdict(run: Mapping[str, Any]) -> None:
    """From the keys that `solve --json` and the view `runs` share."""
    status, cost, bound = run["status"], run["cost"], run["lower_bound"]
    if costs := run.get("costs"):
        verdict = f"the costs to {len(costs):,} node{'s' * (len(costs) > 1)}" + " so far" * (
            status != "optimal"
        )
    elif cost is not None:
        verdict = f"cost {shown(cost)}"
    elif status == "infeasible" and run["options"].get("below") is not None:
        verdict = f"no path costs less than {shown(run['options']['below'])}"
    else:
        verdict = "no path is feasible" if status == "infeasible" else "no path was found"
    if status not in ("optimal", "infeasible") and not costs:
        verdict += ", no lower bound" if bound is None else f", lower bound {shown(bound)}"
    if run["stopped_by"] == "max-labels" and not run["options"].get("max_labels"):
        verdict += " (stopped by the limit on memory, which --max-labels raises)"
    elif run["stopped_by"]:
        verdict += f" (stopped by {_STOPS.get(run['stopped_by'], '--' + run['stopped_by'])})"
    say(f"{status}: {verdict}")
    count = f"{run['iterations']:,} iteration" + "s" * (run["iterations"] != 1)
    stored = "" if run["run"] is None else f", stored as run {run['run']}"
    say(f"{algorithms_of(run)}, {count} in {run['seconds']:.3f} s{stored}")
    if run["paths"] and (extent := extent_of(run["options"], len(run["paths"]), status == "optimal")):
        say(extent)


def repeat_verdict(run: Mapping[str, Any], other_rows: int = 0) -> None:
    """If the tables after it have pushed it off the terminal."""
    rows = (
        other_rows
        + len(run.get("costs", ()))
        + len(run["paths"])
        + sum(len(best["path"]) for best in run["paths"][:1])
    )
    if is_terminal() and rows + _FRAME > shutil.get_terminal_size().lines:
        say()
        print_verdict(run)


def print_costs(costs: Sequence[Mapping[str, Any]], again: str = "") -> None:
    if costs:
        click.echo()
        print_table(["node", "cost"], ([str(each["node"]), each["cost"]] for each in costs), again=again)


def print_paths(
    paths: Sequence[tuple[float, Sequence[Any], Sequence[Mapping[str, Any]]]],
    front: str | None,
    again: str,
    outcomes: Sequence[Mapping[str, Any]],
) -> None:
    """Each is a cost, its nodes and the resources at them. The best is given node by node.

    `outcomes` has each path's `outcome_of_rules`.
    """
    if not paths:
        return
    _, nodes, resources = paths[0]
    click.echo()
    steps = ([str(node), *at.values()] for node, at in zip(nodes, resources, strict=True))
    print_table(["node", *resources[0]], steps, again=again)
    print_charges([(nodes[each["step"]], each) for each in outcomes[0].get("charges", ())], again)
    for name, value in outcomes[0].get("leave", {}).items():
        duration = shown(round(resources[-1][name] - value, 6))
        say()
        say(f"leave at {name} {shown(value)}, for the least duration: {duration}")
    if len(paths) > 1:
        click.echo()
        names = [] if front is None else [front]
        rows = (
            [rank, cost, *(resources[-1][name] for name in names), " > ".join(map(str, nodes))]
            for rank, (cost, nodes, resources) in enumerate(paths, 1)
        )
        print_table(["rank", "cost", *names, "path"], rows, again=again)


def print_charges(charges: Sequence[tuple[Any, Mapping[str, Any]]], again: str = "") -> None:
    """Each comes with the node that was entered."""
    if charges:
        click.echo()
        places = (f"{'the arc into ' * (each['kind'] == 'arc')}{node}" for node, each in charges)
        rows = (
            [at, rounded(each["amount"], 12), each["formula"]]
            for at, (_, each) in zip(places, charges, strict=True)
        )
        print_table(["charged on", "amount", "formula"], rows, again=again)
