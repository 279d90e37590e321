"""The visits that an elementary instance, or one with neighbours, forbids."""

from collections.abc import Sequence

from explorer.model.instance import Instance, constraints_of


def limits_repeats(instance: Instance) -> bool:
    return instance.elementary or constraints_of(instance).neighbours is not None


def forbidden_repeats(instance: Instance, nodes: Sequence[int]) -> list[int]:
    """The nodes to which this path comes back by a forbidden cycle, sorted. Nodes are positions."""
    if not limits_repeats(instance):
        return []
    neighbours, last, repeated = constraints_of(instance).neighbours, dict[int, int](), set()
    for at, node in enumerate(nodes):
        if node in last:
            cycle = nodes[last[node] : at]
            if neighbours is None or all(node in neighbours.of(each) for each in cycle):
                repeated.add(node)
        last[node] = at
    return sorted(repeated)
