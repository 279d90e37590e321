"""Storing a run while it is solved, so that no fault of the store costs the answer."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from explorer.model.errors import InputError, StoreError, notice
from explorer.model.own_rules import fault_of_a_rule
from explorer.model.records import Proof, Record
from explorer.model.results import Result
from explorer.store.access import File
from explorer.store.lease import Lease
from explorer.store.runs import discard_run, update_run
from explorer.store.writing import Begun, RunWriter


def is_bad_input(error: BaseException) -> bool:
    """If so, its run is not kept."""
    return isinstance(error, InputError) and not fault_of_a_rule(error)


def interrupted_by(error: BaseException) -> dict[str, str]:
    """As columns of `_runs`."""
    cause = fault_of_a_rule(error) or str(error) or type(error).__name__
    return {"status": "interrupted", "error": cause.encode(errors="backslashreplace").decode()}


class Recording:
    """After a StoreError nothing more is written, and `finish` raises it with the answer.

    Leaving the block by an InputError removes the run; any other exception leaves it `interrupted`.
    """

    def __init__(self, file: File) -> None:
        self._lease = Lease(file)
        self._writer: RunWriter | None = None
        self._fault: StoreError | None = None

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._lease, suppress(StoreError):
            if self._writer is None or error is None:
                return
            if is_bad_input(error):
                discard_run(self._lease, self._writer.run)
                return
            self.hurry()
            with self._lease.transaction() as connection:
                update_run(connection, self._writer.run, **interrupted_by(error))

    def hurry(self) -> None:
        """Wait no more than a moment for other processes."""
        self._lease.hurry.set()

    def begin(self, begun: Begun) -> None:
        with self._surviving():
            self._writer = RunWriter(self._lease, begun)

    def write(self, record: Record) -> None:
        if self._writer and not self._fault:
            with self._surviving():
                self._writer.write(record)

    def finish(self, result: Result, proof: Proof | None) -> Result:
        """The result, with its run's number."""
        try:
            if self._fault:
                raise self._fault
            assert self._writer
            self._writer.finish(result, proof)
        except StoreError as error:
            error.result = result
            raise
        return replace(result, run=self._writer.run)

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except StoreError as error:
            self._fault = error
            notice(f"{self._lease.path}: the run cannot be stored; solving goes on")
