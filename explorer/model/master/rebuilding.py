"""From the rows of a master back to a problem as a user would state it."""

from collections.abc import Sequence
from typing import Any

from explorer.model.instance import Instance, constraints_of
from explorer.model.master.problem import MasterRows, Network, Problem, TaskId


def rebuilt(name: str, rows: MasterRows, instances: Sequence[Instance]) -> Problem:
    """A task's id is text, unless it is the integer id of a node."""
    integers = {str(node): node for each in instances for node in each.nodes if isinstance(node, int)}
    ids: list[TaskId] = [integers.get(task, task) for _, task in rows.names[: rows.links.start]]
    return Problem(
        {task: rows.stated(row) for row, task in enumerate(ids)},
        [_network(instance, at, rows, ids) for at, instance in enumerate(instances)],
        links={rows.names[row][1]: rows.stated(row) for row in rows.links},
        name=name,
    )


def _network(instance: Instance, at: int, rows: MasterRows, ids: Sequence[TaskId]) -> Network:
    covered: list[list[TaskId]] = [[] for _ in instance.tail]
    links: dict[str, dict[int, Any]] = {rows.names[row][1]: {} for row in rows.links}
    for arc, row, value in zip(*(each.tolist() for each in rows.coefficients[at]), strict=True):
        if row < len(ids):
            covered[arc].append(ids[row])
        elif row in rows.links:
            links[rows.names[row][1]][arc] = value
    for arc, row, formula in rows.formulas[at]:
        links[rows.names[row][1]][arc] = formula.spec()
    # A node has the tasks with which every arc into it begins.
    heads, common = instance.head.tolist(), dict[int, list[TaskId]]({constraints_of(instance).source: []})
    for head, tasks in zip(heads, covered, strict=True):
        while (shared := common.setdefault(head, tasks)) != tasks[: len(shared)]:
            common[head] = shared[:-1]
    usual = {str(task): [task] for task in ids}
    return Network(
        instance,
        fleet=(rows.lower.item(rows.first_fleet + at), rows.upper.item(rows.first_fleet + at)),
        node_tasks={
            node: common.get(place, [])
            for place, node in enumerate(instance.nodes)
            if common.get(place, []) != usual.get(str(node), [])
        },
        arc_tasks={arc: own for arc, head in enumerate(heads) if (own := covered[arc][len(common[head]) :])},
        links={link: terms for link, terms in links.items() if terms},
    )
