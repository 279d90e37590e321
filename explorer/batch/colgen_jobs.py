"""Jobs that generate columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.batch.grid import VARIANTS, Axes, combinations
from explorer.batch.jobs import Solved, Solver, Source, Subject, Variant
from explorer.colgen.settings import Settings, stage_of
from explorer.formats.options import RULES
from explorer.model.errors import InputError
from explorer.model.master.problem import Problem
from explorer.model.options import flag
from explorer.model.own_rules import OWN_RULES, RulesByOption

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
    files: Sequence[Path],
    pricings: Sequence[tuple[str, RulesByOption]],
    axes: Axes,
    reading: Mapping[str, Any],
) -> tuple[list[Source], list[Variant]]:
    """`crews` and `vehicles` vary the problem, and the other axes the settings. A pricing has its rules."""
    if misplaced := [
        name for name in reading if name not in ("encoding", "clock_unit", "customers", "distance", *RULES)
    ]:
        raise InputError(f"{flag(misplaced[0])} does not apply with --colgen")
    if "pricing" in axes:
        raise InputError("give the pricing algorithms with -a")
    fleets = {name: axes[name] for name in ("crews", "vehicles") if name in axes}
    others = {name: values for name, values in axes.items() if name not in fleets}
    names = [(each, rules) for name, rules in pricings for each in (VARIANTS if name == "all" else [name])]
    settings: dict[Settings, None] = {}
    for (name, rules), given in product(names, combinations(others)):
        # A rule goes to the schedules that have a stage for it, and the others are there to compare it with.
        unused = [key for key, algorithm in OWN_RULES.items() if not stage_of(algorithm).search(name)]
        for key in unused:
            if key in given and not any(stage_of(OWN_RULES[key]).search(text) for text, _ in names):
                raise InputError(f"{flag(key)} is for a stage of {OWN_RULES[key]}, and -a has none")
        own = {key: value for key, value in given.items() if key not in unused}
        settings.setdefault(Settings.of(rules, pricing=name, **own))
    sources = [Source(file, {**reading, **fleet}) for file, fleet in product(files, combinations(fleets))]
    return sources, [ColgenVariant(each) for each in settings]
