"""Master problems from files, recognised by their content, and back to JSON."""

import inspect
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Never

from explorer.formats import orlib, recognise, strict_json
from explorer.formats.finishing import finished
from explorer.formats.json_text import json_text
from explorer.formats.master import problem_document, routes, scheduling
from explorer.formats.options import FORMATS, ReadOptions
from explorer.formats.sources import Source
from explorer.formats.tables import delimited
from explorer.formats.tables.columns import Roles
from explorer.formats.text import File, naming
from explorer.formats.units import Units
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import Amount
from explorer.model.master.problem import Problem
from explorer.model.options import flag


def read(
    path: File,
    *,
    crews: int | None = None,
    vehicles: int | None = None,
    customers: int | None = None,
    distance: str | None = None,
    encoding: str | None = None,
    clock_unit: str | None = None,
    ng: int | None = None,
    charge: str | None = None,
    no_wait: Sequence[str] | None = None,
    max_duration: Mapping[str, Amount | str] | None = None,
    formulas: Mapping[str, str] | None = None,
    **others: Never,
) -> Problem:
    """Read a problem in JSON, the crew or the MDVSP format, or a routing file.

    `crews` and `vehicles` ask for exactly so many duties or routes. The rest is as for `explorer.read`,
    and holds for each network.
    """
    for name in others:
        raise InputError(unknown("option", name, list(inspect.signature(read).parameters)[1:-1]))
    options = ReadOptions(
        customers=customers,
        distance=distance,
        ng=ng,
        charge=charge,
        no_wait=no_wait,
        max_duration=max_duration,
        formulas=formulas,
    )
    source, units = Source(path, "problem", encoding), Units(clock_unit)
    finish = partial(finished, options=options, units=units)
    with naming(source.name):
        kind = None if source.kind == "frame" else _network_format(source)
        if kind in recognise.ROUTING:
            _refuse("a routing file", crews=crews, clock_unit=clock_unit)
            routing = recognise.ROUTING[kind].parse(source.text).first(customers)
            name = source.stem + f"-{customers}" * bool(customers)
            name = name.removesuffix(f"-k{vehicles}") + f"-k{vehicles}" * bool(vehicles)
            problem = routes.problem_of(routing, name, vehicles, options.distance, finish)
            routes.describe(routing, vehicles, options.distance, source.name)
            return problem
        if kind:
            raise InputError(
                f"this is one network in {FORMATS[kind]}, which `explorer solve` takes; "
                'a problem has "tasks" and "networks"'
            )
        _refuse(
            "a problem that is no routing file",
            vehicles=vehicles,
            customers=customers,
            distance=distance,
            ng=ng,
        )
        if not re.match(r"\s*[{\[]", source.text):
            if clock_unit is not None:
                raise InputError("--clock-unit applies only to JSON")
            return scheduling.parse(source.text, source.stem, crews, finish)
        if crews is not None:
            raise InputError('--crews applies only to the crew format; in JSON, a network has a "fleet"')
        document = strict_json.decode(source.text, problem_document.ProblemDocument)
        return problem_document.from_document(document, source.stem, units, finish)


def _refuse(kind: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{flag(name)} does not apply to {kind}")


def _network_format(source: Source) -> str | None:
    """None unless it is surely one network."""
    if source.kind != "text":
        return source.kind
    if is_problem(text := source.text):
        return None
    try:
        kind = recognise.format_of(source, ReadOptions())
    except InputError:
        return None
    if kind == "json":
        return kind if '"arcs"' in text and '"networks"' not in text else None
    if kind == "graphml":
        return kind if "graphml" in text[:2000] else None
    if kind == "csv":
        return kind if delimited.guess_dialect(text, Roles.of_arcs(ReadOptions())).score[0] == 3 else None
    return None if kind == "or-library" and not orlib.is_whole(text) else kind


def is_problem(text: str) -> bool:
    """Whether it looks like a problem for column generation rather than one network."""
    if re.match(r"\s*\{", text):
        return bool(re.search(r'"networks"\s*:\s*\[\s*\{', text))
    routing = any(each.recognises(text) for each in recognise.ROUTING.values())
    return scheduling.recognises(text) and not routing


def dumps(problem: Problem) -> str:
    """JSON that `read` turns back into the same problem, with a line per node and per arc."""
    return json_text(problem_document.to_document(problem))
