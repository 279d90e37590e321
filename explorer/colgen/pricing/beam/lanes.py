"""A network's arcs as a beam takes them, with their terms in the master's rows."""

from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import arc_keys
from explorer.colgen.master.columns import Pool
from explorer.colgen.pricing.beam.guide import usable_nodes
from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.instance import constraints_of
from explorer.model.master.problem import MasterRows, rows_of
from explorer.solvers.network.prepared import prepare


class Lanes(NamedTuple):
    """The usable arcs, in the topological order of their heads."""

    tail: Ints
    head: Ints
    arc: Ints
    use: Fixed
    cost: Floats
    least_charge: Floats
    key: Fixed
    ruled: Flags
    """Whether it may be charged, or has a formula in a link."""
    first: Ints
    """Lane a has the terms from first[a] to first[a + 1]."""
    row: Ints
    value: Floats
    formula: Ints
    """Where in `code` a term's formula begins, or -1 if it is its value."""
    code: Floats


def lanes_of(pool: Pool, network: int) -> Lanes:
    instance = pool.problem.networks[network].instance
    prepared, tail, head = prepare(instance), instance.tail, instance.head
    net, usable = prepared.net, usable_nodes(prepared)
    kept = np.flatnonzero(usable[tail] & usable[head] & (tail != net.sink) & (instance.cost < np.inf))
    arc = kept[np.argsort(np.argsort(net.order)[head[kept]], kind="stable")].astype(np.int32)
    listed, row, value, formula, code = _terms(rows_of(pool.problem), network)
    lane = np.full(len(tail), len(arc))
    lane[arc] = np.arange(len(arc))
    order = np.argsort(lane[listed], kind="stable")
    ruled = np.isin(arc, listed[formula >= 0])
    if net.rules:
        ruled |= (net.rules.arc_charge[arc] >= 0) | (net.rules.node_charge[head[arc]] >= 0)
    return Lanes(
        tail=tail[arc],
        head=head[arc],
        arc=arc,
        use=prepared.use[arc],
        cost=instance.cost[arc],
        least_charge=prepared.least_charges[arc]
        if constraints_of(instance).rules.charged
        else np.zeros(len(arc)),
        key=arc_keys(arc + pool.first_arc[network]),
        ruled=ruled,
        first=np.searchsorted(lane[listed][order], np.arange(len(arc) + 1)).astype(np.int32),
        row=row[order],
        value=value[order],
        formula=formula[order],
        code=code,
    )


def _terms(rows: MasterRows, network: int) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """Each term's arc, row, value and formula; and the code."""
    (arc, row, value), terms, code, starts = (
        rows.coefficients[network],
        rows.formulas[network],
        list[float](),
        {},
    )
    for formula in dict.fromkeys(term.formula for term in terms):
        starts[formula] = len(code)
        code += formula.code
    more = np.array([(term.arc, term.row, starts[term.formula]) for term in terms], np.int32).reshape(-1, 3).T
    return (
        np.append(arc, more[0]),
        np.append(row, more[1]),
        np.append(value, np.zeros(len(terms))),
        np.append(np.full(len(row), -1, np.int32), more[2]),
        np.array(code, np.float64),
    )
