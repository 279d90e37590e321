"""`explorer show`"""

from pathlib import Path
from typing import Any

import click

from explorer.analysis.wording import without_noise
from explorer.cli.common import Form, by_task_option, chosen_run, db_option, example, rows_options
from explorer.cli.printing.answer import (
    FIGURES,
    print_cause,
    print_costs,
    print_paths,
    print_verdict,
    repeat_verdict,
)
from explorer.cli.printing.as_flags import as_flags
from explorer.cli.printing.rows import print_rows, to_json
from explorer.cli.printing.terminal import say


@click.command(epilog=example("explorer show", "explorer show 1 --json", "explorer show 2 --by-task --csv"))
@click.argument("run", type=int, required=False)
@db_option
@rows_options
@by_task_option
def show(run: int | None, db: Path, form: Form, by_task: bool) -> None:
    """Show a run: its answer, its iterations and its path.

    With no RUN, it shows the latest. --csv prints the iterations. --json prints the run as `solve` does, with
    the iterations under `history`.
    """
    from explorer.store.summaries import describe_run

    run = chosen_run(db, run)
    if by_task:
        _print_tasks(db, run, form)
        return
    found, iterations = describe_run(db, run)
    if found["kind"] == "colgen" and found["status"] != "failed":
        from explorer.cli.printing.colgen_answer import show_colgen

        show_colgen(db, run, form)
    elif form == "csv":
        print_rows(*iterations, form)
    elif form == "json":
        paths = [path | {"resources": path["resources"][-1]} for path in found["paths"]]
        best = {key: paths[0][key] if paths else None for key in ("path", "resources")}
        click.echo(to_json(found | best | {"paths": paths, "history": iterations.dicts()}))
    else:
        from explorer.analysis.lookup import noise_of
        from explorer.store.reading import connect

        with connect(db) as connection:
            noise = noise_of(connection, run)
        found["paths"] = [without_noise(path, noise) for path in found["paths"]]
        _print(db, without_noise(found, noise), [without_noise(row, noise) for row in iterations.dicts()])


def _print_tasks(db: Path, run: int, form: Form) -> None:
    from explorer.store.colgen_reading import stored_plan
    from explorer.store.reading import connect

    with connect(db) as connection:
        plan = stored_plan(connection, run)
    print_rows(*plan.by_task(), form)


def _cause(db: Path, run: int) -> str | None:
    from explorer.analysis.infeasibility import stored_cause
    from explorer.store.reading import connect

    with connect(db) as connection:
        return stored_cause(connection, run)


def _print(db: Path, run: dict[str, Any], iterations: list[dict[str, Any]]) -> None:
    started = f"started {run['started_at']:%Y-%m-%d %H:%M} UTC"
    facts = (run["instance"], as_flags(run["options"]), f"{run['trace']} trace", started)
    say(", ".join(filter(None, facts)))
    if run["status"] != "failed":
        print_verdict(run)
    if run["status"] == "infeasible":
        print_cause(lambda: _cause(db, run["run"]))
    if run["error"]:
        ending = "failed" if run["status"] == "failed" else "was cut short"
        say(f"{run['algorithm']} {ending}: {run['error']}")
    if iterations:
        columns = list(FIGURES[:-1])
        if iterations[-1]["round"]:
            columns.insert(1, "round")
        for name in ("estimate", "target"):
            if any(each[name] is not None for each in iterations):
                columns.insert(columns.index("labels"), name)
        click.echo()
        rows = ([*(each[name] for name in columns), round(each["seconds"], 3)] for each in iterations)
        print_rows([*columns, "seconds"], rows)
    paths = [(path["cost"], path["path"], path["resources"]) for path in run["paths"]]
    if "costs" in run:
        print_costs(run["costs"])
    else:
        print_paths(paths, run["options"].get("front"), "", run["paths"])
    if paths:
        repeat_verdict(run, len(iterations))
