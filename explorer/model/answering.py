"""From a posed question back to the user's own nodes, arcs and resources."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.model.errors import either
from explorer.model.instance import (
    Instance,
    assembled,
    constraints_of,
    question_of,
    visit_rules_of,
    with_question,
    with_visit_rules,
)
from explorer.model.neighbours import Neighbours
from explorer.model.places import NodeId, Places
from explorer.model.questions import Question
from explorer.model.results import Iteration, Path, Result


def unposed(instance: Instance) -> Instance:
    """The user's own network and question. Stops are an option of a solve, and so are left out."""
    question, given = question_of(instance), constraints_of(instance)
    if not question.own:
        return instance
    nodes, arcs, resources = question.own
    on_nodes = {node: each for node, each in given.rules.node_charges.items() if node < nodes}
    for link in (
        (np.flatnonzero(instance.head[arcs:] == given.sink) + arcs).tolist() if question.sinks else ()
    ):
        if charge := given.rules.arc_charges.get(link) or given.rules.node_charges.get(given.sink):
            on_nodes[instance.tail.item(link)] = charge
    on_arcs = {arc: each for arc, each in given.rules.arc_charges.items() if arc < arcs}
    constraints = given._replace(
        lower=given.lower[:nodes, :resources].copy(),
        upper=given.upper[:nodes, :resources].copy(),
        use=given.use[:arcs, :resources].copy(),
        maps={key: each for key, each in given.maps.items() if key[1] < resources},
        rules=given.rules._replace(node_charges=dict(sorted(on_nodes.items())), arc_charges=on_arcs),
    )
    if near := given.neighbours:
        constraints = constraints._replace(
            neighbours=Neighbours(near.first[: nodes + 1], near.other[: near.first[nodes]])
        )
    tail = np.where(instance.tail[:arcs] < nodes, instance.tail[:arcs], question.sources[0]).astype(np.int32)
    places = Places(instance.nodes[:nodes], instance.resources[:resources], tail, instance.head[:arcs])
    points = None if instance.coordinates is None else instance.coordinates[:nodes]
    found = assembled(instance.name, places, instance.cost[:arcs], instance.elementary, constraints, points)
    found = with_question(found, question._replace(own=None, stops=()))
    return with_visit_rules(found, visit_rules_of(instance))


def added_nodes(instance: Instance) -> dict[NodeId, str]:
    """Each with what it stands for, in words."""
    question, sink = question_of(instance), constraints_of(instance).sink
    if not question.own:
        return {}
    sources, sinks = (
        either([instance.nodes[node] for node in ends]) for ends in (question.sources, question.sinks)
    )
    return {
        instance.nodes[node]: (sinks or "any node") if node == sink else sources
        for node in range(question.own.nodes, len(instance.nodes))
    }


def own_steps(question: Question, arcs: Sequence[int]) -> list[int]:
    """The steps of a path along these arcs that are the user's: where it sets out, and each of its arcs."""
    own = [step for step, arc in enumerate(arcs, 1) if not question.own or arc < question.own.arcs]
    return [own[0] - 1 if own else max(len(arcs) - 1, 0), *own]


def own_node(instance: Instance, node: NodeId) -> NodeId:
    """A round trip's twin is its source."""
    question = question_of(instance)
    is_twin = question.own and question.round_trip and node == instance.nodes[question.own.nodes]
    return instance.nodes[question.sources[0]] if is_twin else node


def own_path(instance: Instance, path: Path) -> Path:
    question = question_of(instance)
    assert question.own
    steps, names = own_steps(question, path.arcs), instance.resources[: question.own.resources]
    return Path(
        path.cost,
        [own_node(instance, path.nodes[step]) for step in steps],
        [path.arcs[step - 1] for step in steps[1:]],
        [{name: path.resources[step][name] for name in names} for step in steps],
        [
            replace(
                each,
                step=bisect_right(steps, each.step) - 1,
                kind=each.kind if each.step in steps else "node",
            )
            for each in path.charges
        ],
    )


def own_result(instance: Instance, result: Result) -> Result:
    if not question_of(instance).own:
        return result
    return replace(result, paths=[own_path(instance, path) for path in result.paths])


def own_iteration(instance: Instance, iteration: Iteration) -> Iteration:
    if not (iteration.best and question_of(instance).own):
        return iteration
    return replace(iteration, best=own_path(instance, iteration.best))
