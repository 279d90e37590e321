"""The paths of a posed question, in the user's own nodes, arcs and resources."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from explorer.model.instance import Instance, question_of
from explorer.model.places import NodeId
from explorer.model.questions import Question
from explorer.model.results import Iteration, Path, Result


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
