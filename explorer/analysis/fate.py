"""What became of a feasible path's labels, under each algorithm."""

import json
import math
from typing import Any, NamedTuple

from explorer.analysis.lookup import Run
from explorer.analysis.scripts import ask, assign, script
from explorer.analysis.wording import box, number, priced, route
from explorer.model.options import PROJECTING, REFINING
from explorer.store.reading import Connection, fetch

Row = dict[str, Any]

_REFUSALS = {
    "bound": "the bound excluded it: no path that way could beat the incumbent or the value at the head",
    "arcs-per-node": "other arcs had used up --arcs-per-node",
    "no label": "no label fitted g then",
    "delta": "its reduced cost, {reduced_cost}, was not below --delta",
    "node-gap": "the gap at the arc's head was within --node-gap",
}


class Fate(NamedTuple):
    reason: str
    node: str
    message: str
    by: int | None = None
    by_path: list[str] | None = None


class Inquiry:
    """Into iteration k of a run, on a connection that has run checks/setup.sql."""

    def __init__(self, connection: Connection, run: Run, k: int, names: list[str]) -> None:
        self._connection, self._run, self._k, self._names = connection, run, k, names
        self._projects = run["algorithm"] in PROJECTING

    def follow(self, labels: list[Row], arcs: list[int], at_sink: bool) -> Fate:
        """`labels` stand for as many of the path's prefixes as were ever stored."""
        if not labels:
            return Fate(
                "stopped",
                self._one("SELECT node FROM the_nodes JOIN the_run ON node_id = source_id")["node"],
                "The search was cut short before it stored a label.",
            )
        last = labels[-1]
        arc = arcs[last["step"]] if last["step"] < len(arcs) else None
        it = f"label {last['label']} {priced(last['cost'], last['resources'], self._names)}"
        if arc is not None and last["extended"] is not None:
            head = self._one(
                f"SELECT node FROM the_arcs JOIN the_nodes ON node_id = head_id WHERE arc = {arc}"
            )["node"]
            if self._projects and head in (each["node"] for each in labels):
                return Fate(
                    "repeat", head, f"It visits {head} twice, which {self._run['algorithm']} never does."
                )
            return self._lost_on_arrival(last, arc)
        if last["dominated"] is not None:
            return self._removed(last, it, arc is None and at_sink)
        if arc is None and at_sink:
            return Fate(
                "found",
                last["node"],
                f"It was found in iteration {last['born']}, as {it}; the best path is no dearer.",
            )
        if last["extended"] is not None:
            return Fate(
                "found", last["node"], f"So far it is {it}, which iteration {last['extended']} extended."
            )
        if self._run["algorithm"] in REFINING:
            return self._held(last, it, arc)
        opening = f"At {last['node']} it is {it}, which is not extended yet"
        if self._one(f"SELECT complete FROM the_iterations WHERE iteration = {self._k}")["complete"]:
            return Fate("pending", last["node"], f"{opening}: more promising labels filled the beam.")
        return Fate("stopped", last["node"], f"{opening}: the iteration was cut short.")

    def _lost_on_arrival(self, parent: Row, arc: int) -> Fate:
        at = parent["extended"]
        met = self._ask("arrival", label=parent["label"], arc=arc, at=at)
        node = met["node"]
        opening = (
            f"It reached {node} in iteration {at} with {priced(met['cost'], met['resources'], self._names)}"
        )
        if not met["useful"]:
            return Fate("bound", node, f"{opening}, but no feasible path goes on from there to the sink.")
        for name, value, latest in zip(self._names, met["resources"], met["latest"], strict=False):
            if value is None or value > latest:
                limit = f"the sink cannot be reached from there with {name} above {number(latest)}"
                return Fate("bound", node, f"{opening}, but {limit}.")
        if met["dominated_by"] is not None:
            return self._dominated(node, f"{opening}, and", met["dominated_by"], met["weight"])
        if self._projects:
            return self._unstored(node, opening)
        hopeless = met["promise"] is not None and met["promise"] >= (
            met["upper_bound"] if met["upper_bound"] is not None else math.inf
        )
        if met["promise"] is not None and (met["complete"] or hopeless):
            return self._bounded(opening, met)
        if not met["complete"]:
            return Fate(
                "stopped",
                parent["node"],
                f"Iteration {at} was cut short while extending label {parent['label']} at {parent['node']}.",
            )
        return Fate(
            "unknown", node, f"{opening}, and nothing stored says why it was not kept; try `explorer check`."
        )

    def _removed(self, label: Row, it: str, at_sink: bool) -> Fate:
        node, at = label["node"], label["dominated"]
        opening = f"At {node} it was {it} until iteration {at}"
        if label["dominated_by"] is not None:
            weight = self._one(f"SELECT weight FROM the_labels WHERE label = {label['label']}")["weight"]
            return self._dominated(node, f"{opening}, and", label["dominated_by"], weight)
        if not self._projects:
            return self._bounded(opening, self._ask("arrival", label=label["label"], arc=None, at=at))
        best = self._one(
            f"SELECT min(cost) AS cost FROM the_labels WHERE born <= {at} AND {at} < gone"
            " AND node_id = (SELECT sink_id FROM the_run)"
        )["cost"]
        if at_sink and best is not None and best <= label["cost"]:
            return Fate(
                "found",
                node,
                f"It was found as {it}, but only the best path is kept, at cost {number(best)}.",
            )
        return self._unstored(node, opening)

    def _held(self, label: Row, it: str, arc: int | None) -> Fate:
        node, cell = label["node"], self._ask("holder", label=label["label"], arc=arc)
        opening = f"At {node} it is {it}"
        if cell["mark"] == label["label"]:
            return Fate(
                "stopped", node, f"{opening}, a mark that is not extended yet: the iteration was cut short."
            )
        by, path = self._label(cell["mark"])
        holding = f"{by}, with the path {route(path)}, holds its cell {box(cell['lower'], cell['upper'])}"
        if cell["pending"]:
            freed = f"Sweep {self._k} split that cell and put it in P."
            message = f"{opening}, not extended yet because {holding}. {freed}"
            return Fate("pending", node, message, cell["mark"], path)
        reason, message = "held", f"{opening}, never extended because {holding}."
        if cell["just_split"]:
            message += f" Sweep {self._k} split that cell without making it a mark."
        elif cell["entry"] is not None:
            refusal = _REFUSALS[cell["outcome"]].format(reduced_cost=number(cell["reduced_cost"]))
            reason = "bound" if cell["outcome"] == "bound" else reason
            message += (
                f" Sweep {cell['sweep']} did not split it for entry {cell['entry']} of B, since {refusal}."
            )
        elif cell["filtered"]:
            message += (
                " No entry of B that the bound filter let the sweeps reach asked for a split that frees it."
            )
        else:
            message += " No entry of B has asked for a split that frees it."
        return Fate(reason, node, message, cell["mark"], path)

    def _dominated(self, node: str, opening: str, label: int, weight: float) -> Fate:
        by, path = self._label(label)
        message = f"{opening} {by}, with the path {route(path)}, dominates it"
        row = self._one(
            f"SELECT weight, o.compared FROM the_labels JOIN the_rounds o USING (round) WHERE label = {label}"
        )
        if self._projects or not all(row["compared"]):
            cost = (
                f"the Lagrangian cost ({number(row['weight'])} against {number(weight)})"
                if self._projects
                else "cost"
            )
            compared = [name for name, counts in zip(self._names, row["compared"], strict=False) if counts]
            message += f" on {' and '.join([cost, *compared])}, which is all that this run compares"
        return Fate("dominated", node, f"{message}.", label, path)

    def _bounded(self, opening: str, met: Row) -> Fate:
        if met["promise"] == math.inf:
            cause = "it cannot reach the sink from there"
        else:
            least, best = number(met["promise"]), number(met["upper_bound"])
            cause = f"any way on costs at least {least} in all, and the best path cost {best}"
            if "gap" in json.loads(self._run["options"]):
                cause += ", which --gap makes good enough"
        return Fate("bound", met["node"], f"{opening}, and a completion bound excluded it: {cause}.")

    def _unstored(self, node: str, opening: str) -> Fate:
        causes = (
            "a label that breaks a relaxed window dominates it on the Lagrangian cost; those are not stored"
        )
        return Fate("dominated", node, f"{opening}, and {causes}.")

    def _label(self, label: int) -> tuple[str, list[str]]:
        line = ask(self._connection, "ancestry", run=self._run["run"], label=label).dicts()
        values = priced(line[-1]["cost"], line[-1]["resources"], self._names)
        return f"label {label} {values}", [each["node"] for each in line]

    def _ask(self, name: str, **variables: int | None) -> Row:
        assign(self._connection, **variables)
        return script(f"why/{name}").run(self._connection).dicts()[0]

    def _one(self, sql: str) -> Row:
        return fetch(self._connection, sql).dicts()[0]
