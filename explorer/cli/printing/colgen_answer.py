"""How `colgen` and `show` print the iterations and the answer of column generation."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.common import Form
from explorer.cli.printing.as_flags import as_flags
from explorer.cli.printing.rows import RunningTable, print_rows, rounded, shown, to_json
from explorer.cli.printing.terminal import is_terminal, say
from explorer.model.errors import listing

if TYPE_CHECKING:
    from explorer.model.master.plan import Plan
    from explorer.model.master.results import Record, Solution, Step

_KEYS = (
    *("run", "status", "objective", "lp_status", "lp_objective", "lower_bound", "gap"),
    *("iterations", "seconds", "stopped_by", "unmet", "tree_nodes", "open_tree_nodes"),
    *("restrictions", "cuts"),
)
_SCHEDULE = ("network", "count", "cost", "tasks", "path", "arcs", "resources")
_WIDTHS = {
    **{"k": 4, "phase": -11, "pricing": -8, "objective": 12, "lower bound": 12},
    **{"columns": 7, "labels": 11, "seconds": 8},
}
_TREE_WIDTHS = {"tree nodes": 10, "cuts": 7, "lower bound": 12, "best solution": 13, "seconds": 8}
_TREE_SECONDS = 1.0


class ProgressLines:
    """A line per iteration, and in the tree one a second, on a terminal."""

    def __init__(self, mip_time: float) -> None:
        self._visible, self._mip_time = is_terminal(err=True), mip_time
        self._table = RunningTable(_WIDTHS)
        self._in_tree, self._tree_nodes, self._cuts, self._due = False, 0, 0, 0.0

    def __enter__(self) -> "ProgressLines":
        return self

    def __exit__(self, *_: object) -> None:
        self._table.end()

    def __call__(self, record: "Record") -> None:
        from explorer.model.master.results import NewCuts, Step, TreeNode

        self._tree_nodes += isinstance(record, TreeNode)
        self._cuts += len(record.cuts) if isinstance(record, NewCuts) else 0
        if not (self._visible and isinstance(record, Step)):
            return
        if record.tree_node is not None and not self._in_tree:
            self._table.end()
            self._in_tree, self._table = True, RunningTable(_TREE_WIDTHS)
        if not self._in_tree:
            self._show(record)
        elif record.seconds >= self._due:
            self._due, bounds = record.seconds + _TREE_SECONDS, (record.lower_bound, record.upper_bound)
            counts = f"{self._tree_nodes:,}", f"{self._cuts:,}"
            self._table.add(*counts, *(shown(_rounded(each)) for each in bounds), f"{record.seconds:.1f}")

    def _show(self, step: "Step") -> None:
        self._table.add(
            *(str(step.iteration), step.phase, step.pricing.split()[0]),
            *(shown(_rounded(value)) for value in (step.objective, step.lower_bound)),
            *(f"{len(step.columns):,}", f"{sum(network.labels for network in step.networks):,}"),
            f"{step.seconds:.1f}",
        )
        if step.phase == "mip":
            say(f"solving the MIP over the generated columns, for up to {self._mip_time:g} s", err=True)


def print_solution(solution: "Solution", form: Form, plan: "Plan", by_task: bool) -> None:
    """The rows `by_task` lack the status, so the verdict comes with them."""
    answer = {key: getattr(solution, key) for key in _KEYS}
    answer["schedules"] = [
        {key: getattr(each, key) for key in _SCHEDULE} | plan.outcome(each) for each in solution.schedules
    ]
    answer["slacks"] = list(map(asdict, solution.slacks))
    if by_task:
        print_rows(*plan.by_task(), form)
        if form == "table":
            say()
        _print_verdict(answer, err=form != "table")
    elif form == "json":
        click.echo(to_json(answer))
    elif form == "csv":
        summary = ["status", "objective", "lp_objective"]
        rows = [
            [number, *(each[key] for key in _SCHEDULE[:5])]
            for number, each in enumerate(answer["schedules"], 1)
        ]
        lines = ([*(answer[key] for key in summary), *row] for row in rows or [[None] * 6])
        print_rows([*summary, "schedule", *_SCHEDULE[:5]], lines, form)
    else:
        _print_schedules(answer)
        _print_slacks(answer)
        _print_verdict(answer)


def show_colgen(db: Path, run: int, form: Form) -> None:
    """`explorer show`, for a run of column generation."""
    from explorer.model.master.stated import restrictions_in
    from explorer.store.colgen_reading import describe_colgen

    found, iterations = describe_colgen(db, run)
    found["restrictions"] = restrictions_in(found["options"])
    if form == "csv":
        print_rows(*iterations, form)
    elif form == "json":
        click.echo(to_json(found | {"history": iterations.dicts()}))
    else:
        started = f"started {found['started_at']:%Y-%m-%d %H:%M} UTC"
        say(", ".join(filter(None, (found["instance"], as_flags(found["options"]), started))))
        _print_verdict(found)
        if found["error"]:
            say(f"error: {found['error']}")
        if iterations.rows:
            columns = ["iteration", "phase", "pricing", "objective", "lower_bound", "columns", "labels"]
            rows = (
                [*(_rounded(each[name]) for name in columns), round(each["seconds"], 3)]
                for each in iterations.dicts()
                # There may be many thousands.
                if each["tree_node"] is None
            )
            click.echo()
            print_rows([*columns, "seconds"], rows)
        _print_schedules(found, after=True)
        _print_slacks(found, after=True)


def _print_schedules(answer: Mapping[str, Any], after: bool = False) -> None:
    if not (schedules := answer["schedules"]):
        return
    columns = ["network", *["count"] * any(each["count"] > 1 for each in schedules), "cost"]
    columns += [key for key in ("charges", "leave") if any(key in each for each in schedules)]
    schedules = [
        {**each, "charges": _rounded(sum(charge["amount"] for charge in each.get("charges", ())))}
        | {"leave": ", ".join(map(shown, each.get("leave", {}).values())) or None}
        for each in schedules
    ]
    rows = (
        [number, *(each[key] for key in columns), " > ".join(map(str, each["tasks"])) or None]
        for number, each in enumerate(schedules, 1)
    )
    click.echo(nl=after)
    print_rows(["schedule", *columns, "tasks"], rows)
    click.echo(nl=not after)


def _print_slacks(answer: Mapping[str, Any], after: bool = False) -> None:
    if slacks := answer["slacks"]:
        rows = (
            [
                f"{each['kind']} {each['name']}",
                each["side"],
                *(_rounded(each[key]) for key in ("amount", "price", "cost")),
            ]
            for each in slacks
        )
        click.echo(nl=after)
        print_rows(["left open or over", "side", "amount", "price", "cost"], rows)
        click.echo(nl=not after)


def _print_verdict(answer: Mapping[str, Any], err: bool = False) -> None:
    status, objective, bound = answer["status"], answer["objective"], _rounded(answer["lower_bound"])
    unmet = listing(answer["unmet"])
    if status == "infeasible":
        verdict = f"no solution exists; the nearest falls short on {unmet}"
        verdict = "no integer solution exists" if answer["tree_nodes"] else verdict
    elif objective is not None:
        count = sum(each["count"] for each in answer["schedules"])
        verdict = f"cost {shown(objective)}, {count:,} schedule{'s' * (count != 1)}"
        if answer["gap"] and status != "optimal":
            verdict += f", at most {float(format(100 * answer['gap'], '.2g')):g}% above the optimum"
    elif status in ("optimal", "feasible"):
        verdict = "the LP alone was solved"
    else:
        verdict = (
            "no integer solution was found" if answer["lp_objective"] is not None else "no solution was found"
        )
        verdict += f"; still short on {unmet}" if answer["unmet"] else ""
    if stopped_by := answer["stopped_by"]:
        verdict += f" (stopped by {'Ctrl-C' if stopped_by == 'interrupt' else '--' + stopped_by})"
    say(f"{status}: {verdict}", err)
    if slacks := answer["slacks"]:
        left = listing(
            f"{each['kind']} {each['name']} {each['side']} by {shown(_rounded(each['amount']))}"
            for each in slacks
        )
        say(f"of that cost, {shown(_rounded(sum(each['cost'] for each in slacks)))} is for {left}", err)
    value = shown(_rounded(answer["lp_objective"]))
    if answer["lp_status"] == "optimal":
        say(f"LP optimum {value}, proved", err)
    elif answer["lp_objective"] is not None:
        known = "no lower bound" if bound is None else f"lower bound {shown(bound)}"
        say(f"LP value {value}, not proved optimal; {known}", err)
    if nodes := answer["tree_nodes"]:
        cuts = f" with {answer['cuts']:,} cut{'s' * (answer['cuts'] != 1)}" * bool(answer["cuts"])
        say(f"{nodes:,} tree node{'s' * (nodes != 1)}{cuts}{_what_is_left(answer)}", err)
    if restrictions := answer["restrictions"]:
        say(f"the status and the bounds hold under {listing(restrictions, 6)}", err)
    count = f"{answer['iterations']:,} iteration" + "s" * (answer["iterations"] != 1)
    stored = "" if answer["run"] is None else f", stored as run {answer['run']}"
    say(f"{count} in {answer['seconds']:.3f} s{stored}", err)


def _what_is_left(answer: Mapping[str, Any]) -> str:
    if answer["status"] in ("optimal", "infeasible"):
        return ", all closed"
    bound = f"lower bound {shown(_rounded(answer['lower_bound']))}"
    if not answer["open_tree_nodes"]:
        return f", not all of them proved; {bound}"
    advice = "" if answer["stopped_by"] else "; a longer --branch-time may close the gap"
    return f", {answer['open_tree_nodes']:,} still open; {bound}{advice}"


def _rounded(value: Any) -> Any:
    return rounded(value, 10)
