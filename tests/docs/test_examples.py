"""The Python in the manual runs, and its assertions hold."""

import re
import shutil

import pytest
from repository import ROOT


@pytest.mark.parametrize(
    ("page", "count", "printed"),
    [
        pytest.param("recipes", 3, "", marks=pytest.mark.slow),
        ("python", 2, "0 None 1\n1 6.0 0\n"),
        ("tables", 2, ""),
        ("ideas", 4, r"(?s).+"),
        ("planning", 1, ""),
        ("visits", 2, ""),
        pytest.param("rules", 1, "", marks=pytest.mark.slow),
        ("colgen", 2, r"optimal [\d.]+ \[.+\]\n-[\d.]+\n"),
    ],
)
def test_the_examples_run(tmp_path, monkeypatch, capsys, page, count, printed):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    exec("".join(examples), {})
    assert len(examples) == count
    assert re.fullmatch(printed, capsys.readouterr().out)
