"""The tutorial's commands print what it shows. Run this file to write their output into it again."""

import contextlib
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from click.testing import CliRunner

from explorer.cli import main

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "docs" / "tutorial.md"


def rerun(text, folder):
    def output(match):
        command, _, tail = match[1].partition(" | tail -n ")
        result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        lines = result.stdout.splitlines(keepends=True)
        return f"$ explorer {match[1]}\n" + "".join(lines[-int(tail or 0) :])

    shutil.copytree(ROOT / "fixtures", Path(folder, "fixtures"))
    with contextlib.chdir(folder):
        return re.sub(r"(?m)^\$ explorer (.*)\n(?:(?!\$ |```).*\n)*", output, text)


def untimed(text):
    """Each line's words, less the times, whose width also moves the columns."""
    heading = []
    for words in map(str.split, re.sub(r"in [\d.]+ s,", "", text).splitlines()):
        if "seconds" in words or len(words) != len(heading):
            heading = words if "seconds" in words else [""] * len(words)
        yield [word for word, column in zip(words, heading, strict=True) if column != "seconds"]


def test_the_commands_print_what_the_tutorial_shows(tmp_path):
    text = TUTORIAL.read_text(encoding="utf-8")
    assert text.count("$ explorer") > 10
    assert [*untimed(rerun(text, tmp_path))] == [*untimed(text)], f"run python {__file__}"


def test_the_python_example_of_exploring_runs(tmp_path, monkeypatch, capsys):
    (code,) = re.findall(
        r"(?s)```python\n(.*?)```", (ROOT / "docs" / "exploring.md").read_text(encoding="utf-8")
    )
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert "At dairy it is label" in capsys.readouterr().out


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        TUTORIAL.write_text(rerun(TUTORIAL.read_text(encoding="utf-8"), scratch), encoding="utf-8")
