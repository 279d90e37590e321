"""Jobs that solve a shortest path problem."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from explorer.batch.jobs import Solved, Solver, Source, Subject, Variant
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.options import DEFAULT, Options, first_of
from explorer.model.posing import posed
from explorer.model.records import Trace

if TYPE_CHECKING:
    from explorer.store.lease import Lease


@dataclass(frozen=True)
class PathVariant(Variant):
    options: Options
    trace: Trace
    kind = "path"

    @property
    def algorithm(self) -> str:
        return first_of(self.options.algorithm)

    @property
    def may_hand_over(self) -> bool:
        return self.options.algorithm == DEFAULT

    @property
    def run_name(self) -> str | None:
        return self.options.run_name

    @property
    def given(self) -> dict[str, Any]:
        return self.options.given()

    @staticmethod
    def read(source: Source) -> Subject:
        from explorer.formats import read
        from explorer.store.restoring import content_hash

        instance = read(source.file, **source.reading)
        return Subject(instance.name, content_hash(instance), instance)

    def digest_of(self, subject: Subject) -> str:
        from explorer.store.restoring import content_hash

        with suppress(InputError):  # Its job fails, and says why.
            if subject.model and (network := posed(subject.model, self.options)) is not subject.model:
                return content_hash(network)
        return subject.digest

    def solver(self, model: Instance) -> Solver:
        from explorer.solvers import Search

        return Search(posed(model, self.options), self.options, trace=self.trace)

    def store(self, lease: "Lease", model: Instance, solved: Solved) -> int:
        from explorer.store.runs import take_numbers
        from explorer.store.writing import Begun, WholeRun, ending_of, write_whole

        run = WholeRun(
            Begun(posed(model, self.options), self.options, solved.records[0].iteration.algorithm, self.trace)
        )
        for record in solved.records:
            run.add(record)
        run.end(ending_of(solved.result, solved.proof), solved.result)
        with lease.transaction() as connection:
            (run.number,) = take_numbers(connection, 1)
            write_whole(connection, [run])
        return run.number
