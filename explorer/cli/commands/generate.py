"""`explorer generate`"""

from pathlib import Path

import click

from explorer.cli.common import db_option, example
from explorer.cli.printing.output import write_output


@click.command(
    epilog=example(
        "explorer generate vehicles --tasks 1000 --depots 5 -o problem.json",
        "explorer generate pairing --seed 3 --network -o network.json",
    )
)
@click.argument("kind", type=click.Choice(["vehicles", "pairing"]))
@click.option("--tasks", type=int, default=100, show_default=True, metavar="N", help="Trips or flights.")
@click.option("--depots", type=int, metavar="N", help="vehicles: depots. [default: 2]")
@click.option("--window", type=int, metavar="MINUTES", help="vehicles: a window's mean width. [default: 60]")
@click.option("--bases", type=int, metavar="N", help="pairing: crew bases. [default: 3]")
@click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="Chooses the problem.")
@click.option("--network", is_flag=True, help="Write one pricing network, for `solve`, under random duals.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to standard output.")
@db_option
def generate(
    kind: str, tasks: int, seed: int, network: bool, output: Path | None, db: Path, **shape: int | None
) -> None:
    """Make a problem for `colgen`, as JSON.

    vehicles is multi-depot vehicle scheduling with time windows.
    pairing is crew pairing with four resources, three of which a rest resets.
    """
    from explorer import formats
    from explorer.colgen import generators
    from explorer.formats.master import problems

    given = {name: value for name, value in shape.items() if value is not None}
    for name in given:
        if (name == "bases") != (kind == "pairing"):
            raise click.UsageError(f"--{name} does not apply to {kind}")
    make = generators.crew_pairing if kind == "pairing" else generators.vehicle_scheduling
    problem = make(tasks, seed=seed, **given)
    text = formats.dumps(generators.pricing_network(problem, seed)) if network else problems.dumps(problem)
    write_output(text.encode(), output, keep=[db])
