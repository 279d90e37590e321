"""A graph's attributes as tables, whether it comes from networkx or from GraphML."""

import difflib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.tables import vocabulary
from explorer.formats.tables.numbers import is_number
from explorer.formats.tables.objects import cell_of, cells_of
from explorer.formats.tables.table import Cell, as_text, or_ignore
from explorer.model import limits
from explorer.model.errors import InputError
from explorer.model.names import key, matching, words

_RULES = ("limit", "windows", "at_least", "no_wait", "elementary", "neighbours", "max_res", "min_res")


def columns_of(
    records: Sequence[Mapping[Any, Any]], kind: str, named: Collection[str], apart: Collection[str] = ()
) -> dict[str, Sequence[Cell]]:
    """`Time` on some records and `time` on the others make one column, unless the user has `named` both."""
    names = dict.fromkeys(name for record in records for name in record)
    if len(names) * len(records) > limits.MAX_VALUES:
        raise InputError(f"the {kind}s' attributes are past the limit of {limits.MAX_VALUES:,} values")
    columns: dict[str, Sequence[Cell]] = {}
    first: dict[str, str] = {}
    for name in (each for each in names if each not in apart):
        cells = cells_of([record.get(name, "") for record in records])
        twin = first.setdefault("".join(words(str(name))) or str(name), str(name))
        distinct = twin not in columns or (twin in named and name in named)
        if distinct or any(one != "" != other for one, other in zip(columns[twin], cells, strict=True)):
            columns[str(name)] = cells
        else:
            columns[twin] = [
                other if one == "" else one for one, other in zip(columns[twin], cells, strict=True)
            ]
    return columns


def refuse_unmet(
    settings: Mapping[Any, Any],
    understood: Collection[str],
    names: Iterable[str],
    found: Draft,
    options: ReadOptions,
) -> None:
    """The graph's own attributes that look like constraints, where nothing else stands for them.

    `names` are the attributes of its edges and nodes.
    """
    names = list(names)
    upper = [float(each) for each in found.upper.max(axis=0, initial=-np.inf)]
    bounded = [
        *options.limited,
        *(name for r, name in enumerate(found.resources) if found.upper[:, r].min(initial=np.inf) < np.inf),
    ]
    values = {as_text(cell_of(each)) for each in (*upper, *(options.limit or {}).values())}
    for name, value in settings.items():
        if not isinstance(name, str) or name in understood or matching(name, options.ignore or ()):
            continue
        way_out = or_ignore(name)
        if meant := difflib.get_close_matches(name.lower(), _RULES, n=1, cutoff=0.85):
            advice = (
                f"did you mean {meant[0]!r}? Rename it" if meant[0] in understood else "give it as a flag"
            )
            raise InputError(f"the graph's attribute {name!r} is not understood; {advice}, {way_out}")
        resource, side = vocabulary.bound(name) or ("", 0)
        limited = [names[at] for at in matching(resource, names)] if side else []
        if "capacity" in words(name):
            limited = [each for each in names if key(each) in ("load", "demand")]
            bounded += limited * any(key(each) in vocabulary.LOADS for each in bounded)
        cell = cell_of(value) if limited else ""
        if (
            is_number(cell)
            and as_text(cell).removesuffix(".0") not in values
            and not matching(limited[0], bounded)
        ):
            raise InputError(
                f"the graph's attribute {name!r} looks like a limit; "
                f"give it as --limit {limited[0]}={as_text(cell)}, {way_out}"
            )
