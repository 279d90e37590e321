"""The files of the 9th DIMACS challenge: `.gr` with a number per arc, and `.co` with coordinates."""

import re

from explorer.formats.tables.table import Table
from explorer.formats.text import File
from explorer.model import validation
from explorer.model.errors import InputError

_PROBLEM = re.compile(r"^p[ \t]+(sp|aux[ \t]+sp[ \t]+co)((?:[ \t]+[0-9]{1,18})+)[ \t]*$", re.MULTILINE)


def recognises(text: str) -> bool:
    found = _PROBLEM.search(text, 0, 2**16)
    return found is not None and all(
        line[0] == "c" for line in text[: found.start()].split("\n") if line.strip()
    )


def arcs(text: str, path: File) -> Table:
    return _table(text, path, "a", ["tail", "head", "cost"], "p sp NODES ARCS")


def coordinates(text: str, path: File) -> Table:
    return _table(text, path, "v", ["id", "x", "y"], "p aux sp co NODES")


def with_resource(table: Table, name: str, other: Table) -> Table:
    """`other` must list the same arcs in the same order."""
    if len(other.rows) != len(table.rows):
        raise InputError(f"it has {len(other.rows):,} arcs, and {table.path} has {len(table.rows):,}")
    if table.columns[:2] != other.columns[:2]:
        ends = zip(*table.columns[:2], *other.columns[:2], strict=True)
        row = next(row for row, each in enumerate(ends) if each[:2] != each[2:])
        raise InputError(
            f"line {other.rows[row]}: this is not the arc on line {table.rows[row]} of {table.path}"
        )
    return table.with_column(name, other.columns[2])


def _table(text: str, path: File, letter: str, header: list[str], form: str) -> Table:
    problem = _PROBLEM.search(text)
    counts = list(map(int, problem[2].split())) if problem else []
    if not problem or (problem[1] == "sp", len(counts)) != ((True, 2) if letter == "a" else (False, 1)):
        raise InputError(f"expected a line such as {form!r}")
    validation.size(counts[0], counts[-1])
    nodes, rows, cells = range(1, counts[0] + 1), [], list[int | str]()
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if len(words) == 4 and words[0] == letter:
            rows.append(number)
            cells += [int(word) if word.isdecimal() and len(word) < 19 else word for word in words[1:]]
            for node in cells[-3 : -1 if letter == "a" else -2]:
                if not (isinstance(node, int) and node in nodes):
                    raise InputError(f"line {number}: unknown node {node} (the nodes are 1 to {counts[0]})")
        elif words and words[0][0] != "c" and line != problem[0]:
            raise InputError(f"line {number}: expected {letter!r} and three numbers, found {line[:60]!r}")
    if len(rows) != counts[-1]:
        raise InputError(
            f"it declares {counts[-1]:,} lines of {letter!r} and has {len(rows):,}; is it truncated?"
        )
    return Table(path, header, [cells[at::3] for at in range(3)], rows, usual_decimal="point")
