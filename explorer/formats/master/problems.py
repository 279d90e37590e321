"""Master problems from files, recognised by their content, and back to JSON."""

import os
import re
from pathlib import Path

import msgspec

from explorer.formats import strict_json
from explorer.formats.clock import Clock
from explorer.formats.master import problem_document, scheduling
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
    return scheduling.recognises(text)


def dumps(problem: Problem) -> str:
    """JSON that `read` turns back into the same problem, with a line per node and per arc."""
    return _indented(problem_document.to_document(problem), b"").decode() + "\n"


def _indented(document: dict[str, object], indent: bytes) -> bytes:
    encode = msgspec.json.Encoder(decimal_format="number").encode
    entries = []
    for key, value in document.items():
        if key in ("networks", "nodes", "arcs") and isinstance(value, list) and value:
            inner = indent + b"  "
            lines = (_indented(each, inner) for each in value) if key == "networks" else map(encode, value)
            content = b"[\n" + inner + (b",\n" + inner).join(lines) + b"\n" + indent + b" ]"
        else:
            content = encode(value)
        entries.append(indent + b" " + encode(key) + b": " + content)
    return b"{\n" + b",\n".join(entries) + b"\n" + indent + b"}"
