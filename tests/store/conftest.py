import shutil

import pytest
from repository import TEACHING

import explorer


@pytest.fixture(scope="session")
def earlier(tmp_path_factory):
    file = tmp_path_factory.mktemp("earlier") / "runs.duckdb"
    explorer.solve(explorer.read(TEACHING), store=file)
    return file


@pytest.fixture
def db(tmp_path, earlier):
    """With one earlier run."""
    file = tmp_path / "store" / "runs.duckdb"
    file.parent.mkdir()
    return shutil.copy(earlier, file)
