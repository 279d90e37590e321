"""Master problems from files, recognised by their content, and back to JSON."""

import os
import re
from pathlib import Path

from explorer.formats import strict_json
from explorer.formats.clock import Clock
from explorer.formats.json_text import json_text
from explorer.formats.master import problem_document, scheduling
from explorer.formats.routing import solomon, tsplib
from explorer.formats.text import File, naming, read_text
from explorer.model.errors import InputError
from explorer.model.master.problem import Problem


def read(
    path: File, *, crews: int | None = None, encoding: str | None = None, clock_unit: str | None = None
) -> Problem:
    """Read a problem in JSON, the OR-Library's crew scheduling format, or the MDVSP format.

    `crews` is the number of duties, which the crew format leaves out.
    """
    name = os.fsencode(Path(path).stem).decode(errors="replace")
    clock = Clock(clock_unit)
    with naming(path):
        text = read_text(path, encoding)
        if not text.strip():
            raise InputError("the file is empty")
        if not re.match(r"\s*[{\[]", text):
            if _is_routing(text):
                raise InputError("this is a routing file, whose pricing problem `explorer solve` takes")
            if clock_unit is not None:
                raise InputError("--clock-unit applies only to JSON")
            return scheduling.parse(text, name, crews)
        if crews is not None:
            raise InputError('--crews applies only to the crew format; in JSON, a network has a "fleet"')
        if '"arcs"' in text and '"networks"' not in text:
            raise InputError(
                'this is one network, which `explorer solve` takes; a problem has "tasks" and "networks"'
            )
        document = strict_json.decode(text, problem_document.ProblemDocument)
        return problem_document.from_document(document, name, clock)


def is_problem(path: File, encoding: str | None = None) -> bool:
    """Whether the file looks like a problem for column generation rather than one network."""
    try:
        text = read_text(path, encoding)
    except InputError:
        return False
    if re.match(r"\s*\{", text):
        return bool(re.search(r'"networks"\s*:\s*\[\s*\{', text))
    return scheduling.recognises(text) and not _is_routing(text)


def _is_routing(text: str) -> bool:
    return solomon.recognises(text) or tsplib.recognises(text)


def dumps(problem: Problem) -> str:
    """JSON that `read` turns back into the same problem, with a line per node and per arc."""
    return json_text(problem_document.to_document(problem))
