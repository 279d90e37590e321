"""`explorer inspect`"""

import json
from collections.abc import Iterator
from inspect import signature
from pathlib import Path
from typing import Any

import click

from explorer.cli.common import db_option
from explorer.cli.flags.reading import reading_options
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import print_rows
from explorer.cli.printing.terminal import say
from explorer.model.errors import InputError, listing
from explorer.model.options import flag

_MOST_GROUPS, _MOST_NETWORKS = 8, 3
"""How many kinds of tasks and of links are listed, and how many networks are described in full."""


@click.command(epilog="\b\nExample:\n  explorer inspect arcs.csv --nodes nodes.csv --source A --sink B")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@reading_options
@db_option
def inspect(file: Path, as_json: bool, reading: dict[str, Any], db: Path) -> None:
    """Show what was understood of a network or a master problem, without solving it."""
    with live_line("reading"):
        summary = _summary(file, reading)
    if as_json:
        click.echo(json.dumps(summary))
        return
    for label, text in _problem_lines(summary) if "networks" in summary else _lines(summary):
        say(f"{label:<10}{text}".rstrip(), indent=10)
    if columns := summary.get("columns"):
        click.echo()
        print_rows(["table", "column", "read as"], [list(each.values()) for each in columns])


def _summary(file: Path, reading: dict[str, Any]) -> dict[str, Any]:
    from explorer.formats import NotOneNetwork, understand
    from explorer.formats.master.problems import read
    from explorer.model.master.summary import summarise_problem
    from explorer.model.summary import summarise

    try:
        instance, kind, columns = understand(file, **reading)
    except NotOneNetwork:
        for name in sorted(reading.keys() - signature(read).parameters.keys()):
            raise InputError(f"{file}: {flag(name)} does not apply to a master problem") from None
        return summarise_problem(read(file, **reading))
    return summarise(instance) | {"format": kind, "columns": [each._asdict() for each in columns]}


def _problem_lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "name", repr(summary["name"])
    yield "format", f"{summary['format']}, for `explorer colgen`"
    for kind, verb in (("tasks", "with a cover of"), ("links", "with a total of")):
        for group in summary[kind][:_MOST_GROUPS]:
            prices = "".join(
                f", {group[s]:.12g} for each {s}" for s in ("under", "over") if group[s] is not None
            )
            held = f"{verb} {_range(*group['range'])}{prices}"
            yield kind, f"{len(group['names']):,} {held}: {listing(group['names'], 4)}"
        if more := sum(len(group["names"]) for group in summary[kind][_MOST_GROUPS:]):
            yield kind, f"{more:,} others, which --json lists"
    if summary["on_no_arc"]:
        yield "on no arc", listing(summary["on_no_arc"])
    for at, network in enumerate(summary["networks"]):
        if at <= _MOST_NETWORKS:
            yield "", ""
        facts = f"a fleet of {_range(*network['fleet'])}, {network['tasks']:,} of the tasks"
        facts += _if(network["links"], ", {:,} of the links")
        if at < _MOST_NETWORKS:
            yield "network", f"{network['name']!r}: {facts}"
            yield from _network_lines(network)
        else:
            yield (
                "network",
                f"{network['name']!r}: {facts}, {network['nodes']:,} nodes, {network['arcs']:,} arcs",
            )


def _range(low: float | None, high: float | None) -> str:
    if low is not None and high is not None:
        return f"exactly {low:.12g}" if low == high else _span(low, high)
    if high is not None:
        return f"at most {high:.12g}"
    return "any amount" if low is None else f"{low:.12g} or more"


def _lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "name", repr(summary["name"])
    yield "format", summary["format"]
    yield from _network_lines(summary)


def _network_lines(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from explorer.model.visit_rules import KEYS

    nodes, connected = summary["nodes"], summary["connected_nodes"]
    kind = ", elementary" * summary["elementary"]
    if summary["neighbours"] is not None:
        kind = f", ng-routes with up to {summary['neighbours']:,} neighbours per node"
    kind += ", which may be passed" * summary.get("through_sink", False)
    kind += _if(summary.get("max_arcs", 0), ", of at most {:,} arcs")
    sink = "every node" if summary.get("to_all") else repr(summary["sink"])
    yield (
        "paths",
        f"from {summary['source']!r} {'and back' if summary.get('round_trip') else f'to {sink}'}{kind}",
    )
    count = f"{nodes:,}" + ", with coordinates" * summary["coordinates"]
    if not connected:
        yield "nodes", f"{count}; no arcs lead from the source to the sink"
    else:
        yield (
            "nodes",
            count + f", of which {connected:,} lie between the source and the sink" * (connected < nodes),
        )
    shape = "acyclic" if summary["acyclic"] else "with cycles"
    shape += _if(summary["parallel_arcs"], ", {:,} parallel") + _if(summary["closed_arcs"], ", {:,} closed")
    yield "arcs", f"{summary['arcs']:,}, {shape}"
    if summary["min_cost"] is not None:
        negative = _if(summary["negative_cost_arcs"], "; negative on {:,} of the arcs")
        yield "cost", _span(summary["min_cost"], summary["max_cost"]) + negative
    if summary["charged_arcs"] or summary["charged_nodes"]:
        yield (
            "charges",
            f"on {summary['charged_arcs']:,} of the arcs and {summary['charged_nodes']:,} of the nodes",
        )
    if summary["formulas"]:
        yield "formulas", listing(map(repr, summary["formulas"]))
    if counts := [f"{key}: {summary[key]:,}" for key in KEYS if summary[key]]:
        yield "visits", "; ".join(counts)
    for resource in summary["resources"]:
        yield "resource", f"{resource['name']!r}: {'; '.join(_facts(resource))}"
    if not summary["resources"]:
        yield "resource", "none"


def _facts(resource: dict[str, Any]) -> Iterator[str]:
    if resource["min_use"] is not None:
        yield f"uses {_span(resource['min_use'], resource['max_use'])}"
    if resource["maps"]:
        yield f"a map on {resource['maps']:,} of the arcs"
    if resource["bounded_nodes"]:
        span = _span(resource["min_lower"], resource["max_upper"])
        yield f"bounded at {resource['bounded_nodes']:,} of the nodes, within {span}"
    else:
        yield "no upper bound"
    if resource["at_least"] is not None:
        yield f"at least {resource['at_least']} in total"
    if resource["nodes_with_gaps"]:
        yield f"several windows at {resource['nodes_with_gaps']:,} of the nodes"
    if resource["no_wait"]:
        yield "no waiting"
    if resource["max_duration"] is not None:
        yield f"a duration of at most {resource['max_duration']}"


def _span(low: float, high: float) -> str:
    return f"{low:.12g} to {high:.12g}"


def _if(count: int, form: str) -> str:
    return form.format(count) if count else ""
