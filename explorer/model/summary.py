"""What can be said of a network without solving it."""

from typing import Any

import numpy as np

from explorer.model.arrays import Flags
from explorer.model.connectivity import is_acyclic, reached
from explorer.model.fixed import NO_BOUND, to_number
from explorer.model.instance import Instance, constraints_of, question_of, visit_rules_of
from explorer.model.options import Options
from explorer.model.posing import posed
from explorer.model.visit_rules import KEYS


def summarise(instance: Instance) -> dict[str, Any]:
    """The object that `explorer inspect --json` prints."""
    n, count, cost = len(instance.nodes), len(instance.cost), instance.cost[instance.cost < np.inf]
    constraints, (useful, acyclic) = constraints_of(instance), _between_the_ends(instance)
    neighbours = constraints.neighbours
    return {
        "name": instance.name,
        "nodes": n,
        "arcs": count,
        "source": instance.source,
        "sink": instance.sink,
        **question_of(instance).keywords(),
        "connected_nodes": int(useful[:n].sum()),
        "acyclic": acyclic,
        "elementary": instance.elementary,
        "neighbours": None if neighbours is None else int(np.diff(neighbours.first).max()) - 1,
        "coordinates": instance.coordinates is not None,
        "parallel_arcs": count - len(np.unique(instance.tail.astype(np.int64) * n + instance.head)),
        "closed_arcs": count - len(cost),
        "negative_cost_arcs": int((cost < 0).sum()),
        "min_cost": float(cost.min()) if len(cost) else None,
        "max_cost": float(cost.max()) if len(cost) else None,
        "charged_arcs": len(constraints.rules.arc_charges),
        "charged_nodes": len(constraints.rules.node_charges),
        "formulas": [each.text for each in constraints.formulas()],
        **{key: len(visit_rules_of(instance).of(kind)) for key, kind in KEYS.items()},
        "resources": [_resource(instance, r) for r in range(len(instance.resources))],
    }


def _between_the_ends(instance: Instance) -> tuple[Flags, bool]:
    """The nodes that are, and whether they have no cycle."""
    network = posed(instance, Options())
    n, constraints = len(network.nodes), constraints_of(network)
    onward = (network.cost < np.inf) & (network.tail != constraints.sink)
    tail, head = network.tail[onward], network.head[onward]
    useful = reached(n, tail, head, constraints.source) & reached(n, head, tail, constraints.sink)
    inside = useful[tail] & useful[head]
    return useful, is_acyclic(n, tail[inside], head[inside])


def _resource(instance: Instance, r: int) -> dict[str, Any]:
    constraints = constraints_of(instance)
    mapped = [arc for arc, resource in constraints.maps if resource == r]
    use, upper = np.delete(constraints.use[:, r], mapped), constraints.upper[:, r]
    bounds, rules = upper[upper != NO_BOUND], constraints.rules
    return {
        "name": instance.resources[r],
        "min_use": to_number(use.min()) if len(use) else None,
        "max_use": to_number(use.max()) if len(use) else None,
        "maps": len(mapped),
        "bounded_nodes": len(bounds),
        "min_lower": to_number(constraints.lower[:, r].min()),
        "max_upper": to_number(bounds.max()) if len(bounds) else None,
        "at_least": to_number(constraints.at_least[r]) if r in constraints.at_least else None,
        "nodes_with_gaps": sum(resource == r for _, resource in rules.gaps),
        "no_wait": r in rules.no_wait,
        "max_duration": to_number(rules.max_duration[r]) if r in rules.max_duration else None,
    }
