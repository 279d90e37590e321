"""A job: what a worker solves, and how the client stores what comes back."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol

from explorer.model.records import Trace


class Solver(Protocol):
    def __iter__(self) -> Iterator[Any]: ...
    def stop(self) -> None: ...
    def result(self) -> Any: ...


class Solved(NamedTuple):
    records: list[Any]
    result: Any
    proof: Any


class Failed(NamedTuple):
    error: str


@dataclass(frozen=True)
class Source:
    """A file, and the keywords that say how to read it."""

    file: Path
    reading: Mapping[str, Any] = field(default_factory=dict)


class Subject(NamedTuple):
    """A source once read: an instance or a problem."""

    name: str
    digest: str
    model: Any


class Variant(ABC):
    """One way of solving. It travels to the workers, so it imports the store only in order to store."""

    kind: ClassVar[str]
    trace: Trace

    @property
    def may_hand_over(self) -> bool:
        return False

    @property
    def run_name(self) -> str | None:
        return None

    @property
    @abstractmethod
    def algorithm(self) -> str: ...

    @property
    @abstractmethod
    def given(self) -> dict[str, Any]:
        """The options, as they are stored."""

    @staticmethod
    @abstractmethod
    def read(source: Source) -> Subject: ...

    def digest_of(self, subject: Subject) -> str:
        """The hash under which its run is stored."""
        return subject.digest

    @abstractmethod
    def solver(self, model: Any) -> Solver: ...

    @abstractmethod
    def store(self, lease: Any, model: Any, solved: Solved) -> int:
        """Returns the run's number."""


class Job(NamedTuple):
    subject: Subject
    variant: Variant

    @property
    def key(self) -> str:
        name, digest = self.subject.name, self.variant.digest_of(self.subject)
        return job_key(self.variant.kind, name, digest, self.variant.algorithm, self.variant.given)


def job_key(kind: str, name: str, digest: str, algorithm: str, options: Mapping[str, Any]) -> str:
    """Equal for jobs that give the same run, whatever the trace."""
    text = json.dumps([kind, name, digest, algorithm, options], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
