"""A damaged file of compiled code costs one compilation."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from explorer.solvers.compiled.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""
DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "a hole": lambda content: content[:200] + bytes(100) + content[300:],
}


def run(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(
        [sys.executable, folder / "program.py"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    ("suffix", "damage"), [("nbi", "empty"), ("nbi", "cut short"), ("nbc", "empty"), ("nbc", "a hole")]
)
@pytest.mark.slow
def test_a_damaged_file_is_a_miss_and_is_mended(tmp_path, suffix, damage):
    (tmp_path / "program.py").write_text(PROGRAM)
    run(tmp_path)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [run(tmp_path), run(tmp_path)] == [["42", "0"], ["42", "1"]]


def test_kernels_run_without_numbas_private_hooks(monkeypatch):
    import numba

    from explorer.solvers.compiled import jit

    monkeypatch.setattr(numba, "njit", lambda **_: lambda function: function)
    assert jit.kernel(lambda x: 2 * x)(21) == 42
