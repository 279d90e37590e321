"""What runs on a worker. It opens no file of the user's and no database."""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from explorer.batch.jobs import Failed, Solved, Variant
from explorer.model.errors import ExplorerError
from explorer.model.own_rules import fault_of_a_rule


def work(parcel: bytes, variant: Variant) -> Solved | Failed:
    """`parcel` is the pickled model, which the scheduler then has no need to unpack."""
    try:
        solver = variant.solver(pickle.loads(parcel))
        with _stopping_when_cancelled(solver.stop):
            records = list(solver)
        return Solved(records, solver.result(), getattr(solver, "proof", None))
    except ExplorerError as error:
        return Failed(str(error))
    except Exception as error:
        return Failed(fault_of_a_rule(error) or f"{type(error).__name__}: {error}")


@contextmanager
def _stopping_when_cancelled(stop: Callable[[], None]) -> Iterator[None]:
    """Dask cannot end a running task, so a batch that was left would keep a shared cluster busy."""
    from distributed import get_worker

    worker, ended = get_worker(), threading.Event()
    task = worker.state.tasks.get(worker.get_current_task())

    def watch() -> None:
        while task is not None and not ended.wait(0.2):
            if task.state == "cancelled":
                stop()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
