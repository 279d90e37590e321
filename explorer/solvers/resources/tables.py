"""An instance's resources and rules as kernels see them, with the hidden resources of one round."""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.formulas import Formula
from explorer.model.instance import Instance, constraints_of, has_rules, visit_rules_of
from explorer.model.maps import Map, Points
from explorer.model.records import Hidden
from explorer.solvers.compiled.arrays import frozen
from explorer.solvers.resources.arrays import FORMULA, MAPPED, Maps, RuleTables
from explorer.solvers.resources.callables import Callables
from explorer.solvers.resources.durations import durations
from explorer.solvers.resources.formulas import Code
from explorer.solvers.resources.gaps import gap_tables
from explorer.solvers.resources.hidden import HiddenColumn, minimums, to_visit, visits
from explorer.solvers.resources.mirrors import mirrors
from explorer.solvers.resources.visit_columns import visit_columns, whole_of

NO_MAPS = Maps(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), 0)


class Watched(NamedTuple):
    """What a round keeps hidden resources for, beside what every round of the instance does."""

    via: tuple[int, ...] = ()
    visit_rules: tuple[int, ...] = ()
    critical: tuple[int, ...] = ()


class Tables(NamedTuple):
    hidden: tuple[Hidden, ...]
    start: Fixed
    lower: Fixed
    upper: Fixed
    use: Fixed
    maps: Maps
    rules: RuleTables | None


def tables_of(
    instance: Instance, watched: Watched, callables: Callables | None, spend: Callable[[int], None]
) -> Tables:
    """`spend` is told the work of each hidden resource, as there may be hundreds."""
    constraints, own, ruled = constraints_of(instance), len(instance.resources), has_rules(instance)
    stated = minimums(instance) + (mirrors(instance) + durations(instance) if ruled else [])
    via, visit_rules, critical = watched
    for number in visit_rules:
        spend(len(constraints.use))
        stated += visit_columns(instance, number)
    # The kernels assume a resource; one that never changes does no harm.
    width, use = max(own + len(stated) + len(via) + len(critical), 1), constraints.use
    (lower, upper), start = np.zeros((2, len(instance.nodes), width), np.int64), np.zeros(width, np.int64)
    lower[:, :own], upper[:, :own] = constraints.lower, constraints.upper
    start[:own] = constraints.lower[constraints.source]
    if width > own or constraints.maps:
        use = np.zeros((len(use), width), np.int64)
        use[:, :own] = constraints.use
    asked: Iterable[HiddenColumn] = chain(
        (to_visit(instance, node) for node in via), (visits(instance, node) for node in critical)
    )
    hidden, maps, (kind, subject) = [], dict(constraints.maps), np.zeros((2, width), np.int32)
    for r, column in enumerate(chain(stated, asked), own):
        spend(len(use))
        hidden.append(column.hidden)
        start[r], upper[:, r], kind[r], subject[r] = (
            column.start,
            column.upper,
            column.kind,
            column.hidden.subject,
        )
        for table, values in ((lower, column.lower), (use, column.use)):
            rows = np.flatnonzero(values)
            table[rows, r] = values[rows]
        maps |= {(arc, r): each for arc, each in column.maps.items()}
    if maps:
        use[tuple(np.array(list(maps)).T)] = MAPPED + np.arange(len(maps))
    rules = None
    listed = visit_rules_of(instance).rules
    cuts = {r: listed[each.subject] for r, each in enumerate(hidden, own) if each.kind == "cut"}
    if ruled or cuts:
        mirror_of = {each.subject: r for r, each in enumerate(hidden, own) if each.kind == "mirror"}
        code, given = Code(constraints.formulas(), mirror_of), constraints.rules
        arc_charge = code.starts(given.arc_charges, len(use))
        node_charge = code.starts(given.node_charges, len(lower))
        first_gap, gaps = gap_tables(given.gaps, len(lower))
        coupled = (arc_charge >= 0) | ((node_charge >= 0) | (np.diff(first_gap) > 0))[instance.head]
        for (arc, r), each in maps.items():
            if isinstance(each, Formula):
                use[arc, r], coupled[arc] = FORMULA + code.start[each.text], True
            elif r in cuts:
                coupled[arc] = True
        rules = RuleTables(
            code.array,
            arc_charge,
            node_charge,
            frozen(np.empty(0)),
            coupled,
            kind,
            subject,
            lower,
            upper,
            first_gap,
            gaps,
            np.array([(r, whole_of(cut)) for r, cut in cuts.items()], np.int64).reshape(-1, 2),
            np.array([cut.price for cut in cuts.values()], np.float64),
        )
    return Tables(tuple(hidden), start, lower, upper, frozen(use), _maps(maps.values(), callables), rules)


def _maps(maps: Iterable[Map], callables: Callables | None) -> Maps:
    if not (points := [each if isinstance(each, Points) else Points((), ()) for each in maps]):
        return NO_MAPS
    return Maps(
        np.cumsum([0, *(len(each.x) for each in points)], dtype=np.int64),
        np.fromiter(chain.from_iterable(each.x for each in points), np.int64),
        np.fromiter(chain.from_iterable(each.y for each in points), np.int64),
        callables.address if callables else 0,
    )
