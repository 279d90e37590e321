"""The manual's commands print what it shows. Run this file to write their output into every page again."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))  # as pytest does, for a run of this file
from real_schedules import OPTIMA
from transcripts import PAGES, PUBLIC, ROOT, ROUTE, TASKS, assert_true, read, rerun, sections


def test_the_commands_print_what_the_reference_shows(tmp_path):
    assert_true(read("docs/colgen.md"), tmp_path)


@pytest.mark.slow
def test_the_readme_shows_the_optimum_of_a_real_route(tmp_path, data):
    assert_true(read("README.md"), tmp_path, data)
    assert f"optimal: cost {OPTIMA['duties 120']}," in read("README.md")


def test_no_other_page_shows_output():
    pages = (page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md"))
    assert {"README.md", *(page for page in pages if "\n$ explorer" in read(page))} == {*PAGES, *TASKS}


def rewritten(text, data):
    for name in () if data else (PUBLIC.name, ROUTE):
        if f"$ explorer colgen {name}" in text:
            print(f"EXPLORER_DATA is not set, so the output for {name} stays as it is")
            return text
    with tempfile.TemporaryDirectory() as scratch:
        return rerun(text, scratch, data and Path(data))


if __name__ == "__main__":
    for page in (*PAGES, *TASKS):
        parts = sections(read(page)) if page in TASKS else [read(page)]
        text = "".join(rewritten(part, os.environ.get("EXPLORER_DATA")) for part in parts)
        (ROOT / page).write_text(text, encoding="utf-8")
