"""How `solve`, `show` and `demo` print iterations and answers."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

import click

from explorer.cli.common import Form, printable
from explorer.cli.rows import print_rows, shown, to_json
from explorer.model.errors import StoreError
from explorer.model.options import DEFAULT, first_of

if TYPE_CHECKING:
    from explorer.model.results import Iteration, Result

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
_HEADINGS = ("k", "upper bound", "lower bound", "labels", "cells", "B", "P", "M", "seconds")
_WIDTHS = (4, 12, 12, 9, 7, 7, 6, 8, 7)
_STOPS = {"interrupt": "Ctrl-C"}


def print_iteration(iteration: "Iteration", err: bool = True) -> None:
    """One line, of a width that does not depend on the lines to come."""
    bounds = (iteration.upper_bound, iteration.lower_bound)
    texts = [
        str(iteration.iteration),
        *(shown(None if bound is None else float(f"{bound:.9g}")) for bound in bounds),
        *(f"{getattr(iteration, name):,}" for name in FIGURES[3:-1]),
        f"{iteration.seconds:.3f}",
    ]
    for line in [_HEADINGS, texts] if iteration.iteration == 0 else [texts]:
        click.echo(" ".join(map(str.rjust, line, _WIDTHS)), err=err)


def as_object(result: "Result") -> dict[str, Any]:
    """What `solve --json` prints."""
    names = ["run", "status", "cost", "path", "resources", "lower_bound", "iterations", "seconds"]
    names += ["algorithm", "stopped_by", "handed_over"]
    paths = [
        {"cost": path.cost, "path": path.nodes, "arcs": path.arcs, "resources": path.resources[-1]}
        for path in result.paths
    ]
    return {name: getattr(result, name) for name in names} | {"paths": paths}


def print_result(result: "Result", form: Form = "table", options: Mapping[str, Any] | None = None) -> None:
    if form == "json":
        click.echo(to_json(as_object(result)))
    elif form == "csv":
        names = list(result.resources or ())
        steps = [
            [result.status, rank, path.cost, node, *at.values()]
            for rank, path in enumerate(result.paths, 1)
            for node, at in zip(path.nodes, path.resources, strict=True)
        ]
        print_rows(["status", "rank", "cost", "node", *names], steps or [[result.status, *[None] * 3]], form)
    else:
        print_verdict(as_object(result) | {"options": options or {}})
        paths = [(path.cost, path.nodes, path.resources) for path in result.paths]
        print_paths(paths, (options or {}).get("front"))


@contextmanager
def answering(form: Form, options: Mapping[str, Any] | None = None) -> Iterator[None]:
    """An answer that could not be stored is printed all the same."""
    try:
        yield
    except StoreError as error:
        if error.result is not None:
            print_result(cast("Result", error.result), form, options)
        raise


def print_verdict(run: Mapping[str, Any]) -> None:
    """From the keys that `solve --json` and the view `runs` share."""
    status, cost, bound = run["status"], run["cost"], run["lower_bound"]
    if cost is not None:
        verdict = f"cost {shown(cost)}"
    else:
        verdict = "no path is feasible" if status == "infeasible" else "no path was found"
    if status not in ("optimal", "infeasible"):
        verdict += ", no lower bound" if bound is None else f", lower bound {shown(bound)}"
    if run["stopped_by"]:
        verdict += f" (stopped by {_STOPS.get(run['stopped_by'], '--' + run['stopped_by'])})"
    click.echo(f"{status}: {verdict}")
    count = f"{run['iterations']:,} iteration" + "s" * (run["iterations"] != 1)
    stored = "" if run["run"] is None else f", stored as run {run['run']}"
    method = run["algorithm"]
    if run["handed_over"] is not None:
        method = f"{first_of(DEFAULT)}, then {method} from iteration {run['handed_over']}"
    click.echo(f"{method}, {count} in {run['seconds']:.3f} s{stored}")
    if run["paths"] and (extent := _extent(run["options"], len(run["paths"]), status == "optimal")):
        click.echo(printable(extent))


def _extent(options: Mapping[str, Any], count: int, whole: bool) -> str | None:
    """What an exact list of paths holds."""
    if front := options.get("front"):
        points = f"{count:,} point" + "s" * (count > 1)
        return (
            f"the front of cost against {front} has {points}"
            if whole
            else f"the front is cut short at {points}"
        )
    if not (wanted := options.get("k_best")):
        return None
    if not whole:
        return f"the list is cut short at {count:,} of {wanted:,} paths"
    if count < wanted:
        return f"only {count:,} paths are feasible" if count > 1 else "no other path is feasible"
    return f"these are the {count:,} cheapest paths" if count > 1 else None


def print_paths(
    paths: Sequence[tuple[float, Sequence[Any], Sequence[Mapping[str, Any]]]], front: str | None = None
) -> None:
    """Each is a cost, its nodes and the resources at them. The best is given node by node."""
    if not paths:
        return
    _, nodes, resources = paths[0]
    click.echo()
    print_rows(
        ["node", *resources[0]],
        ([str(node), *at.values()] for node, at in zip(nodes, resources, strict=True)),
    )
    if len(paths) > 1:
        click.echo()
        names = [] if front is None else [front]
        rows = (
            [rank, cost, *(resources[-1][name] for name in names), " > ".join(map(str, nodes))]
            for rank, (cost, nodes, resources) in enumerate(paths, 1)
        )
        print_rows(["rank", "cost", *names, "path"], rows)
