"""The package's version, and which schema a database has, told without importing Alembic."""

from functools import cache
from importlib import metadata
from pathlib import Path

import duckdb

from explorer.model.errors import InputError
from explorer.system.bundled import bundled

VERSION_TABLE = "_explorer_version"
"""Not Alembic's default name, which any other project's database may hold too."""


@cache
def revisions() -> list[str]:
    """Oldest first. A migration's file name starts with its revision."""
    return sorted(script.name[:4] for script in (bundled("migrations") / "versions").glob("[0-9]*.py"))


def head() -> str:
    return revisions()[-1]


@cache
def package_version() -> str:
    try:
        return metadata.version("adbs-explorer")
    except metadata.PackageNotFoundError:
        return "unknown"


def revision_of(connection: duckdb.DuckDBPyConnection, path: Path) -> str:
    """Refuses a database that is someone else's, or newer than the package."""
    try:
        found = connection.execute(f"SELECT version_num FROM {VERSION_TABLE}").fetchall()
    except duckdb.CatalogException:
        found = []
    if len(found) != 1:
        raise InputError(f"{path}: this DuckDB database was not made by explorer; give --db another file")
    revision = str(found[0][0])
    if revision not in revisions():
        raise InputError(
            f"{path}: its schema, {revision}, is newer than this package's, {head()}; "
            "upgrade the package: in its clone, run `git pull` and `pip install .`"
        )
    return revision
