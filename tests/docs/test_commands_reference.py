"""docs/commands.md is made from `--help`. Run this file to write it again."""

import re
from pathlib import Path

import click
from click.testing import CliRunner

from explorer.cli import main

REFERENCE = Path(__file__).parents[2] / "docs" / "commands.md"
INTRODUCTION = """# Commands

Results go to standard output, and progress and notices to standard error. The exit code is 0 for an
answer, whatever its status; 1 for a failed check or a fault at run time; and 2 for bad input or usage.

This page is each command's `--help`. `python tests/docs/test_commands_reference.py` writes it.
"""


def commands(command=main, words=()):
    yield words, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*words, name))


def reference():
    sections = [INTRODUCTION]
    for words, _ in commands():
        usage = CliRunner().invoke(main, [*words, "--help"], prog_name="explorer", terminal_width=110).stdout
        usage = re.sub(r".*--help .*\n", "", usage)
        sections.append(f"## {' '.join(['explorer', *words])}\n\n```text\n{usage}```\n")
    return "\n".join(sections)


def test_the_reference_is_up_to_date():
    assert REFERENCE.read_text(encoding="utf-8") == reference(), f"run python {__file__}"


def test_every_command_takes_db_and_ends_with_an_example():
    for words, command in commands():
        assert f"explorer {' '.join(words)}".strip() in command.epilog, words
        assert isinstance(command, click.Group) or any("--db" in each.opts for each in command.params), words


if __name__ == "__main__":
    REFERENCE.write_text(reference(), encoding="utf-8")
