"""The manual's commands print what it shows. Run this file to write their output into every page again."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from transcripts import PAGES, PUBLIC, ROOT, TASKS, assert_true, python_in, read, rerun, sections


@pytest.mark.parametrize("page", [pytest.param(p, marks=[pytest.mark.slow] * ("rules" in p)) for p in PAGES])
def test_the_commands_print_what_the_page_shows(tmp_path, page):
    assert_true(read(page), tmp_path)


def test_the_python_example_of_exploring_runs(tmp_path, monkeypatch, capsys):
    (code,) = python_in(read("docs/exploring.md"))
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert "At dairy it is label" in capsys.readouterr().out


def rewritten(text, data):
    if f"$ explorer colgen {PUBLIC.name}" in text and not data:
        print(f"EXPLORER_DATA is not set, so the output for {PUBLIC.name} stays as it is")
        return text
    with tempfile.TemporaryDirectory() as scratch:
        return rerun(text, scratch, data and Path(data))


if __name__ == "__main__":
    for page in (*PAGES, TASKS):
        parts = sections(read(page)) if page == TASKS else [read(page)]
        text = "".join(rewritten(part, os.environ.get("EXPLORER_DATA")) for part in parts)
        (ROOT / page).write_text(text, encoding="utf-8")
