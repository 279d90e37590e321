"""The Python in the reference runs, and its assertions hold."""

import re
import shutil

import pytest
from repository import ROOT


@pytest.mark.parametrize(("page", "count"), [("input", 1), ("tables", 1), ("python", 3)])
def test_the_examples_run(tmp_path, monkeypatch, page, count):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    exec("".join(examples), {})
    assert len(examples) == count and all("assert " in each for each in examples)
