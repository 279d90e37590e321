"""What became of a feasible path's labels, under each algorithm."""

import json
import math
from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

from explorer.analysis.lookup import Run
from explorer.analysis.scripts import ask, assign, script
from explorer.analysis.wording import box, number, priced, route
from explorer.model.errors import listing
from explorer.model.options import PROJECTING, REFINING
from explorer.model.outcomes import OUTCOMES
from explorer.store.reading import Connection, fetch

Row = dict[str, Any]

_UNSTORED = "and an infeasible label of the relaxed pass, not stored, dominates it on the Lagrangian cost."
_UNEXPLAINED = "and nothing stored says why; try `explorer check`."


class Diagnosis(NamedTuple):
    reason: str
    node: str
    message: str
    by: int | None = None
    by_path: list[str] | None = None


class Inquiry:
    """Into iteration k of a run, on a connection that has run checks/setup.sql."""

    def __init__(
        self,
        connection: Connection,
        run: Run,
        k: int,
        names: list[str],
        own: Callable[[list[str]], list[str]],
    ) -> None:
        """`own` gives the user's nodes of a path."""
        self._own = own
        self._connection, self._run, self._k, self._names = connection, run, k, names
        self._algorithm = self._value(f"SELECT algorithm FROM the_iterations WHERE iteration = {k}")
        self._options = json.loads(run["options"])
        self._projects = self._algorithm in PROJECTING
        self._heuristic = self._value(f"SELECT bool_or(heuristic) FROM the_rounds WHERE iteration = {k}")

    def follow(self, labels: list[Row], nodes: list[str], arcs: list[int], cost: float | None) -> Diagnosis:
        """`labels` stand for as many of the path's prefixes as were stored. A whole path has a `cost`."""
        at_sink = cost is not None
        if not labels:
            return Diagnosis("stopped", nodes[0], "The search was cut short before it stored a label.")
        last, step = labels[-1], len(labels) - 1
        node, arc = nodes[step], arcs[step] if step < len(arcs) else None
        it = f"label {last['label']} {self._priced(last)}"
        if arc is not None and last["extended"] is not None:
            if (self._projects or self._heuristic) and (head := nodes[step + 1]) in nodes[: step + 1]:
                method = "the heuristic" if self._heuristic else self._algorithm
                return Diagnosis("repeat", head, f"It visits {head} twice, which {method} never does.")
            return self._lost_on_arrival(last, arc)
        if last["dominated"] is not None:
            return self._removed(last, it, arc is None and at_sink)
        if arc is None and at_sink:
            verdict = "the best path is no dearer" if self._run["cost"] is not None else "it is no answer"
            message = f"It was found in iteration {last['born']}, as {it}; {verdict}."
            return Diagnosis("found", node, message)
        if last["extended"] is not None:
            return Diagnosis(
                "found", node, f"So far it is {it}, which iteration {last['extended']} extended."
            )
        if self._algorithm in REFINING and not self._heuristic:
            return self._held(last, it, arc, cost)
        return self._waiting(node, f"At {node} it is {it}, which is not extended yet")

    def _waiting(self, node: str, opening: str) -> Diagnosis:
        if not self._value(f"SELECT complete FROM the_iterations WHERE iteration = {self._k}"):
            return Diagnosis("stopped", node, f"{opening}: the iteration was cut short.")
        if self._projects:
            return Diagnosis("stopped", node, f"{opening}: a pass goes round a cyclic network only so often.")
        if self._algorithm == "apd-b" or self._heuristic:
            return Diagnosis("pending", node, f"{opening}: more promising labels filled the beam.")
        return Diagnosis("unknown", node, f"{opening}, {_UNEXPLAINED}")

    def _lost_on_arrival(self, parent: Row, arc: int) -> Diagnosis:
        at = parent["extended"]
        met = self._ask("arrival", label=parent["label"], arc=arc, at=at)
        node = met["node"]
        opening = f"It reached {node} in iteration {at} with {self._priced(met)}"
        if not met["useful"]:
            return Diagnosis(
                "bound", node, f"{opening}, but no feasible path goes on from there to the sink."
            )
        for name, value, latest in zip(self._names, met["resources"], met["latest"], strict=False):
            if value is None or value > latest:
                limit = f"the sink cannot be reached from there with {name} above {number(latest)}"
                return Diagnosis("bound", node, f"{opening}, but {limit}.")
        if met["stranded"] is not None:
            return Diagnosis(
                "bound", node, f"{opening}, but it still owes {met['stranded']}, which is out of reach."
            )
        if met["dominated_by"] is not None:
            return self._dominated(node, opening, met["dominated_by"], met["weight"], met["counters"])
        if self._projects:
            return Diagnosis("dominated", node, f"{opening}, {_UNSTORED}")
        if met["hopeless"]:
            return self._bounded(opening, met)
        if self._heuristic and met["complete"] and met["counters"]:
            return Diagnosis(
                "pending", node, f"{opening}, but more promising labels filled the heuristic's beam."
            )
        if not met["complete"]:
            message = f"Iteration {at} was cut short before it took label {parent['label']} on to {node}."
            return Diagnosis("stopped", parent["node"], message)
        return Diagnosis("unknown", node, f"{opening}, {_UNEXPLAINED}")

    def _removed(self, label: Row, it: str, at_sink: bool) -> Diagnosis:
        node, at = label["node"], label["dominated"]
        opening = f"At {node} it was {it} until iteration {at}"
        if self._dropped_by_rule(label["label"]):
            by, path = self._label(label["dominated_by"])
            verdict = f"the rule {self._options['dominates']} said that {by} makes it needless"
            message = f"{opening}, when {verdict}. That label does not truly dominate it."
            return Diagnosis("dominates", node, message, label["dominated_by"], path)
        if label["dominated_by"] is not None:
            return self._dominated(node, opening, label["dominated_by"], label["weight"], label["counters"])
        if not self._projects:
            return self._bounded(opening, self._ask("arrival", label=label["label"], arc=None, at=at))
        best = self._value(
            "SELECT coalesce(min(l.cost), 'inf') FROM the_labels l JOIN the_run ON node_id = sink_id"
            f" WHERE born <= {at} AND {at} < gone"
        )
        if at_sink and best <= label["cost"]:
            message = f"It was found as {it}, but only the best path is kept, at cost {number(best)}."
            return Diagnosis("found", node, message)
        return Diagnosis("dominated", node, f"{opening}, {_UNSTORED}")

    def _held(self, label: Row, it: str, arc: int | None, cost: float | None) -> Diagnosis:
        node, cell = label["node"], self._ask("holder", label=label["label"], arc=arc)
        opening, mark = f"At {node} it is {it}", cell["mark"]
        if mark in (None, label["label"]):
            return self._waiting(node, f"{opening}, a mark that is not extended yet")
        by, path = self._label(mark)
        holding = f"{by} holds its cell {box(cell['lower'], cell['upper'])}"
        if cell["pending"]:
            freed = f"Sweep {self._k} split that cell and put it in P."
            return Diagnosis(
                "pending", node, f"{opening}, not extended yet because {holding}. {freed}", mark, path
            )
        reason = "held"
        if cell["just_split"]:
            sequel = f"Sweep {self._k} split that cell without making it a mark."
        elif cell["entry"] is not None:
            reason = cell["outcome"] if cell["outcome"] in ("bound", "target", "select") else reason
            refusal = OUTCOMES[cell["outcome"]].format(
                reduced_cost=number(cell["reduced_cost"]),
                target=number(cell["target"]),
                select=self._options.get("select"),
            )
            sequel = (
                f"Sweep {cell['sweep']} did not split it for entry {cell['entry']} of B, since {refusal}."
            )
        elif None not in (cost, cell["low_target"]) and cell["low_target"] <= cost < cell["upper_bound"]:
            reason, target = "target", number(cell["low_target"])
            sequel = f"It costs {number(cost)} in all, and sweep {self._k} had a target of {target}."
        elif cell["filtered"]:
            sequel = "No entry of B that the bound filter let a sweep reach asked for a split that frees it."
        else:
            sequel = "No entry of B has asked for a split that frees it."
        return Diagnosis(reason, node, f"{opening}, never extended because {holding}. {sequel}", mark, path)

    def _dominated(
        self, node: str, opening: str, label: int, weight: float, counters: list[int] | None
    ) -> Diagnosis:
        by, path = self._label(label)
        sql = (
            "SELECT weight, o.compared, o.prices, v.visited,"
            " counters_price(counters, ?::INTEGER[], every_rule(), l.heuristic)"
            " FROM the_labels l JOIN the_rounds o USING (round)"
            f" LEFT JOIN visited v ON v.run = l.run AND v.label = l.label WHERE l.label = {label}"
        )
        ((lesser, compared, prices, visited, handicap),) = fetch(self._connection, sql, [counters]).rows
        message, cost = f"{opening}, and {by} dominates it", "cost"
        if self._projects:
            cost = f"the Lagrangian cost ({number(lesser)} against {number(weight)})"
        if prices:
            traded = zip(self._names, prices, strict=False)
            rates = listing(
                f"{number(price)} for each unit of {name}" for name, price in traded if price is not None
            )
            message += f", even if all that it holds in excess were charged: at most {rates}"
        elif self._projects or self._heuristic or not all(compared):
            criteria = " and ".join([cost, *compress(self._names, compared)])
            who = "the heuristic" if self._heuristic else "this run" if visited is None else "this round"
            message += f" on {criteria}, which is all that {who} compares"
        if 0 < handicap < math.inf:
            message += f", even with {number(handicap)} added for the cuts that it is nearer to paying"
        if others := [each for each in visited or () if each != node]:
            message += (
                f". That label remembers {listing(others)}, which this path has visited too or cannot reach"
            )
        if (heir := self._heir(label)) is not None:
            fate = "That label" if heir == label else f"Label {heir}, which dominates that one,"
            sequel = (
                f"{fate} was then dropped by the rule {self._options['dominates']}, without true dominance."
            )
            return Diagnosis("dominates", node, f"{message}. {sequel}", label, path)
        return Diagnosis("dominated", node, f"{message}.", label, path)

    def _dropped_by_rule(self, label: int) -> bool:
        sql = f"SELECT count(*) FROM dropped_by_rule WHERE run = {self._run['run']} AND label = {label}"
        return "dominates" in self._options and bool(self._value(sql))

    def _heir(self, label: int | None) -> int | None:
        """The label itself, or one that dominates it, that a user's rule dropped."""
        while "dominates" in self._options and label is not None:
            if self._dropped_by_rule(label):
                return label
            newer = f"SELECT max(dominated_by) FROM the_labels WHERE label = {label} AND dominated_by > label"
            label = self._value(newer)
        return None

    def _bounded(self, opening: str, met: Row) -> Diagnosis:
        refines, has_gap = self._algorithm in REFINING, "gap" in self._options
        if met["remembers"] or self._heuristic:
            cause = "that does not beat" if met["at_sink"] else "it joins no backward label to beat"
            best = "the best path" + " by more than --gap" * has_gap
            best = "--below" if met["is_below"] else best
            if met["upper_bound"] is None:
                return Diagnosis("bound", met["node"], f"{opening}, and it can join no backward label.")
            return Diagnosis(
                "bound", met["node"], f"{opening}, and {cause} {best}, at {number(met['upper_bound'])}."
            )
        if met["promise"] == math.inf:
            cause = (
                "no way on from there beats the best path"
                if refines
                else "it cannot reach the sink from there"
            )
        else:
            least, best = number(met["promise"]), number(met["upper_bound"])
            rival = "--below is" if met["is_below"] else "the best path cost"
            cause = f"any way on costs at least {least} in all, and {rival} {best}"
            if has_gap:
                cause += ", which --gap makes good enough"
        bound = "an earlier sweep's W" if refines else "a completion bound"
        return Diagnosis("bound", met["node"], f"{opening}, and {bound} excluded it: {cause}.")

    def _label(self, label: int) -> tuple[str, list[str]]:
        """In words, and its path."""
        line = ask(self._connection, "ancestry", run=self._run["run"], label=label).dicts()
        path = self._own([each["node"] for each in line])
        return f"label {label} {self._priced(line[-1])}, with the path {route(path)},", path

    def _priced(self, row: Row) -> str:
        return priced(row["cost"], row["resources"], self._names)

    def _ask(self, name: str, **variables: int | None) -> Row:
        assign(self._connection, **variables)
        return script(f"why/{name}").run(self._connection).dicts()[0]

    def _value(self, sql: str) -> Any:
        return fetch(self._connection, sql).rows[0][0]
