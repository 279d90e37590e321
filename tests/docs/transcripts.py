"""The commands that the manual shows with their output, run again."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

from click.testing import CliRunner
from real_schedules import as_json

from explorer.cli import main

ROOT = Path(__file__).parents[2]
PAGES = ("README.md", "docs/colgen.md")
TASKS = tuple(f"docs/{page}.md" for page in ("schedules", "pricing", "roads", "tutorial"))
"""The commands of each of PAGES start from an empty database, as do those of each section of TASKS."""
PUBLIC = Path("solomon", "R101.txt")
ROUTE = "route-120.json"
"""The files of EXPLORER_DATA, or made from it, that the commands read."""


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def sections(text):
    return re.split(r"(?m)^(?=## )", text)


def python_in(text):
    return re.findall(r"(?s)```python\n(.*?)```", text)


def rerun(text, folder, data=None):
    """The text with the output that each `$ explorer` line gives now, in `folder`.

    Python runs too, in its turn, if it stores a run in the database that the commands read.
    """
    names = {}

    def output(match):
        if match[2] is not None:
            if 'store="explorer.duckdb"' in match[2]:
                exec(match[2], names)
            return match[0]
        command, _, tail = match[1].replace("\\\n", "").partition(" | tail -n ")
        command, _, file = command.partition(" --csv > ")
        command += " --csv" * bool(file)
        result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        lines = result.stdout.splitlines(keepends=True)
        if file:
            Path(file).write_bytes(result.stdout_bytes)
            lines = []
        return f"$ explorer {match[1]}\n" + "".join(lines[-int(tail or 0) :])

    shutil.copytree(ROOT / "fixtures", Path(folder, "fixtures"))
    if data:
        shutil.copy(data / PUBLIC, folder)
        Path(folder, ROUTE).write_text(as_json("duties 120", data), encoding="utf-8")
    with contextlib.chdir(folder):
        return re.sub(
            r"(?m)^\$ explorer ((?:.*\\\n)*.*)\n(?:(?!\$ |```).*\n)*|^```python\n((?s:.*?))```", output, text
        )


def steady(text):
    """Each line's words, less what may differ between machines: the times, whose width also moves the
    columns, and the size and the duals of a column generation run, which follow the version of HiGHS."""
    heading = []
    text = re.sub(
        r"(?m)in [\d.]+ s(?:,|$)|^\d+ (?=iterations in|tree nodes)|(?<=under the duals of iteration ).*",
        "",
        text,
    )
    for words in map(str.split, text.splitlines()):
        if "seconds" in words or len(words) != len(heading):
            heading = words if "seconds" in words else [""] * len(words)
        yield [word for word, column in zip(words, heading, strict=True) if column != "seconds"]


def assert_true(text, folder, data=None):
    assert "$ explorer" in text
    assert [*steady(rerun(text, folder, data))] == [*steady(text)], "run python tests/docs/test_tutorial.py"
