"""vrpy's convention: `Source` and `Sink` are the depot, and solving fills in the graph that it was given."""

from collections.abc import Collection, Sequence

from explorer.formats.graphs.records import NAME
from explorer.formats.tables.objects import cells_of
from explorer.formats.tables.table import Cell
from explorer.model.errors import listing, notice
from explorer.model.places import NodeId

_ENDS = ("Source", "Sink")


def applies(nodes: Collection[NodeId]) -> bool:
    return all(end in nodes for end in _ENDS)


def at_nodes(columns: dict[str, Sequence[Cell]], ids: list[NodeId]) -> None:
    """Leave out the values that vrpy puts for missing ones, and those that it disregards."""

    def blank(name: str, among: Collection[int], rule: str) -> None:
        if among:
            notice(f"{NAME}: as in vrpy, {rule} (at {listing((repr(ids[at]) for at in sorted(among)), 5)})")
            columns[name] = ["" if at in among else cell for at, cell in enumerate(columns[name])]

    uppers, demands = columns.get("upper", ()), columns.get("demand", [0] * len(ids))
    blank("upper", {at for at, cell in enumerate(uppers) if cell == 0}, "an 'upper' of 0 is no bound")
    blank(
        "demand", [at for at in map(ids.index, _ENDS) if demands[at]], "the depot's 'demand' does not count"
    )
    if not any(uppers) and not any(columns.get("lower", ())):
        columns.pop("lower", None)


def costs(cells: Sequence[Cell]) -> Sequence[Cell]:
    """vrpy makes each a list, with a cost for each type of vehicle."""
    return cells_of([cell[0] if isinstance(cell, tuple) and len(cell) == 1 else cell for cell in cells])
