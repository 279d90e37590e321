"""The query library: the SQL files at the top of `queries/`."""

from collections.abc import Sequence
from typing import Any

from explorer.analysis import lookup
from explorer.analysis.scripts import Script, ask, script, scripts
from explorer.model.errors import InputError, listing, unknown
from explorer.store.reading import Connection, Rows, fetch


def list_queries() -> Rows:
    return Rows(
        ["name", "parameters", "description"], [(each.name, usage(each), each.meaning) for each in scripts()]
    )


def usage(query: Script) -> str:
    return " ".join(f"--{name}" if required else f"[--{name}]" for name, required in query.parameters.items())


def find_query(name: str) -> Script:
    known = {each.name: each for each in scripts()}
    if name not in known:
        raise InputError(f"{unknown('query', name, known)}; `explorer query` lists them")
    return known[name]


def run_query(connection: Connection, name: str, /, **parameters: Any) -> Rows:
    """A parameter that is None is not given."""
    return _run(connection, name, find_query(name), parameters)


def events(connection: Connection, run: int, iteration: int | None = None, node: object = None) -> Rows:
    """What each iteration did, in order."""
    path = "replay/colgen" if lookup.find_run(connection, run)["kind"] == "colgen" else "replay/events"
    return _run(connection, path, script(path), {"run": run, "iteration": iteration, "node": node})


def _run(connection: Connection, name: str, query: Script, parameters: dict[str, Any]) -> Rows:
    given = {key: value for key, value in parameters.items() if value is not None}
    if extra := [f"--{key}" for key in given if key not in query.parameters]:
        raise InputError(f"query {name} takes no {listing(extra)}; it takes {usage(query)}")
    if missing := [f"--{key}" for key, required in query.parameters.items() if required and key not in given]:
        raise InputError(f"query {name} needs {' and '.join(missing)}")
    if not (isinstance(shift := given.get("shift", 0), int | float) and 0 <= shift < 1e9):
        raise InputError(f"--shift must be a number of seconds, 0 or more, not {shift!r}")
    if "algorithms" in given:
        given["algorithms"] = ",".join(_algorithms(connection, given["algorithms"]))
    if "run" in given:
        given |= _found(connection, query, given)
    return ask(connection, name, **given)


def _algorithms(connection: Connection, given: str | Sequence[str]) -> list[str]:
    names = [each.strip() for each in given.split(",")] if isinstance(given, str) else list(given)
    known = [name for (name,) in fetch(connection, "SELECT DISTINCT algorithm FROM _trials ORDER BY 1").rows]
    for name in names:
        if name not in known:
            raise InputError(f"--algorithms: {unknown('algorithm', name, known)}")
    return names


def _found(connection: Connection, query: Script, given: dict[str, Any]) -> dict[str, Any]:
    finder = {None: lookup.path_run, "trace": lookup.traced_run}.get(query.needs, lookup.find_run)
    run = finder(connection, given["run"])
    if query.needs == "colgen" and run["kind"] != "colgen":
        raise InputError(f"query {query.name} is for column generation, which run {run['run']} is not")
    found = {"run": run["run"]}
    if "iteration" in given:
        found["iteration"] = lookup.find_iteration(run, given["iteration"])
    if "label" in given:
        found["label"] = lookup.find_label(connection, run, given["label"])
    if "node" in given and run["kind"] == "colgen":
        found["node"], known = str(given["node"]), lookup.master_names(connection, run)
        if found["node"] not in known:
            raise InputError(f"run {run['run']}: {unknown('task, link or network', found['node'], known)}")
    elif "node" in given:
        (found["node"],) = lookup.find_nodes(connection, run, [given["node"]])
    return found
