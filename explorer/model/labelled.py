"""Arrays whose columns have names: DataFrames, dicts and structured arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.model.errors import InputError, listing
from explorer.model.names import matching, words
from explorer.model.places import NodeId


def column_names(given: Any) -> list[str] | None:
    """None unless they are all text."""
    if isinstance(given, np.ndarray):
        names = given.dtype.names
    else:
        names = given if isinstance(given, Mapping) else getattr(given, "columns", None)
    found = [] if names is None else list(names)
    return found if found and all(isinstance(name, str) for name in found) else None


def by_resource(given: Any, resources: Sequence[str] | None, place: str, missing: float | None) -> Any:
    """With a column per resource, in their order. `missing` fills the column of one that it leaves out."""
    if resources is None:
        return given
    if (
        missing is not None
        and (labels := _labels(given))
        and any(matching(each, resources) for each in labels)
    ):
        given = dict(given.items())
    if (names := column_names(given)) is None:
        return given
    found = [_column_of(resource, names) for resource in resources]
    in_place = len(names) == len(resources) and all(at in (None, r) for r, at in enumerate(found))
    if (in_place or set(found) == {None}) and not isinstance(given, Mapping):
        if not isinstance(given, np.ndarray):
            return given  # Nothing speaks against their order, so `resources` renames them.
        found = list(range(len(names)))
    taken = [at for at in found if at is not None]
    if len(set(taken)) < len(taken) or len(taken) < len(resources if missing is None else names):
        raise InputError(
            f"{place}: its columns are {listing(names)}, but the resources are {listing(resources)}; "
            "name them alike"
        )
    try:
        columns = np.broadcast_arrays(
            *(np.array(missing) if at is None else given[names[at]] for at in found)
        )
    except ValueError:
        raise InputError(f"{place}: its columns differ in length") from None
    return np.stack(columns, axis=-1)


def by_node(given: Any, nodes: Sequence[NodeId]) -> Any:
    """With its rows in the nodes' order, if it is a pandas object whose index names them."""
    labels = _labels(given, dimensions=2)
    if labels and len(labels) == len(nodes) and set(labels) == set(nodes):
        return given.loc[list(nodes)]
    return given


def _labels(given: Any, dimensions: int = 1) -> list[str]:
    """A pandas index, if it is text."""
    indexed = hasattr(given, "loc") and given.ndim <= dimensions
    return list(given.index) if indexed and all(isinstance(each, str) for each in given.index) else []


def _column_of(resource: str, names: Sequence[str]) -> int | None:
    own = set(words(resource))
    found = matching(resource, names) or [
        at for at, name in enumerate(names) if own and own < set(words(name))
    ]
    return found[0] if len(found) == 1 else None
