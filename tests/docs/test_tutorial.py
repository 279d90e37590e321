"""The manual's commands print what it shows. Run this file to write their output into every page again."""

import os
import tempfile
from pathlib import Path

import pytest
from transcripts import PAGES, PUBLIC, ROOT, TASKS, assert_true, read, rerun, sections


@pytest.mark.parametrize("page", [pytest.param(p, marks=[pytest.mark.slow] * ("README" in p)) for p in PAGES])
def test_the_commands_print_what_the_page_shows(tmp_path, page):
    assert_true(read(page), tmp_path)


def test_no_other_page_shows_output():
    pages = (page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md"))
    assert {"README.md", *(page for page in pages if "\n$ explorer" in read(page))} == {*PAGES, *TASKS}


def rewritten(text, data):
    if f"$ explorer colgen {PUBLIC.name}" in text and not data:
        print(f"EXPLORER_DATA is not set, so the output for {PUBLIC.name} stays as it is")
        return text
    with tempfile.TemporaryDirectory() as scratch:
        return rerun(text, scratch, data and Path(data))


if __name__ == "__main__":
    for page in (*PAGES, *TASKS):
        parts = sections(read(page)) if page in TASKS else [read(page)]
        text = "".join(rewritten(part, os.environ.get("EXPLORER_DATA")) for part in parts)
        (ROOT / page).write_text(text, encoding="utf-8")
