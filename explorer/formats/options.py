"""The keywords of `read`, which are also the command line's flags."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from explorer.formats.text import File
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import Amount
from explorer.model.places import NodeId

DISTANCES = ("exact", "truncate", "round")


@dataclass(frozen=True, kw_only=True)
class Options:
    source: NodeId | None = None
    sink: NodeId | None = None
    limit: Mapping[str, Amount | str] | None = None
    at_least: Mapping[str, Amount | str] | None = None
    elementary: bool | None = None
    ng: int | None = None
    duals: File | Mapping[NodeId, float] | None = None
    customers: int | None = None
    distance: str | None = None
    nodes: File | None = None
    tail_column: str | None = None
    head_column: str | None = None
    cost_column: str | None = None
    id_column: str | None = None
    resources: Sequence[str] | None = None
    window: Mapping[str, tuple[str | None, str | None]] | None = None
    sheet: str | None = None
    nodes_sheet: str | None = None
    decimal: str | None = None
    clock_unit: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        known = [field.name for field in fields(cls)]
        for name in keywords:
            if name not in known:
                raise InputError(unknown("option", name, known))
        return cls(**keywords)

    def __post_init__(self) -> None:
        for name in ("limit", "at_least", "window"):
            given = getattr(self, name)
            if not (given is None or (isinstance(given, Mapping) and all(isinstance(k, str) for k in given))):
                raise InputError(f"{name}: expected a dict with an entry per resource, found {given!r}")
        for name, columns in (self.window or {}).items():
            if isinstance(columns, str) or not isinstance(columns, Sequence) or len(columns) != 2:
                raise InputError(f"window of {name!r}: expected (lower column, upper column)")
        if isinstance(self.resources, str):
            raise InputError(f"resources: expected a list of columns, such as [{self.resources!r}]")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal: {unknown('mark', self.decimal, ['point', 'comma'])}")
        if self.distance not in (None, *DISTANCES):
            raise InputError(f"--distance: {unknown('value', self.distance, DISTANCES)}")
        for name, least in (("ng", 0), ("customers", 1)):
            given = getattr(self, name)
            whole = isinstance(given, Integral) and not isinstance(given, bool)
            if given is not None and not (whole and given >= least):
                raise InputError(f"--{name} must be a whole number, {least} or more, not {given!r}")
        if self.elementary and self.ng is not None:
            raise InputError("--ng lets some nodes repeat and --elementary lets none; give one of the two")
        if not isinstance(self.duals, str | os.PathLike | Mapping | None):
            raise InputError(
                f"duals: expected a file or a dict by customer, found {type(self.duals).__name__}"
            )

    def refuse_all_but(self, applicable: set[str], kind: str) -> None:
        """A flag that changed nothing would pass for one that worked."""
        for field in fields(self):
            if field.name not in applicable and getattr(self, field.name) is not None:
                raise InputError(f"--{field.name.replace('_', '-')} does not apply to {kind}")
