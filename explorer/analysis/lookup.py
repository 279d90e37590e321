"""Finding the run, node, iteration or label that a user names. What does not exist says what does."""

from collections.abc import Collection
from numbers import Integral
from typing import Any, TypeAlias

from explorer.analysis.wording import noise_among
from explorer.model.errors import InputError, unknown
from explorer.store import reading
from explorer.store.reading import Connection, fetch

Run: TypeAlias = dict[str, Any]
"""A row of the view `runs`."""


def whole(kind: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{kind} must be a whole number, not {value!r}")
    return int(value)


def find_run(connection: Connection, run: object) -> Run:
    return reading.find_run(connection, whole("run", run))


def latest_run(connection: Connection) -> Run:
    for found in fetch(connection, "FROM runs ORDER BY run DESC LIMIT 1").dicts():
        return found
    raise InputError("the database holds no run; `explorer solve` stores one")


def path_run(connection: Connection, run: object) -> Run:
    found = find_run(connection, run)
    if found["kind"] != "path":
        raise InputError(
            f"run {run} is column generation, and this needs a shortest path run; "
            f"`explorer pricing {run} --iteration K` makes one from a pricing problem"
        )
    return found


def colgen_run(connection: Connection, run: object) -> Run:
    found = find_run(connection, run)
    if found["kind"] != "colgen":
        raise InputError(f"run {run} is a shortest path run, which has no tasks; give a path with --path")
    return found


def master_names(connection: Connection, run: Run, kind: str | None = None) -> Collection[str]:
    """Of the tasks, the links and the networks, or of one kind of row."""
    sql = (
        f"SELECT name FROM _colgen_rows WHERE run = {run['run']} AND kind = coalesce(?, kind) ORDER BY row_id"
    )
    return dict.fromkeys(name for (name,) in fetch(connection, sql, [kind]).rows)


def traced_run(connection: Connection, run: object) -> Run:
    found = path_run(connection, run)
    require_trace(found)
    return found


def require_trace(run: Run) -> None:
    if run["trace"] != "full":
        raise InputError(
            f"run {run['run']} holds only a summary, with no labels or cells; solve again with --trace full"
        )


def find_iteration(run: Run, iteration: object) -> int:
    """None stands for the last."""
    count = int(run["iterations"])
    if not count:
        raise InputError(f"run {run['run']} has no iteration stored")
    number = count - 1 if iteration is None else whole("iteration", iteration)
    if not 0 <= number < count:
        raise InputError(f"run {run['run']} has no iteration {number} (it has {span(count)})")
    return number


def find_label(connection: Connection, run: Run, label: object) -> int:
    number = whole("label", label)
    ((count,),) = fetch(connection, f"SELECT count(*) FROM _labels WHERE run = {run['run']}").rows
    if not 0 <= number < count:
        raise InputError(f"run {run['run']} has no label {number} (it has {span(count)})")
    return number


def node_names(connection: Connection, run: Run) -> Collection[str]:
    """As text, which is how the store holds them."""
    sql = f"SELECT node FROM nodes WHERE run = {run['run']} ORDER BY position"
    return dict.fromkeys(node for (node,) in fetch(connection, sql).rows)


def find_nodes(connection: Connection, run: Run, nodes: list[object]) -> list[str]:
    known, names = node_names(connection, run), [str(node) for node in nodes]
    for name in names:
        if name not in known:
            raise InputError(f"run {run['run']}: {unknown('node', name, known)}")
    return names


def resource_names(connection: Connection, run: Run) -> list[str]:
    """Rounds only add hidden resources at the end, so the last round's names serve for all."""
    sql = (
        f"SELECT any_value(name) FROM resources WHERE run = {run['run']} GROUP BY resource ORDER BY resource"
    )
    return [name for (name,) in fetch(connection, sql).rows]


def span(count: int) -> str:
    return f"0 to {count - 1}" if count > 1 else "only 0" if count else "none"


def noise_of(connection: Connection, run: int) -> float:
    sql = f"""
        SELECT median(abs(cost)) FROM _arcs WHERE cost <> 0 AND isfinite(cost) AND instance_id IN (
            SELECT instance_id FROM _runs WHERE run = {int(run)}
            UNION SELECT instance_id FROM _colgen_networks WHERE run = {int(run)})
    """
    return noise_among(fetch(connection, sql).rows[0][0])
