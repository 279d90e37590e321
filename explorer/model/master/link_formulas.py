"""A link's coefficients that are formulas, and the charges that the link's dual makes of them."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from explorer.model.arrays import Floats
from explorer.model.errors import InputError
from explorer.model.formula_text import can_be_added, weighted_sum
from explorer.model.formulas import Formula
from explorer.model.instance import Instance, constraints_of, places_in, unpriced, with_rules
from explorer.model.rules import refuse_conflicts
from explorer.model.walking import Walk


class FormulaTerm(NamedTuple):
    """What an arc adds to a link, from the values at its tail."""

    arc: int
    row: int
    formula: Formula


def grouped(terms: Iterable[FormulaTerm]) -> dict[tuple[int, Formula], list[int]]:
    """The arcs of each row and formula."""
    # By text, since hashing a program is slow.
    found: dict[tuple[int, str], tuple[Formula, list[int]]] = {}
    for arc, row, formula in terms:
        found.setdefault((row, formula.text), (formula, []))[1].append(arc)
    return {(row, formula): arcs for (row, _), (formula, arcs) in found.items()}


def terms_along(walk: Walk, arcs: Sequence[int], terms: Sequence[FormulaTerm]) -> Iterator[tuple[int, float]]:
    """The row and the amount of each formula that the path meets. `terms` are in the order of their arcs."""
    for step, arc in enumerate(arcs if terms else ()):
        for _, row, formula in terms[bisect_left(terms, (arc,)) : bisect_left(terms, (arc + 1,))]:
            yield row, formula.charge([values[step] for values in walk.values])


def refuse_unpriceable(instance: Instance, terms: Sequence[FormulaTerm], lower: float, upper: float) -> None:
    """Of one link. Its most makes pricing charge the formulas, and its least makes pricing pay them."""
    constraints, places, groups = constraints_of(instance), places_in(instance), grouped(terms)
    for key in (key for key, each in constraints.maps.items() if callable(each)):
        raise InputError(
            f"a formula cannot be checked after a Python callable, which is at {places.use(*key)}; "
            "give that as points or a formula"
        )
    for (_, formula), arcs in groups.items():
        if not can_be_added(formula):
            raise InputError(f"{places.arc(arcs[0])}: the formula is nested too deeply")
    for sign in (sign for sign, end in ((1.0, upper), (-1.0, lower)) if math.isfinite(end)):
        charges: dict[int, Formula] = {}
        for (_, formula), arcs in groups.items():
            charges |= dict.fromkeys(arcs, weighted_sum([(sign, formula)]))
        try:
            refuse_conflicts(
                constraints._replace(rules=constraints.rules._replace(arc_charges=charges)),
                places,
                [constraints.sink],
            )
        except InputError as error:
            why = "its range has a least, so pricing needs minus its formulas too; at " * (sign < 0)
            raise InputError(why + str(error).replace(", charge: ", ": ", 1)) from None


class LinkCharges:
    """One network as pricing sees it, but for the arcs' costs."""

    def __init__(self, instance: Instance, terms: Sequence[FormulaTerm]) -> None:
        self._instance, self._rows = instance, sorted({term.row for term in terms})
        own = constraints_of(instance).rules.arc_charges
        # Arcs with the same charge and the same formulas get one new charge.
        self._alike: dict[object, tuple[list[FormulaTerm], list[int]]] = {}
        for arc, found in groupby(terms, lambda term: term.arc):
            listed = list(found)
            key = id(own.get(arc)), *((row, id(formula)) for _, row, formula in listed)
            self._alike.setdefault(key, (listed, []))[1].append(arc)
        self._last: tuple[object, Instance] = None, instance

    def under(self, duals: Floats, free: bool) -> Instance:
        """With `free`, nothing else costs. While the links' duals stay, so does the prepared network."""
        if (key := (free, duals[self._rows].tolist())) != self._last[0]:
            self._last = key, self._charged(unpriced(self._instance) if free else self._instance, duals)
        return self._last[1]

    def _charged(self, instance: Instance, duals: Floats) -> Instance:
        own, added = constraints_of(instance).rules.arc_charges, dict[int, Formula]()
        for terms, arcs in self._alike.values():
            if parts := [(-duals.item(row), formula) for _, row, formula in terms if duals[row]]:
                first = [(1.0, own[arcs[0]])] if arcs[0] in own else []
                added |= dict.fromkeys(arcs, weighted_sum(first + parts))
        return with_rules(instance, arc_charges={**own, **added}) if added else instance
