"""A network of the JSON format that is `like` an earlier one, and states only what differs."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from msgspec import UNSET, Struct, UnsetType, structs

from explorer.formats.document import Arc, Node
from explorer.model.errors import InputError, unknown
from explorer.model.places import PlainId

S = TypeVar("S", bound=Struct)
A = TypeVar("A", bound=Arc)
N = TypeVar("N", bound=Node)


class NewCost(Struct, forbid_unknown_fields=True, kw_only=True):
    """For the arcs that fit all of the first three keys that are given."""

    arc: int | UnsetType = UNSET
    tail: PlainId | UnsetType = UNSET
    head: PlainId | UnsetType = UNSET
    cost: float | str


def overridden(base: S, own: S) -> S:
    """With the keys that `own` has. An object changes only in the keys that it lists."""
    changes = {key: value for key, value in structs.asdict(own).items() if value is not UNSET}
    for key, value in changes.items():
        if isinstance(value, dict):
            changes[key] = (getattr(base, key) or {}) | value
    return structs.replace(base, **changes)


def with_nodes(nodes: Sequence[N], changes: Sequence[N]) -> list[N]:
    found = {str(node.id): node for node in nodes}
    for at, change in enumerate(changes):
        if (node := found.get(str(change.id))) is None:
            raise InputError(f"nodes[{at}]: {unknown('node', change.id, found)}")
        found[str(node.id)] = overridden(node, structs.replace(change, id=node.id))
    return list(found.values())


def with_costs(arcs: Sequence[A], changes: Sequence[NewCost]) -> list[A]:
    """A later change wins."""
    found, fitting = list(arcs), dict[tuple[str, str], set[int]]()
    for at, arc in enumerate(arcs if changes else ()):
        for key, value in (("arc", at), ("tail", arc.tail), ("head", arc.head)):
            fitting.setdefault((key, str(value)), set()).add(at)
    for place, change in enumerate(changes):
        given = {
            key: value for key in ("arc", "tail", "head") if (value := getattr(change, key)) is not UNSET
        }
        if not given:
            raise InputError(f"costs[{place}]: say which arcs, by 'tail', 'head' or the position 'arc'")
        if not (
            chosen := set.intersection(*(fitting.get((key, str(each)), set()) for key, each in given.items()))
        ):
            wanted = " and ".join(f"{key} {value!r}" for key, value in given.items())
            raise InputError(f"costs[{place}]: no arc fits {wanted}")
        for at in chosen:
            found[at] = structs.replace(found[at], cost=change.cost)
    return found


def difference(base: Mapping[str, Any], written: Mapping[str, Any]) -> dict[str, Any] | None:
    """Between two written networks with the same nodes and arcs. None unless `like` can state it."""
    pairs = list(zip(base["arcs"], written["arcs"], strict=True))
    if any(old | {"cost": 0} != new | {"cost": 0} for old, new in pairs):
        return None
    lists = {"arcs": None, "nodes": None}
    own = _changes({**base, **lists}, {**written, **lists})
    nodes = list(map(_changes, base["nodes"], written["nodes"]))
    if own is None or None in nodes:
        return None
    changed = {
        "nodes": [{"id": node["id"], **new} for node, new in zip(base["nodes"], nodes, strict=True) if new],
        "costs": [{"arc": at, "cost": new["cost"]} for at, (old, new) in enumerate(pairs) if old != new],
    }
    return {"name": written["name"], "like": base["name"], **own, **{k: v for k, v in changed.items() if v}}


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any] | None:
    """None if a key would have to be taken away."""
    for key, value in old.items():
        if key not in new or (isinstance(value, dict) and value.keys() - new[key].keys()):
            return None
    return {key: value for key, value in new.items() if key not in old or old[key] != value}
