"""Algorithms × options."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, TypeAlias

from explorer.model.errors import InputError, listing, unknown
from explorer.model.options import ALGORITHMS, NAMES, Options, applies, flag
from explorer.model.own_rules import OWN_RULES

Axes: TypeAlias = Mapping[str, Sequence[Any]]
"""Each option's values. None stands for its default."""

VARIANTS = tuple(name for name in ALGORITHMS if name != "auto")
"""What `all` stands for."""


def combinations(axes: Axes) -> Iterator[dict[str, Any]]:
    for values in product(*axes.values()):
        yield {name: value for name, value in zip(axes, values, strict=True) if value is not None}


def variants(algorithms: Sequence[str], axes: Axes) -> list[Options]:
    """Each algorithm takes the options that apply to it. One that applies to none of them is an error."""
    names = [each for name in algorithms for each in (VARIANTS if name == "all" else [name])]
    for option in axes:
        if option not in NAMES:
            raise InputError(unknown("option", option.replace("_", "-"), (flag(each)[2:] for each in NAMES)))
    found: dict[Options, None] = {}
    used: set[str] = set()
    for name, given in product(names, combinations(axes)):
        chosen = {option: value for option, value in given.items() if applies(option, name, given)}
        if axes.keys() & OWN_RULES and not chosen.keys() & OWN_RULES:
            chosen.pop("name", None)  # It is the rule's, and these runs are there to compare it with.
        found[Options.of(name, **chosen)] = None
        used.update(chosen)
    for option, values in axes.items():
        if option not in used and any(value is not None for value in values):
            raise InputError(f"{flag(option)} applies to none of {listing(dict.fromkeys(names))}")
    return list(found)
