"""Sources × variants, less what is stored."""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from explorer.batch import cluster
from explorer.batch.jobs import Failed, Job, Source, Subject, Variant
from explorer.batch.ledger import Ledger, Stored
from explorer.model.errors import InputError
from explorer.store.access import File
from explorer.store.lease import Lease


class Ended(NamedTuple):
    instance: str
    variant: Variant
    stored: Stored | None
    """None for a job that repeats another of this batch."""
    skipped: bool


def run_batch(
    sources: Sequence[Source],
    variants: Sequence[Variant],
    store: File,
    watch: Callable[[Ended], object],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    retry_failed: bool = False,
) -> None:
    """Run every job that is not stored. `watch` hears of each job as it is stored or skipped.

    Files are read as their turn comes. One that cannot be read fails its jobs, and the rest go on.
    """
    cluster.require_dask()
    for source in sources:
        if not source.file.is_file():
            raise InputError(f"{source.file}: there is no such file")

    def due(ledger: Ledger) -> Iterator[Job]:
        seen: set[str] = set()
        for source in sources:
            subject, failure = _read(source, variants[0])
            for variant in variants:
                job = Job(subject, variant)
                stored = ledger.find(job)
                if job.key in seen:
                    watch(Ended(subject.name, variant, None, skipped=True))
                elif stored and not (retry_failed and stored.status == "failed"):
                    watch(Ended(subject.name, variant, stored, skipped=True))
                elif failure:
                    watch(Ended(subject.name, variant, ledger.store(job, failure), skipped=False))
                else:
                    yield job
                seen.add(job.key)

    with Lease(store) as lease:
        ledger = Ledger(lease)
        jobs = due(ledger)
        if (first := next(jobs, None)) is None:
            return
        count = workers or min(cluster.cores(), len(sources) * len(variants))
        with cluster.connect(scheduler, count) as pool:
            for job, outcome in pool.run(chain([first], jobs)):
                watch(Ended(job.subject.name, job.variant, ledger.store(job, outcome), skipped=False))


def _read(source: Source, variant: Variant) -> tuple[Subject, Failed | None]:
    try:
        return variant.read(source), None
    except InputError as error:
        name = os.fsencode(source.file.stem).decode(errors="replace")
        # The message stands for the content, so that the file is tried again once it is mended.
        return Subject(name, str(error), None), Failed(str(error))
