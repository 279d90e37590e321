"""The public macros against the solver's state, which is rebuilt here from its records in plain Python."""

import math
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

import exhaustive
import networkx as nx
import pytest
from networks import network
from repository import TEACHING

import explorer
from explorer.formats import from_document
from explorer.model.fixed import NO_BOUND
from explorer.model.options import Options
from explorer.model.outcomes import OUTCOMES
from explorer.solvers import Search
from explorer.store.lease import Lease
from explorer.store.reading import connect, fetch
from explorer.store.writing import Begun, RunWriter


def rows(record):
    return zip(*(column.tolist() for column in record if column is not None), strict=True) if record else ()


def vector(millionths):
    return [None if abs(value) == NO_BOUND else Decimal(value).scaleb(-6) for value in millionths]


def number(value):
    return None if value == -1 else value


class State:
    """G^k with B, P and M, after `advance` has been given record k."""

    def __init__(self, instance):
        self.instance, self.names = instance, [str(node) for node in instance.nodes]

    def advance(self, changes):
        if changes.round:
            self.labels, self.live, self.extended, self.marks, self.bounds = {}, set(), set(), {}, {}
            self.cells, self.made = {}, changes.first_cells
        for cell, node, lower, upper, parent, _ in rows(self.made):
            self.cells[cell] = (node, lower, upper)
            self.cells.pop(parent, None)
        self.made = changes.cells
        for label, *rest in rows(changes.labels):
            self.labels[label] = rest[:5]
            self.live.add(label)
        self.live -= {label for label, _ in rows(changes.dominations)}
        self.extended |= {label for (label,) in rows([changes.extended])}
        self.pending = {label for (label,) in rows([changes.pending])}
        self.marks.update(rows(changes.marks))
        self.bounds.update(rows(changes.cell_bounds))
        self.entries = list(rows(changes.entries))

    def cell_of(self, label):
        node, _, values, *_ = self.labels[label]
        (cell,) = (
            cell
            for cell, (at, lower, upper) in self.cells.items()
            if at == node and all(a <= v <= b for a, v, b in zip(lower, values, upper, strict=True))
        )
        return cell

    def label_rows(self, labels):
        return [
            (label, self.names[node], cost, vector(values), number(parent), self.cell_of(label))
            for label in sorted(labels)
            for node, cost, values, parent, _ in [self.labels[label]]
        ]

    def cell_rows(self):
        return [
            (cell, self.names[node], vector(lower), vector(upper), number(self.marks[cell]), bound)
            for cell, (node, lower, upper) in sorted(self.cells.items())
            for bound in [None if math.isnan(self.bounds.get(cell, math.nan)) else self.bounds[cell]]
        ]

    def arcs(self):
        arcs, by_cell = set(), defaultdict(list)
        for label in self.live:
            by_cell[self.cell_of(label)].append((*self.labels[label][1:3], label))
            while (parent := self.labels[label][3]) >= 0:
                arcs.add((parent, label, "extension", self.instance.cost[self.labels[label][4]]))
                label = parent
        chains = (pairwise(sorted(labels, reverse=True)) for labels in by_cell.values())
        return sorted([*arcs, *((a[-1], b[-1], "chain", 0) for chain in chains for a, b in chain)])


def store(db, instance, algorithm, **given):
    """Returns the run and its records."""
    options = Options.of(algorithm, **given)
    search = Search(instance, options, trace="full")
    records = list(search)
    with Lease(db) as lease, lease.transaction():
        writer = RunWriter(lease, Begun(instance, options, search.algorithm, "full"))
        for record in records:
            writer.write(record)
        writer.finish(search.result(), search.proof)
    return writer.run, records


def assert_stored(db, instance, document, algorithm, **given):
    run, records = store(db, instance, algorithm, **given)
    state = State(instance)
    with connect(db) as connection:

        def at(macro, k, columns="*"):
            return fetch(connection, f"SELECT {columns} FROM {macro}({run}, {k}) ORDER BY ALL").rows

        stored = fetch(connection, f"FROM iterations WHERE run = {run} ORDER BY iteration").dicts()
        for k, ((iteration, changes, _), figures) in enumerate(zip(records, stored, strict=True)):
            state.advance(changes)
            del figures["run"], figures["path"]
            assert figures == {name: getattr(iteration, name) for name in figures}
            found = {
                "labels": at("labels_at", k),
                "m_size": at("m_set_at", k),
                "p_size": at("p_set_at", k),
                "cells": at("cells_at", k),
                "arcs": at("network_at", k, "tail, head, kind, cost"),
                "b_size": at("b_set_at", k, "entry, node, cell, parent, cost, outcome, resources"),
            }
            assert {name: len(each) for name, each in found.items()} == {
                name: figures[name] for name in found
            }
            assert found["labels"] == state.label_rows(state.live)
            assert found["m_size"] == state.label_rows(state.extended)
            assert found["p_size"] == state.label_rows(state.pending)
            assert found["cells"] == state.cell_rows()
            assert found["arcs"] == state.arcs()
            assert_entries(found["b_size"], state, document)
            if algorithm not in ("ns", "apd-l", "apd-lnd"):  # each of their passes starts afresh
                assert_shortest_path(found["arcs"], found["labels"], instance, iteration)
    return records


