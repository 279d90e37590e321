"""The flags that say how to read a network, shared by every command that reads one."""

import functools
from collections.abc import Callable
from typing import Any

import click


def _assignments(values: tuple[str, ...], form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for value in values:
        name, _, content = (part.strip() for part in value.rpartition("="))
        if not (name and content):
            raise click.BadParameter(f"expected {form}, found {value!r}")
        if name in pairs:
            raise click.BadParameter(f"{name!r} is given twice")
        pairs[name] = content
    return pairs


def _amounts(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, object] | None:
    if not values:
        return None
    from explorer.model.fixed import from_text

    amounts: dict[str, object] = {}
    for name, text in _assignments(values, "RESOURCE=VALUE, such as time=480").items():
        try:
            amounts[name] = from_text(text)
        except ValueError:
            amounts[name] = text  # perhaps a time, whose unit only the reader knows
    return amounts


def _windows(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, list[str]] | None:
    form = "RESOURCE=LOWER,UPPER, such as time=opens,closes or load=,capacity"
    windows = {name: text.split(",") for name, text in _assignments(values, form).items()}
    if any(len(columns) != 2 for columns in windows.values()):
        raise click.BadParameter(f"expected {form}")
    return {name: [column.strip() for column in columns] for name, columns in windows.items()} or None


def _files(_context: object, _option: object, values: tuple[str, ...]) -> dict[str, str] | None:
    return _assignments(values, "RESOURCE=FILE, such as time=roads-t.gr") or None


def names(_context: object, _option: object, value: str | None) -> list[str] | None:
    return None if value is None else [name.strip() for name in value.split(",") if name.strip()]


_AMOUNTS = {"metavar": "RESOURCE=VALUE", "multiple": True, "callback": _amounts}
NODES = {
    "metavar": "NODE",
    "multiple": True,
    "callback": lambda _context, _option, nodes: list(nodes) or None,
}
READING: dict[str, dict[str, Any]] = {
    "format": {
        "metavar": "NAME",
        "help": "json, csv, parquet, xlsx, graphml, tntp, dimacs, or-library, solomon, cvrplib, li-lim or "
        "cordeau. By default the content tells.",
    },
    "source": {**NODES, "help": "Where paths start. Repeat it for any of several."},
    "sink": {**NODES, "help": "Where paths end. Repeat it for any of several."},
    "round_trip": {"is_flag": True, "help": "End back at the source, after at least one arc."},
    "to_all": {"is_flag": True, "help": "Find the cheapest feasible cost to every node."},
    "through_sink": {"is_flag": True, "help": "Let a path pass the sink before it ends there."},
    "max_arcs": {"metavar": "N", "type": int, "help": "Let a path have at most N arcs."},
    "limit": {**_AMOUNTS, "help": "An upper bound at every node. May be repeated."},
    "at_least": {**_AMOUNTS, "help": "A minimum on a path's total use. May be repeated."},
    "charge": {
        "metavar": "FORMULA",
        "help": "A cost from the resources at the sink, such as '2 * max(0, time - 480)'.",
    },
    "no_wait": {
        "metavar": "RESOURCE",
        "multiple": True,
        "callback": lambda _context, _option, names: list(names) or None,
        "help": "Refuse a path that arrives under its lower bound. May be repeated.",
    },
    "max_duration": {**_AMOUNTS, "help": "The most from leaving to the sink, with waits. May be repeated."},
    "formulas": {
        "metavar": "NAME=FORMULA",
        "multiple": True,
        "callback": lambda _context, _option, values: _assignments(values, "NAME=FORMULA") or None,
        "help": "Let NAME stand for the formula, on as many arcs as use it. May be repeated.",
    },
    "elementary": {"is_flag": True, "help": "Let no path visit a node twice."},
    "ng": {
        "metavar": "K",
        "type": int,
        "help": "Solve for ng-routes, in which each node remembers its K nearest.",
    },
    "duals": {"metavar": "FILE", "help": "For a routing file, a table of customer and dual."},
    "customers": {"metavar": "N", "type": int, "help": "Take only a routing file's first N customers."},
    "distance": {
        "type": click.Choice(["exact", "truncate", "round"]),
        "help": "A routing file's distances as they are, cut to one decimal, or as whole numbers.",
    },
    "nodes": {"metavar": "FILE", "help": "A table of the nodes, with their windows, costs and uses."},
    "columns": {
        "metavar": "NAME,...",
        "callback": names,
        "help": "The columns of a table that has no header.",
    },
    "tail_column": {"metavar": "NAME", "help": "The column where arcs start."},
    "head_column": {"metavar": "NAME", "help": "The column where arcs end."},
    "cost_column": {"metavar": "NAME", "help": "The column of costs."},
    "id_column": {"metavar": "NAME", "help": "The column of ids in the table of nodes."},
    "resources": {
        "metavar": "NAME,...",
        "callback": names,
        "help": "The columns of resources. By default, all other columns of numbers.",
    },
    "window": {
        "metavar": "RESOURCE=LOWER,UPPER",
        "multiple": True,
        "callback": _windows,
        "help": "The columns that bound a resource in the table of nodes. May be repeated.",
    },
    "ignore": {"metavar": "NAME,...", "callback": names, "help": "Columns or attributes to leave out."},
    "two_way": {"is_flag": True, "help": "Let each row of arcs give an arc in both directions."},
    "resource_file": {
        "metavar": "RESOURCE=FILE",
        "multiple": True,
        "callback": _files,
        "help": "For a DIMACS file, another with the same arcs and this resource. May be repeated.",
    },
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet of arcs."},
    "nodes_sheet": {"metavar": "NAME", "help": "The workbook's sheet of nodes."},
    "decimal": {"type": click.Choice(["point", "comma"]), "help": "The decimal mark of a table."},
    "clock_unit": {
        "type": click.Choice(["seconds", "minutes", "hours"]),
        "help": "The unit in which times such as 08:30 are counted. By default, minutes.",
    },
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass those that were given as `reading`, the keywords of `explorer.read`."""

    @functools.wraps(command)
    def gathered(*args: Any, **values: Any) -> Any:
        flags = {name: values.pop(f"reading_{name}") for name in READING}
        reading = {name: value for name, value in flags.items() if value is not None}
        return command(*args, reading=reading, **values)

    for name, settings in reversed(READING.items()):
        click.option(f"--{name.replace('_', '-')}", f"reading_{name}", default=None, **settings)(gathered)
    return gathered
