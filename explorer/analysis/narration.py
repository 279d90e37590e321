"""The rows of queries/replay, in words."""

from collections.abc import Sequence
from typing import Any

from explorer.analysis.wording import box, number, priced, route

_PHASES = {
    "start": "the run takes the schedules that it was given",
    "lp": "the LP is solved by pricing under the master's duals",
    "estimate": "the LP goes on under estimated duals",
    "feasibility": "every cost is 0 until the artificial columns are gone",
    "greedy": "a solution is put together from whole paths",
    "dive": "columns are fixed, and the rest is priced again",
    "improve": "part of the best solution is set free and solved again",
    "anneal": "a local search moves tasks between the schedules",
    "mip": "columns near the optimum are gathered for a MIP",
    "cut": "the LP is solved under cuts",
    "branch": "the LP is solved under the decisions",
    "branch-feasibility": "every cost is 0 until the decisions are met",
}


def describe(event: dict[str, Any], names: Sequence[str], ruled: bool) -> str:
    """`names` are the resources'. On a `ruled` network an entry of B may fit, and be charged too much."""
    kind, other, note = event["event"], event["other"], event["note"]
    values = "" if event["label"] is None else priced(event["cost"], event["resources"], names)
    label = f"label {event['label']} {values}"
    cell = "" if event["lower"] is None else f"cell {event['cell']} {box(event['lower'], event['upper'])}"
    match kind:
        case "round":
            return f"round {event['number']} begins from empty label sets" + (
                f", tracking {note}" if note else ""
            )
        case "completion":
            return "a new completion bound holds from here on"
        case "heuristic":
            return "the heuristic repeats no node, and its dominance ignores which nodes a path has visited"
        case "critical":
            return f"labels may now remember {note}"
        case "backward":
            return f"a backward pass kept {event['number']:,} ways to the sink, which bound the labels below"
        case "hand-over":
            return f"ADBS has used its budget of work, and {note} goes on from its best path"
        case "target":
            return f"the sweep splits only for paths that may cost less than {number(event['value'])}"
        case "made":
            origin = "starts" if other is None else f"from label {other} at {event['other_node']}"
            return f"{label} {origin}" + (f", remembering {note}" if note else "")
        case "dominated":
            return f"{label} by label {other}" + f", says the rule {note}" * bool(note)
        case "marked":
            return f"{cell} " + (f"by {label}" if values else "has no label under its corner")
        case "entry":
            reduced = "" if event["value"] is None else f", reduced cost {number(event['value'])}"
            outcome = f"split cell {event['cell']}" if note == "split" else f"not split ({note})"
            if note == "target":
                outcome += ": no path this way costs less than the target"
            return (
                f"entry {event['number']} of B: label {event['label']} extends to {values}, "
                f"past {'or too dear for ' * ruled}cell {other} of {event['other_node']}{reduced}; {outcome}"
            )
        case "split":
            return f"{cell} from cell {other}"
        case "pending":
            return f"{label} joins P"
        case "multiplier":
            arc = "" if event["number"] is None else f" on arc {event['number']}"
            return f"u({note}){arc} is now {number(event['value'])}"
        case "bounds":
            return f"upper bound {number(event['cost'])}, lower bound {number(event['value'])}: {note}"
    return label


def describe_colgen(event: dict[str, Any]) -> str:
    def short(key: str, missing: str = "none") -> str:
        return missing if event[key] is None else number(float(f"{event[key]:.8g}"))

    count, note = event["number"], event["note"]
    match event["event"]:
        case "phase":
            return f"{note}: {_PHASES.get(note, 'it begins')}" + f" of tree node {count}" * (
                count is not None
            )
        case "dual":
            return f"{note}, from {short('before', 'closed')} to {short('value', 'closed')}"
        case "column":
            tasks = route(event["tasks"]) or "no task"
            return f"column {count} (cost {short('cost')}, reduced cost {short('value')}): {tasks}"
        case "priced":
            moved = f"{event['moved']:,} dual{'s' * (event['moved'] != 1)} moved"
            least = f", least reduced cost {short('value')}" * (event["value"] is not None)
            return f"{moved}; {note} gave {count:,} new column{'s' * (count != 1)}{least}"
        case "round":
            ending = (
                f"the LP went from {short('before')} to {short('value')}"
                if event["value"] is not None
                else "its LP has no value"
            )
            return f"round {count} of cuts: {note or ending}"
        case "tree":
            decision = event["decision"] or "the root"
            return f"tree node {count} ({decision}): {note}, with bound {short('lower_bound')}"
    return f"objective {short('value')}, lower bound {short('lower_bound')}, best solution {short('cost')}"
