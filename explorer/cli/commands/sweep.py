"""`explorer sweep`"""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.flags.reading import reading_options
from explorer.cli.flags.rule_files import rule_in, rules_in
from explorer.cli.flags.solving import solving_options, trace_option
from explorer.cli.printing.as_flags import as_flags
from explorer.cli.printing.rows import print_rows
from explorer.cli.printing.terminal import is_terminal, say
from explorer.model.errors import InputError
from explorer.model.options import DEFAULT, flag
from explorer.model.own_rules import OWN_RULES

if TYPE_CHECKING:
    from explorer.batch.jobs import Source, Variant
    from explorer.batch.loop import Ended
    from explorer.model.records import Trace


@click.command(
    epilog=example(
        "explorer sweep networks/*.json -a apd,adbs-l --vary gap=0,10 --time-limit 60",
        "explorer sweep --colgen problems/*.json -a apd-nd,auto --lp-only",
    )
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "-a",
    "--algorithm",
    "algorithms",
    metavar="NAME,...",
    multiple=True,
    help="Algorithms, or all. By default as for solve, and auto with --colgen. May be repeated.",
)
@click.option("--vary", metavar="OPTION=VALUE,...", multiple=True, help="Try each value. May be repeated.")
@click.option("--colgen", is_flag=True, help="The files are master problems, and -a says how to price.")
@click.option("--lp-only", is_flag=True, help="With --colgen: skip the integer solution.")
@click.option("--crews", type=int, metavar="K", help="With --colgen: the number of duties in crew files.")
@click.option(
    "--vehicles", type=int, metavar="K", help="With --colgen: the number of routes in routing files."
)
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Local processes. By default, one per core."
)
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler's workers instead.")
@click.option("--retry-failed", is_flag=True, help="Run again the jobs that are stored as failed.")
@db_option
@trace_option("full")
@rows_options
@solving_options
@reading_options
def sweep(
    files: tuple[Path, ...],
    algorithms: tuple[str, ...],
    vary: tuple[str, ...],
    colgen: bool,
    lp_only: bool,
    crews: int | None,
    vehicles: int | None,
    db: Path,
    trace: "Trace",
    form: Form,
    options: dict[str, Any],
    reading: dict[str, Any],
    **how: Any,
) -> None:
    """Run files × algorithms × options on a Dask cluster.

    Jobs that are stored already are skipped, so the same command resumes an interrupted batch. A job that
    fails is stored with its error, the rest go on, and the exit code is 1.
    """
    from explorer.batch import loop

    if how["scheduler"] is not None and how["workers"]:
        raise InputError("--workers does not apply with --scheduler, which has its own")
    extra = {"lp_only": lp_only or None, "crews": crews, "vehicles": vehicles}
    if not colgen and (given := [flag(name) for name, value in extra.items() if value is not None]):
        raise InputError(f"{given[0]} applies only with --colgen")
    if colgen and click.get_current_context().get_parameter_source("trace") is not ParameterSource.DEFAULT:
        raise InputError("--trace does not apply with --colgen")
    axes = _axes(options | {name: value for name, value in extra.items() if value is not None}, vary)
    sources, variants = _plan(files, algorithms, axes, reading, trace, colgen)
    ended: list[Ended] = []
    total = len(sources) * len(variants)
    try:
        with _progress(total, ended) as watch:
            loop.run_batch(sources, variants, db, watch, **how)
    except KeyboardInterrupt:
        _print(ended, form)
        raise click.ClickException(
            f"interrupted after {len(ended):,} of {total:,} jobs; the same command resumes the batch"
        ) from None
    _print(ended, form)
    skipped = sum(each.skipped for each in ended)
    say(f"{total - skipped:,} of {total:,} jobs run; {skipped:,} were stored already", err=True)
    if failed := sum(each.stored is not None and each.stored.status == "failed" for each in ended):
        raise click.ClickException(
            f"{failed:,} failed; `explorer show RUN` says why, --retry-failed tries again"
        )


def _axes(fixed: dict[str, Any], vary: tuple[str, ...]) -> dict[str, list[Any]]:
    axes = {name: [value] for name, value in fixed.items()}
    for text in vary:
        option, _, values = (part.strip() for part in text.partition("="))
        name = option.lstrip("-").replace("-", "_")
        if not (name and values):
            raise InputError(f"--vary: expected OPTION=VALUE,..., such as gap=0,10, and found {text!r}")
        if name in axes:
            raise InputError(f"--vary: {option} is given twice")
        axes[name] = [_value(name, each.strip()) for each in values.split(",")]
    return axes


def _value(name: str, text: str) -> Any:
    if text == "default":
        return None
    if name in OWN_RULES:
        return rule_in(text, name)
    if name in ("dominance", "relax"):
        return text.split("+") if text else []
    for parse in (int, float, json.loads):
        try:
            return parse(text)
        except ValueError:
            continue
    return text


def _plan(
    files: tuple[Path, ...],
    algorithms: tuple[str, ...],
    axes: dict[str, list[Any]],
    reading: dict[str, Any],
    trace: "Trace",
    colgen: bool,
) -> tuple[list["Source"], list["Variant"]]:
    from explorer.batch import grid
    from explorer.batch.jobs import Source
    from explorer.batch.path_jobs import PathVariant

    # A pricing schedule has options, whose values may hold commas.
    names = [each.strip() for text in algorithms for each in ([text] if "=" in text else text.split(","))]
    if colgen:
        from explorer.batch.colgen_jobs import plan

        return plan(files, [rules_in(each) for each in names or ["auto"]], axes, reading)
    variants = grid.variants(names or [DEFAULT], axes)
    return [Source(file, reading) for file in files], [PathVariant(each, trace) for each in variants]


@contextmanager
def _progress(total: int, ended: list["Ended"]) -> Iterator[Callable[["Ended"], None]]:
    """A bar on a terminal, and otherwise a line per job."""
    hidden = not is_terminal(err=True)
    with click.progressbar(
        length=total, label="jobs", show_pos=True, width=20, file=sys.stderr, hidden=hidden
    ) as bar:

        def watch(job: "Ended") -> None:
            ended.append(job)
            bar.update(1)
            if hidden and job.stored and not job.skipped:
                how = f"{job.variant.algorithm} {as_flags(job.variant.given)}".strip()
                say(f"{len(ended)}/{total} {job.instance}, {how}: {job.stored.status}", err=True)

        yield watch


def _print(ended: list["Ended"], form: Form) -> None:
    columns = ["run", "instance", "algorithm", "options", "status", "cost", "seconds", "skipped", "error"]
    rows: list[list[Any]] = [
        [
            *(stored.run, instance, variant.run_name or stored.handed_to or variant.algorithm),
            as_flags(variant.given) if form == "table" else variant.given,
            *(stored.status, stored.cost, round(stored.seconds, 3), skipped, stored.error),
        ]
        for instance, variant, stored, skipped in ended
        if stored
    ]
    if form == "table":  # errors are long, and the last line says where to find them
        columns, rows = columns[:-2], [row[:-2] for row in rows]
    print_rows(columns, sorted(rows, key=lambda row: row[0]), form)
