"""The cells that a result hands on to the next solve. They are no field, so that it stays plain data."""

from typing import NamedTuple

from explorer.model.errors import InputError, listing
from explorer.model.instance import Instance
from explorer.model.options import REFINING, Options, first_of
from explorer.model.places import NodeId
from explorer.model.records import Corners
from explorer.model.results import Result

_KEY = "_cells"


class _Cells(NamedTuple):
    corners: Corners
    nodes: tuple[NodeId, ...]
    resources: tuple[str, ...]


def with_cells(result: Result, instance: Instance, corners: Corners | None) -> Result:
    if corners:
        vars(result)[_KEY] = _Cells(corners, instance.nodes, instance.resources)
    return result


def corners_of(start: object, instance: Instance, options: Options) -> Corners | None:
    """From users' `start`."""
    if start is None:
        return None
    if first_of(options.algorithm) not in REFINING:
        raise InputError(f"start does not apply to {options.algorithm}; it is for {listing(REFINING)}")
    if not isinstance(start, Result):
        raise InputError(f"start must be the Result of an earlier solve, not {type(start).__name__}")
    cells: _Cells | None = vars(start).get(_KEY)
    if cells is None:
        raise InputError(
            f"start holds no cells: it is from {start.algorithm}, and must be as ADBS returned it"
        )
    for name in ("nodes", "resources"):
        if getattr(cells, name) != getattr(instance, name):
            raise InputError(f"start is from another network: its {name} are not this instance's")
    return cells.corners
