"""The wheel, in a fresh environment. It needs a package index and minutes, so it is among the slow tests."""

import json
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from repository import ROOT


@pytest.mark.slow
def test_the_wheel_works_from_a_read_only_site_packages(tmp_path):
    home, work, prefix = (tmp_path / name for name in ("home", "work", "env"))
    home.mkdir(), work.mkdir()
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    assert "explorer/py.typed" in zipfile.ZipFile(wheel).namelist()
    venv.create(prefix)
    scripts = prefix / ("Scripts" if os.name == "nt" else "bin")
    install = [sys.executable, "-m", "pip", "--python", prefix, "install", "--quiet", "--no-compile"]
    subprocess.run([*install, "--constraint", ROOT / "requirements.lock", f"{wheel}[report]"], check=True)

    root = os.name == "posix" and os.geteuid() == 0 and shutil.which("setpriv")
    before = ["setpriv", "--bounding-set=-dac_override"] if root else []
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "PYTHON"))
    }
    environment = inherited | {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}

    def explorer(*arguments, code=0):
        command = [*before, scripts / "explorer", *arguments]
        done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
        assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
        return done

    folders = [folder for folder, _, _ in os.walk(prefix)]
    for folder in folders:
        Path(folder).chmod(0o555)
    try:
        first, second = explorer("demo"), explorer("demo")
        assert "compiling" in first.stderr.lower() and second.stderr == ""
        assert str(prefix) in first.stdout and (work / first.stdout.split()[-1]).stat().st_size > 0
        assert [run["status"] for run in json.loads(explorer("runs", "--json").stdout)] == ["optimal"] * 2
        explorer("check", "--all")
        assert json.loads(explorer("query", "--json").stdout)
        explorer("report", "1", "-o", "page.html")
        assert "dask[distributed]" in explorer("sweep", "page.html", code=1).stderr
    finally:
        for folder in folders:
            Path(folder).chmod(0o755)
