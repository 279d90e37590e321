"""`explorer solve -a all`"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.cli.common import Form
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import shown
from explorer.cli.printing.terminal import say
from explorer.model.errors import listing
from explorer.model.options import PROJECTING, Options

if TYPE_CHECKING:
    from explorer.model.instance import Instance
    from explorer.model.records import Trace

TIME_LIMIT = 10.0
"""For each variant, as plain `adbs` may never end where the others do."""


def choose(options: dict[str, Any]) -> list[Options]:
    from explorer.batch.grid import variants

    return variants(
        ["all"], {name: [value] for name, value in ({"time_limit": TIME_LIMIT} | options).items()}
    )


def compare(
    instance: "Instance", variants: list[Options], db: Path | None, trace: "Trace", form: Form
) -> None:
    """Without a database, the runs are kept in a temporary one while they are compared."""
    from tempfile import TemporaryDirectory

    from explorer.cli.commands.compare import print_comparison

    with live_line("preparing"):
        from explorer import runner
        from explorer.model.instance import has_rules, visit_rules_of

        if has_rules(instance) or visit_rules_of(instance):
            say(f"{listing(PROJECTING)} take no rules, and are left out", err=True)
            variants = [each for each in variants if each.algorithm not in PROJECTING]
        for each in variants:  # Misfits are refused before any run is stored.
            runner.iterate(instance, each.algorithm, **each.keywords())
    say(f"each variant stops after {shown(variants[0].time_limit)} s (--time-limit)", err=True)
    with ExitStack() as stack:
        if db is None:
            db, trace = Path(stack.enter_context(TemporaryDirectory()), "variants.duckdb"), "summary"
        runs: list[int] = []
        for each in variants:
            with live_line("preparing"):
                result = runner.solve(instance, each.algorithm, store=db, trace=trace, **each.keywords())
            say(f"{each.run_name or each.algorithm}: {result.status}", err=True)
            assert result.run is not None
            runs.append(result.run)
            if result.stopped_by == "interrupt":
                break
        print_comparison(db, runs, form)
