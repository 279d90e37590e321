"""What each column of a table of nodes holds. One that looks like a constraint is honoured or refused."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from explorer.formats.options import ReadOptions
from explorer.formats.tables import columns, vocabulary
from explorer.formats.tables.arc_columns import ArcColumns, ignored, is_set
from explorer.formats.tables.numbers import mostly_numbers
from explorer.formats.tables.pairs import mostly_pairs
from explorer.formats.tables.table import Cell, Table, as_text, or_ignore, sample
from explorer.formats.units import is_time, unit_in_brackets, unit_of_column
from explorer.model.errors import InputError, listing, unknown
from explorer.model.names import key, matching, says_load, says_time, split_words

SIDES: tuple[Literal["lower", "upper"], ...] = ("lower", "upper")
Stated: TypeAlias = Mapping[int, tuple[str, str]]
"""By column, what the format itself says that it holds: `windows` or `use`, and of which resource."""
_ADVICE = "name the columns with --window RESOURCE=LOWER,UPPER"


class Meaning(NamedTuple):
    column: int
    kind: Literal["lower", "upper", "cost", "use", "service", "x", "y"]
    resource: int = -1
    """Its column among the arcs."""
    paired: bool = False
    """Whether each cell holds both bounds, or both coordinates."""


class NodeColumns:
    """A `separate` table, unlike a graph's nodes, was given for what it holds."""

    def __init__(
        self,
        nodes: Table,
        ids: int | None,
        arcs: ArcColumns,
        stated: Stated,
        options: ReadOptions,
        separate: bool,
    ) -> None:
        self._nodes, self._arcs, self._options = nodes, arcs, options
        self.meanings: list[Meaning] = []
        for at, (kind, name) in stated.items():
            if kind == "use":
                self.meanings.append(Meaning(at, "use", self._resource_called(name, kind)))
            else:
                self._add_window(at, self._resource_called(name, kind))
        self._has_windows = any(each.paired for each in self.meanings)
        self._chosen = self._add_chosen()
        taken = {ids, *ignored(nodes, options), *(each.column for each in self.meanings)}
        free = [at for at in range(len(nodes.header)) if at not in taken]
        free = [
            at for at in self._add_coordinates(free) if not self._describes(at) and sample(nodes.columns[at])
        ]
        # A service time goes by the windows, so they come first.
        free = [at for at in free if not self._add_bound(at)]
        free = [at for at in free if not self._add_amount(at)]
        for at in free:
            self._refuse_constraint(at)
        self._refuse_unnamed_bounds([at for at in free if mostly_numbers(nodes.columns[at])], separate)

    def _describes(self, at: int) -> bool:
        name = self._nodes.header[at]
        resource, _ = vocabulary.bound(name) or (name if matching(name, self._options.limited) else "", 0)
        return vocabulary.describes(name) and not self._arcs.named(resource)

    def _fault(self, at: int, cause: str) -> InputError:
        return InputError(f"{self._nodes.called(at)}{cause}, {or_ignore(self._nodes.header[at])}")

    def _resource_called(self, name: str, place: str) -> int:
        if not (found := self._arcs.named(name)):
            raise InputError(f"{place}: {unknown('resource', name, self._known())}")
        return found[0]

    def _known(self) -> list[str]:
        return [self._arcs.names[at] for at in self._arcs.numeric]

    def _add_window(self, at: int, resource: int) -> None:
        self.meanings += [Meaning(at, side, resource, paired=True) for side in SIDES]

    def _add_chosen(self) -> set[int]:
        """The user's columns settle their resources."""
        chosen = set()
        for name, pair in (self._options.window or {}).items():
            chosen.add(resource := columns.named(name, self._arcs.names, "--window"))
            for side, column in zip(SIDES, pair, strict=True):
                if column:
                    at = columns.named(column, self._nodes.header, "--window")
                    self.meanings.append(
                        Meaning(at, side, resource, bool(mostly_pairs(self._nodes.columns[at])))
                    )
        return chosen

    def _add_coordinates(self, free: list[int]) -> list[int]:
        by_key = {key(self._nodes.header[at]): at for at in reversed(free)}
        found = [(by_key[x], by_key[y]) for x, y in vocabulary.AXES if x in by_key and y in by_key]
        points = [at for name, at in by_key.items() if name in vocabulary.POINTS]
        found += [(at, at) for at in points if mostly_pairs(self._nodes.columns[at])]
        for x, y in found[:1]:
            self.meanings += [Meaning(x, "x", paired=x == y), Meaning(y, "y", paired=x == y)]
        axes = {by_key.get(axis) for pair in vocabulary.AXES for axis in (*pair, "z")}
        return [at for at in free if at not in axes and at not in points]

    def _add_bound(self, at: int) -> bool:
        name, cells = self._nodes.header[at], self._nodes.columns[at]
        resource, pairs = vocabulary.window(name), mostly_pairs(cells)
        bound = None if vocabulary.is_service(name) or self._is_in_minutes(name) else vocabulary.bound(name)
        if resource is None and pairs:
            on_the_clock = all(":" in f"{low}{high}" for low, high in pairs)
            resource = name if self._arcs.named(name) else "" if on_the_clock else bound and bound[0]
        if resource is None:
            if bound is None or not (mostly_numbers(cells) or self._is_meant_as_bound(name, bound[0], cells)):
                return False
            if self._has_windows and vocabulary.may_be_an_event(name):
                return True
            if (found := self._bounded(at, bound[0])) not in self._chosen:
                self.meanings.append(Meaning(at, SIDES[bound[1]], found))
        elif (found := self._bounded(at, resource)) not in self._chosen:
            self._add_window(at, found)
        return True

    def _is_in_minutes(self, name: str) -> bool:
        """`time (min)` is a lower bound only beside `time (max)`."""
        alone = sum(key(each) == key(name) for each in self._nodes.header) == 1
        return alone and key(name) in map(key, self._arcs.names) and unit_in_brackets(name, name) == "minutes"

    def _is_meant_as_bound(self, name: str, resource: str, cells: Sequence[Cell]) -> bool:
        """Of a column that does not hold numbers."""
        likely = vocabulary.surely_bounds(name) or any(
            re.search(r"\d", as_text(cell)) for cell in sample(cells)
        )
        return bool(self._arcs.named(resource)) or (resource in vocabulary.TIMES and likely)

    def _times(self) -> list[int]:
        arcs = self._arcs
        found = [at for at in arcs.numeric if says_time(arcs.names[at])]
        found = found or [at for at in arcs.numeric if is_time(unit_of_column(arcs.names[at]))]
        return found or [arcs.cost] * says_time(arcs.names[arcs.cost])

    def _bounded(self, at: int, resource: str) -> int:
        found = self._arcs.named(resource)
        if not found and resource in vocabulary.TIMES:
            found = self._times() or ([] if resource else self._arcs.numeric)
            if found and all(says_load(self._arcs.names[each]) for each in found) and self._is_of_time(at):
                raise self._fault(
                    at,
                    " is a time window, but there are no times: give the arcs a column 'time', "
                    "or say what it bounds with --window RESOURCE=LOWER,UPPER",
                )
        if len(found) == 1 or self._chosen.intersection(found):
            return min(self._chosen.intersection(found) or found)
        if found:
            raise self._fault(at, f" could bound any of {listing(self._known())}: {_ADVICE}")
        cause = (
            unknown("resource", resource, self._known())
            if resource
            else "it looks like a bound, but on no resource"
        )
        raise self._fault(at, f": {cause}; {_ADVICE}")

    def _is_of_time(self, at: int) -> bool:
        """Of a bound that names no resource. `lower` and `upper` are, beside a service time."""
        nodes = self._nodes
        served = (
            cells
            for name, cells in zip(nodes.header, nodes.columns, strict=True)
            if vocabulary.is_service(name)
        )
        return vocabulary.bounds_a_time(nodes.header[at]) or any(map(is_set, served))

    def _add_amount(self, at: int) -> bool:
        arcs, name, before = self._arcs, self._nodes.header[at], len(self.meanings)
        same = arcs.named(name)
        if columns.names_a_cost(name) or key(name) == key(arcs.table.header[arcs.cost]):
            self.meanings.append(Meaning(at, "cost"))
            same = same or [arcs.cost]
        elif vocabulary.is_service(name) and not same and mostly_numbers(self._nodes.columns[at]):
            self.meanings += [Meaning(at, "service", resource) for resource in self._served(at)]
        elif key(name) == "demand":
            loads = [each for each in arcs.numeric if key(arcs.names[each]) in vocabulary.LOADS]
            same = (
                list(dict.fromkeys([*same, *(each for each in loads if each in self._bound_ones())]))
                or loads[:1]
            )
        if key(name) != "capacity" and (
            mostly_numbers(self._nodes.columns[at]) or self._bound_ones().intersection(same)
        ):
            self.meanings += [Meaning(at, "use", resource) for resource in same]
        return len(self.meanings) > before

    def _bound_ones(self) -> set[int]:
        limited = (at for name in self._options.limited for at in self._arcs.named(name))
        return {*limited, *(each.resource for each in self.meanings if each.kind in SIDES)}

    def _served(self, at: int) -> list[int]:
        """The resource that a service time adds to, if there is one."""
        windowed = sorted({each.resource for each in self.meanings if each.kind in SIDES})
        windowed = [each for each in windowed if not says_load(self._arcs.names[each])]
        times = self._times()
        found = [each for each in times if each in self._bound_ones()] or times[:1] or windowed
        if len(found) > 1 and is_set(self._nodes.columns[at]):
            names = listing(self._arcs.names[each] for each in found)
            raise self._fault(at, f" could add to any of {names}: add it to the arcs that leave each node")
        return found[:1]

    def _refuse_constraint(self, at: int) -> None:
        name, cells = self._nodes.header[at], self._nodes.columns[at]
        if key(name) in vocabulary.UNSUPPORTED and is_set(cells):
            raise self._fault(at, f" looks like a constraint: {vocabulary.UNSUPPORTED[key(name)]}")
        pairs = mostly_pairs(cells)
        meant = vocabulary.near_miss(name, self._known())
        if (
            meant
            and key(name) not in ("demand", "servicetime")
            and (pairs or mostly_numbers(cells) or ":" in str(cells))
        ):
            raise self._fault(at, f" is not understood; did you mean {meant!r}? Rename it")
        if pairs and self._known() and _in_order(*zip(*pairs, strict=True)):
            raise self._fault(at, f" looks like a window: give it as --window RESOURCE={name},{name}")

    def _refuse_unnamed_bounds(self, unread: list[int], separate: bool) -> None:
        nodes, bounds = self._nodes, [each for each in self.meanings if each.kind in SIDES]
        for bound in bounds:
            alone = not any(each.resource == bound.resource and each.kind != bound.kind for each in bounds)
            resource = self._arcs.names[bound.resource]
            for at in unread if alone and bound.resource not in self._chosen else ():
                beside = at == bound.column + (1 if bound.kind == "lower" else -1)
                ordered = beside and _in_order(*(nodes.columns[each] for each in sorted((at, bound.column))))
                if (separate and ordered) or key(resource) in split_words(nodes.header[at]):
                    raise self._fault(at, f" may be the other bound of {resource!r}: {_ADVICE}")
        if bounds or not separate or self._chosen:
            return
        named = [
            at for at in unread if any(key(each) in split_words(nodes.header[at]) for each in self._known())
        ]
        windows = any(
            b == a + 1 and _in_order(nodes.columns[a], nodes.columns[b]) for a, b in pairwise(unread)
        )
        if unread and (named or windows or not self.meanings):
            names = listing(repr(nodes.header[at]) for at in unread)
            raise InputError(
                f"none of the columns {names} is named like a bound, "
                f"such as time_lower or time_upper: {_ADVICE}, or leave them out with --ignore"
            )


def _in_order(lower: Sequence[Cell], upper: Sequence[Cell]) -> bool:
    """Whether no row has the first above the second, as far as plain numbers tell."""
    for low, high in zip(lower[:1000], upper, strict=False):
        try:
            if float(as_text(low)) > float(as_text(high)):
                return False
        except ValueError:
            continue
    return True
