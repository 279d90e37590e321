"""The SQL files of `queries/`, and running them with their parameters."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from typing import Any

from explorer.store.reading import Connection, Rows, fetch, is_ruled
from explorer.system.bundled import bundled


@dataclass(frozen=True, slots=True)
class Script:
    """A file's first comment line says what it is; later ones may read `Parameters: ...` and `Needs: ...`."""

    name: str
    sql: str
    meaning: str
    parameters: dict[str, bool]
    """Whether each is required."""
    needs: str | None

    def run(self, connection: Connection) -> Rows:
        return fetch(connection, self.sql)


@cache
def script(path: str) -> Script:
    """By its path under `queries/`, without the suffix."""
    sql = (bundled("queries") / f"{path}.sql").read_text(encoding="utf-8")
    header = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), sql.splitlines())]
    fields = {key: value for key, _, value in (line.partition(": ") for line in header)}
    names = fields["Parameters"].split(", ") if "Parameters" in fields else []
    parameters = {name.strip("[]"): not name.startswith("[") for name in names}
    return Script(path.rpartition("/")[2], sql, header[0], parameters, fields.get("Needs"))


def scripts(folder: str = ".") -> list[Script]:
    names = sorted(file.stem for file in (bundled("queries") / folder).glob("*.sql"))
    return [script(f"{folder}/{name}") for name in names if name != "setup"]


@contextmanager
def session(connection: Connection, **variables: Any) -> Iterator[Connection]:
    """A connection of its own, so that no variable or temporary table outlives the task."""
    with connection.cursor() as own:
        assign(own, **variables)
        yield own


@contextmanager
def checking(connection: Connection, run: int, **variables: Any) -> Iterator[Connection]:
    """A session for a `setup` of the checks, and for what is written against it."""
    with session(connection, run=run, **variables) as own:
        if not is_ruled(own, run):
            script("checks/plain").run(own)
        yield own


def assign(connection: Connection, **variables: Any) -> None:
    for name, value in variables.items():
        if value is not None:
            connection.execute(f'SET VARIABLE "{name}" = ?', [value])


def ask(connection: Connection, path: str, **variables: Any) -> Rows:
    with session(connection, **variables) as own:
        return script(path).run(own)
