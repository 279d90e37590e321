"""The keywords of `read`, which but for the visit rules are also the command line's flags."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from explorer.formats.text import Given
from explorer.model import numeric
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import Amount
from explorer.model.formula_text import named_formulas
from explorer.model.places import NodeId, Nodes
from explorer.model.questions import KEYWORDS
from explorer.model.visit_lists import Cuts, Twos
from explorer.model.visit_rules import KEYS

DISTANCES = ("exact", "truncate", "round")
FORMATS = {
    "json": "JSON",
    "csv": "a table",
    "parquet": "Parquet",
    "xlsx": "a workbook",
    "graphml": "GraphML",
    "tntp": "the TNTP format",
    "dimacs": "the DIMACS format",
    "or-library": "the OR-Library format",
    "solomon": "Solomon's format",
    "cvrplib": "the CVRPLIB format",
    "li-lim": "Li and Lim's format",
    "cordeau": "Cordeau's format",
}
"""What `--format` takes, and what messages call each."""
RULES = ("charge", "no_wait", "max_duration", "formulas")
ALWAYS = {"format", "limit", "at_least", "elementary", "clock_unit", *RULES, *KEYS, *KEYWORDS}
GRAPH = ALWAYS | {"source", "sink", "ng", "cost_column", "resources", "window", "ignore", "two_way"}
"""The options that apply to every format, and to graphs."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    format: str | None = None
    source: Nodes = None
    sink: Nodes = None
    round_trip: bool | None = None
    to_all: bool | None = None
    through_sink: bool | None = None
    max_arcs: int | None = None
    limit: Mapping[str, Amount | str] | None = None
    at_least: Mapping[str, Amount | str] | None = None
    charge: str | None = None
    no_wait: Sequence[str] | None = None
    max_duration: Mapping[str, Amount | str] | None = None
    formulas: Mapping[str, str] | None = None
    cuts: Cuts | None = None
    pairs: Twos | None = None
    together: Twos | None = None
    apart: Twos | None = None
    elementary: bool | None = None
    ng: int | None = None
    duals: Given | Mapping[NodeId, float] | None = None
    customers: int | None = None
    distance: str | None = None
    nodes: Given | None = None
    columns: Sequence[str] | None = None
    tail_column: str | None = None
    head_column: str | None = None
    cost_column: str | None = None
    id_column: str | None = None
    resources: Sequence[str] | None = None
    window: Mapping[str, tuple[str | None, str | None]] | None = None
    ignore: Sequence[str] | None = None
    two_way: bool | None = None
    resource_file: Mapping[str, Given] | None = None
    sheet: str | None = None
    nodes_sheet: str | None = None
    decimal: str | None = None
    clock_unit: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any], others: Sequence[str] = ()) -> "ReadOptions":
        """`weight` is networkx's word for `cost_column`."""
        known = [*(field.name for field in fields(cls)), "weight", *others]
        for name in keywords:
            if name not in known:
                raise InputError(unknown("option", name, known))
        given = {name: value for name, value in keywords.items() if name not in others and value is not None}
        if "weight" in given and given.setdefault("cost_column", given["weight"]) != given.pop("weight"):
            raise InputError("weight and cost_column both name the cost; give one of the two")
        return cls(**given | {"two_way": given.get("two_way") or None})

    def __post_init__(self) -> None:
        for name in ("limit", "at_least", "max_duration", "window", "resource_file"):
            given = getattr(self, name)
            if not (given is None or (isinstance(given, Mapping) and all(isinstance(k, str) for k in given))):
                raise InputError(f"{name}: expected a dict with an entry per resource, found {given!r}")
        for name, columns in (self.window or {}).items():
            if isinstance(columns, str) or not isinstance(columns, Sequence) or len(columns) != 2:
                raise InputError(f"window of {name!r}: expected (lower column, upper column)")
        named_formulas(self.formulas or {})
        if not isinstance(self.charge, str | None):
            raise InputError(f"charge: expected a formula as text, found {self.charge!r}")
        if isinstance(self.no_wait, str):
            object.__setattr__(self, "no_wait", [self.no_wait])
        for name in ("resources", "columns", "ignore", "no_wait"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, _names(given, name))
        for role in ("tail", "head", "cost", "id"):
            if not isinstance(given := getattr(self, f"{role}_column"), str | None):
                raise InputError(
                    f"{role}_column: expected the name of a column or attribute, found {given!r}"
                )
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format: {unknown('format', self.format, FORMATS)}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal: {unknown('mark', self.decimal, ['point', 'comma'])}")
        if self.distance not in (None, *DISTANCES):
            raise InputError(f"--distance: {unknown('value', self.distance, DISTANCES)}")
        numeric.refuse_unless_whole(self.ng, "--ng", 0)
        numeric.refuse_unless_whole(self.customers, "--customers", 1)
        if self.elementary and self.ng is not None:
            raise InputError("--ng lets some nodes repeat and --elementary lets none; give one of the two")

    @property
    def limited(self) -> list[str]:
        """The resources that the options bound in some way."""
        return [
            *(self.limit or ()),
            *(self.at_least or ()),
            *(self.no_wait or ()),
            *(self.max_duration or ()),
        ]

    @property
    def question(self) -> dict[str, Any]:
        """Its keywords that were given."""
        return {name: value for name in KEYWORDS if (value := getattr(self, name)) is not None}

    def refuse_all_but(self, applicable: set[str], kind: str) -> None:
        """A flag that changed nothing would pass for one that worked."""
        for field in fields(self):
            if field.name not in applicable and getattr(self, field.name) is not None:
                raise InputError(f"--{field.name.replace('_', '-')} does not apply to {kind}")


def _names(given: object, place: str) -> list[str]:
    if isinstance(given, str):
        raise InputError(f"{place}: expected a list of columns, such as [{given!r}]")
    names = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{place}: expected a list of names, found {given!r}")
    return list(map(str, names))
