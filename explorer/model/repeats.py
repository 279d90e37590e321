"""The visits that an elementary instance, or one with neighbours, forbids."""

from collections.abc import Iterator, Sequence

from explorer.model.instance import Instance, constraints_of


def limits_repeats(instance: Instance) -> bool:
    return instance.elementary or constraints_of(instance).neighbours is not None


def forbidden_cycles(instance: Instance, nodes: Sequence[int]) -> Iterator[Sequence[int]]:
    """Each stretch from a visit up to the next one that may not follow it. Nodes are positions."""
    if not limits_repeats(instance):
        return
    neighbours, last = constraints_of(instance).neighbours, dict[int, int]()
    for at, node in enumerate(nodes):
        if node in last:
            cycle = nodes[last[node] : at]
            if neighbours is None or all(node in neighbours.of(each) for each in cycle):
                yield cycle
        last[node] = at