def assert_entries(found, state, document):
    instance = state.instance
    for row, (entry, cell, arc, parent, _, outcome, *_) in zip(found, state.entries, strict=True):
        _, cost, values, *_ = state.labels[parent]
        head = instance.nodes[instance.head[arc]]
        assert row[:6] == (entry, str(head), cell, parent, cost + instance.cost[arc], [*OUTCOMES][outcome])
        assert len(row[6]) == len(values)
        for name, before, after in zip(instance.resources, vector(values), row[6], strict=False):
            use = document["arcs"][arc].get("use", {}).get(name, 0)
            image = exhaustive.image(use, exhaustive.exact(before))
            assert (None if after is None else after * exhaustive.MILLION) == (
                None if image is None else max(image, exhaustive.window(document, head, name)[0])
            )


def assert_shortest_path(arcs, labels, instance, iteration):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from((tail, head, cost) for tail, head, _, cost in arcs)
    ends = [label for label, node, *_ in labels if node == str(instance.sink)]
    least = math.inf
    if ends:
        least = min(map(nx.single_source_bellman_ford_path_length(graph, min(graph)).get, ends))
    bound = math.inf if iteration.upper_bound is None else iteration.upper_bound
    if not instance.elementary:
        assert least == pytest.approx(bound)


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """Shared, so that each run is read from among others."""
    return tmp_path_factory.mktemp("state") / "runs.duckdb"


@pytest.mark.parametrize("algorithm", ["adbs", "adbs-l", "adbs-i", "adbs-d", "apd", "apd-nd", "apd-b", "ns"])
def test_the_teaching_example(db, algorithm):
    instance = explorer.read(TEACHING)
    limit = {"max_iterations": 3} if algorithm == "ns" else {}
    assert_stored(db, instance, explorer.formats.to_document(instance), algorithm, **limit)


def refined(resources, models):
    """The first random network of this kind that ADBS has work to do on."""
    for seed in range(10_000):
        document = network(seed, resources, cyclic=seed % 2 == 0, models=models)
        instance = from_document(document)
        try:
            steps = list(explorer.iterate(instance, "adbs", max_labels=200))
        except explorer.InputError:
            continue
        rounds = steps[-1].round > 0 or "elementary" not in models
        if 3 <= len(steps) <= 5 and steps[-1].status == "optimal" and rounds:
            return instance, document
    raise AssertionError("the generator makes no such network")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("resources", "models"),
    [(1, ()), (3, ()), (2, ("maps",)), (1, ("callables",)), (2, ("at_least", "elementary"))],
)
def test_random_networks(db, resources, models):
    instance, document = refined(resources, models)
    assert any(record.iteration.b_size for record in assert_stored(db, instance, document, "adbs"))
    assert_stored(db, instance, document, "adbs-l")


def test_no_resources(db):
    document = network(3, resources=0, cyclic=False)
    assert_stored(db, from_document(document), document, "adbs-l")


def test_an_iteration_that_is_cut_short(db):
    instance = explorer.read(TEACHING)
    records = assert_stored(db, instance, explorer.formats.to_document(instance), "adbs", max_labels=6)
    assert not records[-1].iteration.complete


def test_macros_take_columns_as_arguments(db):
    """Pasted into the macro's text, a bare `run` could have meant the macro's own column."""
    store(db, explorer.read(TEACHING), "adbs")
    store(db, explorer.read(TEACHING), "apd")
    latest = "(FROM iterations WHERE run >= (SELECT max(run) - 1 FROM runs))"
    with connect(db) as connection:
        for macro, size in [("labels_at", "labels"), ("cells_at", "cells"), ("network_at", "arcs")]:
            counted = f"SELECT count(*) FROM {latest}, {macro}(run, iteration)"
            assert (
                fetch(connection, counted).rows == fetch(connection, f"SELECT sum({size}) FROM {latest}").rows
            )
