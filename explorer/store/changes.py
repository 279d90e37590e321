"""One iteration's changes, as rows. In SQL, resources count from 1, as lists do."""

from functools import partial
from typing import Any

import numpy as np

from explorer.model.outcomes import OUTCOMES
from explorer.model.records import Changes, Round
from explorer.model.results import Iteration
from explorer.store import tables
from explorer.store.bulk import Coded, Put


def write_changes(put: Put, iteration: Iteration, changes: Changes) -> None:
    write = partial(put, round=int(iteration.round), iteration=int(iteration.iteration))
    if changes.round is not None:
        _write_round(write, changes.round)
    _write_bounds(write, changes)
    for table, rows in (
        (tables.cells, changes.first_cells),
        (tables.labels, changes.labels),
        (tables.marks, changes.marks),
        (tables.cell_bounds, changes.cell_bounds),
        (tables.cells, changes.cells),
        (tables.reached, changes.reached),
        (tables.multipliers, changes.multipliers),
        (tables.samples, changes.samples),
        (tables.penalties, changes.penalties),
        (tables.critical_nodes, changes.critical),
        (tables.backward_labels, changes.backward_labels),
    ):
        if rows is not None:
            write(table, **_columns(rows._asdict()))
    for table, labels in ((tables.extensions, changes.extended), (tables.pending, changes.pending)):
        if labels is not None:
            write(table, label=labels)
    for backward, critical, compared, remembers, counts in changes.passes:
        write(
            tables.passes, backward=backward, critical=critical, compared=[compared.tolist()], counts=counts
        )
        write(tables.memories, backward=backward, node_id=np.arange(len(remembers)), remembers=remembers)
    if changes.labels is not None and changes.visited is not None:
        write(tables.visited, label=changes.labels.label, visited=changes.visited)
    for each in changes.counters:
        write(tables.label_counters, **each._asdict())
    if changes.dominations is not None:
        write(tables.dominations, label=changes.dominations.label, dominated_by=changes.dominations.by)
    if changes.entries is not None:
        write(
            tables.entries,
            **changes.entries._asdict() | {"outcome": Coded(changes.entries.outcome, tuple(OUTCOMES))},
        )


def _columns(fields: dict[str, Any]) -> dict[str, Any]:
    if "node" in fields:
        fields["node_id"] = fields.pop("node")
    if "resource" in fields:
        fields["resource"] = fields["resource"] + 1
    return fields


def _write_round(write: Put, model: Round) -> None:
    write(
        tables.rounds,
        start=[model.start.tolist()],
        compared=[model.compared.astype(bool).tolist()],
        heuristic=model.heuristic,
        prices=None if model.prices is None else [[None if np.isnan(p) else p for p in model.prices]],
    )
    declared = len(model.start) - len(model.hidden)
    write(
        tables.hidden,
        resource=list(range(declared + 1, len(model.start) + 1)),
        kind=[each.kind for each in model.hidden],
        subject=[int(each.subject) + (each.kind not in ("via", "visits")) for each in model.hidden],
    )
    write(
        tables.round_nodes,
        node_id=np.arange(len(model.lower)),
        lower=model.lower,
        upper=model.upper,
        # Where they mean nothing, these may hold anything, even what no DECIMAL does.
        earliest=np.where(model.reached[:, None], model.earliest, model.lower),
        latest=np.where(model.useful[:, None], model.latest, model.upper),
        reached=model.reached,
        useful=model.useful,
    )


def _write_bounds(write: Put, changes: Changes) -> None:
    for number, (multipliers, kept, node, until, value, *_) in enumerate(changes.forward_bounds):
        write(
            tables.forward_bounds, bound=number, multipliers=multipliers[None], resource=int(kept) + 1 or None
        )
        write(tables.forward_steps, bound=number, node_id=node, since=-until, value=value)
    for number, completion in enumerate(changes.completions):
        resource, tour = int(completion.resource) + 1 or None, completion.tour
        write(
            tables.completions,
            completion=number,
            multipliers=completion.multipliers[None],
            resource=resource,
            stops=tour.stops[None] if tour else None,
            ray=completion.is_ray,
        )
        if tour:
            nodes = np.flatnonzero(tour.distance.min(axis=1) < np.inf)
            write(tables.stop_distances, completion=number, node_id=nodes, distances=tour.distance[nodes])
        write(
            tables.completion_steps,
            completion=number,
            node_id=completion.node,
            until=completion.until,
            value=completion.value,
        )
