"""The flags that say how to solve, shared by `solve` and `sweep`."""

import functools
from collections.abc import Callable
from typing import Any

import click

from explorer.cli.flags.reading import NODES, names
from explorer.cli.flags.rule_files import rule_in
from explorer.model.options import CHOICES, flag

_NAMES = {"metavar": "RESOURCE,...", "callback": names}
RULE: dict[str, Any] = {
    "metavar": "FILE.py:FUNCTION",
    "callback": lambda _context, option, text: None if text is None else rule_in(text, option.name),
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "time_limit": {"type": float, "metavar": "SECONDS", "help": "Stop after this much solving time."},
    "max_iterations": {"type": int, "metavar": "N", "help": "Stop after N iterations."},
    "max_labels": {"type": int, "metavar": "N", "help": "Stop at N labels. The default protects memory."},
    "gap": {"type": float, "metavar": "COST", "help": "Stop once no path can be cheaper by more than this."},
    "paths": {
        "type": int,
        "metavar": "K",
        "help": "Return the K cheapest distinct paths that the search met.",
    },
    "k_best": {"type": int, "metavar": "K", "help": "Return the K cheapest feasible paths that exist."},
    "below": {"type": float, "metavar": "COST", "help": "Return every feasible path that costs less."},
    "one_per_set": {"is_flag": True, "help": "With --below, keep the cheapest path for each set of nodes."},
    "front": {"metavar": "RESOURCE", "help": "Return the Pareto front of cost against this resource."},
    "via": {**NODES, "help": "A stop, which is a node that paths must visit. May be repeated."},
    "in_order": {"is_flag": True, "help": "Visit the stops in the order in which --via names them."},
    "dominance": {**_NAMES, "help": "apd-nd: the resources that dominance compares. By default, none."},
    "dominates": {**RULE, "help": "apd: also drop the labels that this function calls needless."},
    "select": {**RULE, "help": "adbs: split for the entries of B that this function selects."},
    "name": {"metavar": "NAME", "help": "Store the run under this name in place of its algorithm's."},
    "arcs_per_node": {
        "type": int,
        "metavar": "Q",
        "help": "adbs, adbs-i, adbs-d: split for at most Q in-arcs.",
    },
    "delta": {"type": float, "metavar": "COST", "help": "adbs-d: split only for reduced costs below this."},
    "bound_filter": {"is_flag": True, "help": "adbs-d: also apply the bound filter of adbs-l."},
    "finish": {"is_flag": True, "help": "Go on with the exact rule when the heuristic one stalls."},
    "lagrangian_steps": {
        "type": int,
        "metavar": "N",
        "help": "adbs-l: subgradient steps for its lower bound.",
    },
    "node_gap": {
        "type": float,
        "metavar": "COST",
        "help": "adbs-l: split only where a node's gap exceeds this.",
    },
    "presplit": {"is_flag": True, "help": "Start from a partition that makes the relaxed network acyclic."},
    "relax": {**_NAMES, "help": "apd-l, apd-lnd, ns: the resources to relax."},
    "multipliers": {"help": "apd-l, apd-lnd, ns: what has its own multipliers."},
    "strategy": {"help": "apd-l, apd-lnd, ns: which multipliers a step updates."},
    "step": {"type": float, "metavar": "SIZE", "help": "apd-l, apd-lnd, ns: the size of the first step."},
    "step_rule": {"help": "apd-l, apd-lnd, ns: how steps are sized."},
}


def trace_option(default: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(
        "--trace",
        type=click.Choice(["full", "summary"]),
        default=default,
        show_default=True,
        help="Store every label and cell, or only each iteration's figures and the paths.",
    )


def solving_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass those that were given as `options`, the keywords of `explorer.solve`."""

    @functools.wraps(command)
    def gathered(*args: Any, **values: Any) -> Any:
        flags = {name: values.pop(name) for name in _OPTIONS}
        options = {name: value for name, value in flags.items() if value is not None}
        return command(*args, options=options, **values)

    for name, settings in reversed(_OPTIONS.items()):
        choice: dict[str, Any] = {"type": click.Choice(CHOICES[name])} if name in CHOICES else {}
        click.option(flag(name), default=None, **settings, **choice)(gathered)
    return gathered
