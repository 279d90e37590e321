"""Jobs that generate columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.batch.grid import VARIANTS, Axes, combinations
from explorer.batch.jobs import Solved, Solver, Source, Subject, Variant
from explorer.colgen.settings import Settings
from explorer.formats.options import RULES
from explorer.model.errors import InputError
from explorer.model.master.problem import Problem
from explorer.model.options import flag

if TYPE_CHECKING:
    from explorer.store.lease import Lease


@dataclass(frozen=True)
class ColgenVariant(Variant):
    settings: Settings
    kind = "colgen"
    trace = "summary"

    @property
    def algorithm(self) -> str:
        return "colgen"

    @property
    def given(self) -> dict[str, Any]:
        return self.settings.given()

    @staticmethod
    def read(source: Source) -> Subject:
        from explorer.formats.master.problems import read
        from explorer.store.colgen_writing import problem_hash

        problem = read(source.file, **source.reading)
        return Subject(problem.name, problem_hash(problem), problem)

    def solver(self, model: Problem) -> Solver:
        from explorer.colgen.loop import Generation

        return Generation(model, self.settings)

    def store(self, lease: "Lease", model: Problem, solved: Solved) -> int:
        from explorer.store.colgen_writing import ColgenWriter

        writer = ColgenWriter(lease, model, self.given)
        for record in solved.records:
            writer.write(record)
        writer.finish(solved.result)
        return writer.run


def plan(
    files: Sequence[Path], pricings: Sequence[str], axes: Axes, reading: Mapping[str, Any]
) -> tuple[list[Source], list[Variant]]:
    """`crews` and `vehicles` vary the problem, and the other axes the settings."""
    if misplaced := [
        name for name in reading if name not in ("encoding", "clock_unit", "customers", "distance", *RULES)
    ]:
        raise InputError(f"{flag(misplaced[0])} does not apply with --colgen")
    if "pricing" in axes:
        raise InputError("give the pricing algorithms with -a")
    fleets = {name: axes[name] for name in ("crews", "vehicles") if name in axes}
    others = {name: values for name, values in axes.items() if name not in fleets}
    names = [each for name in pricings for each in (VARIANTS if name == "all" else [name])]
    settings = dict.fromkeys(
        Settings.of(pricing=name, **given) for name, given in product(names, combinations(others))
    )
    sources = [Source(file, {**reading, **fleet}) for file, fleet in product(files, combinations(fleets))]
    return sources, [ColgenVariant(each) for each in settings]
