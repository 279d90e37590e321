"""One database of small runs, shared by the tests that explore it."""

import functools
import json
import math
import shlex
import shutil
import tempfile
from pathlib import Path

import duckdb
from commands import explorer as invoke
from networks import layered, routing, timed, with_neighbours
from repository import ROOT

import explorer
from explorer.formats.document import from_document

ODD = ["=1+1", 'a,"b"', "o'brien; --", "<b>&amp;\\N", "\x1b[2J\n"]


def fixture(name, **changes):
    return json.loads((ROOT / "fixtures" / f"{name}.json").read_text()) | changes


def chain(*arcs, limit):
    """A document from arcs (tail, head, cost, use...), from the first tail to the last head."""
    names = ["time", "load"][: len(arcs[0]) - 3]
    listed = [
        {"tail": t, "head": h, "cost": c, "use": dict(zip(names, use, strict=True))} for t, h, c, *use in arcs
    ]
    return {
        "resources": names,
        "source": arcs[0][0],
        "sink": arcs[-1][1],
        "arcs": listed,
        "windows": {name: [0, limit] for name in names},
    }


def _runs():
    teaching = fixture("teaching")
    late = fixture("teaching")
    late["nodes"][-1]["windows"]["time"] = [0, 15]
    ways = ("s", "a", 1, 5, 5), ("s", "a", 4, 1, 1), ("s", "a", 2, 1, 5)
    boxes = chain(*ways, ("a", "b", 1, 3, 3), ("b", "t", 1, 2, 2), limit=8)
    sailing = ("a", "t", 1, lambda time: 5 * math.ceil(time / 5) + 1)
    ferry = chain(("s", "a", 1, 7), ("s", "a", 3, 2), sailing, ("a", "t", 9, 0), limit=10)
    laps = chain(("s", "a", 1, 3), ("a", "b", 1, -1), ("b", "a", 1, 2), ("a", "t", 1, 1), limit=9)
    laps["at_least"] = {"time": 6}
    s, a, b, c, t = ODD
    odd = chain((s, a, 1, 5), (s, b, 1, 1), (b, a, 1, 1), (a, c, 1, 2), (c, t, 1, 1), limit=6)
    return {
        "adbs-l": (teaching, "adbs-l", {}),
        "adbs": (teaching, "adbs", {}),
        "apd": (teaching, "apd", {"paths": 2}),
        "apd-b": (teaching, "apd-b", {}),
        "apd-nd": (teaching, "apd-nd", {}),
        "adbs-d": (teaching, "adbs-d", {}),
        "ns": (teaching, "ns", {"max_iterations": 2, "step": 0.1}),
        "lagrangian": (teaching, "adbs-l", {"lagrangian_steps": 10}),
        "early": (teaching, "adbs-l", {"max_iterations": 2}),
        "cut": (teaching, "apd", {"max_labels": 12}),
        "summary": (teaching, "adbs-l", {"trace": "summary"}),
        "infeasible": (late, "adbs", {}),
        "tour": (fixture("tour"), "adbs", {}),
        "duty": (fixture("duty"), "apd", {}),
        "boxes": (boxes, "adbs", {}),
        "callable": (ferry, "adbs", {}),
        "laps": (laps, "apd", {}),
        "odd": (odd, "adbs", {}),
        "target": (timed(layered(4)), "adbs-l", {"lagrangian_steps": 8}),
        "bounded": (timed(layered(1)), "adbs-l", {"lagrangian_steps": 8, "max_iterations": 1}),
        "beam": (timed(layered(1)), "apd-b", {"max_iterations": 1}),
        "route": (routing(9, 12, windows=True), "auto", {}),
        "ranked": (teaching, "auto", {"k_best": 3, "via": ["florist"]}),
        "front": (teaching, "auto", {"front": "time"}),
        "ng": (with_neighbours(routing(10, 6), 0), "auto", {}),
    }


RUN = {name: number for number, name in enumerate(_runs(), 1)}
_folder = tempfile.TemporaryDirectory()


@functools.cache
def database():
    path = Path(_folder.name, "runs.duckdb")
    for document, algorithm, options in _runs().values():
        explorer.solve(from_document(document), algorithm, store=path, **options)
    return path


def corrupt(connection, name, sql):
    """`{run}` in `sql` is the run, given by its name or its number."""
    for statement in sql.replace("{run}", str(RUN.get(name, name))).split(";"):
        assert connection.execute(statement).fetchone()[0], f"this changed nothing: {statement}"


def corrupted(folder, name, sql):
    """The path of a corrupted copy."""
    path = shutil.copy(database(), folder / "copy.duckdb")
    with duckdb.connect(path) as connection:
        corrupt(connection, name, sql)
    return path


def command(line, code=0, db=None, **settings):
    words = shlex.split(line) if isinstance(line, str) else line
    return invoke(shlex.join([*words, "--db", str(db or database())]), code, **settings)
