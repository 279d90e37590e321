"""How to solve: the algorithms, and which option applies to which."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from explorer.model.errors import InputError, listing, unknown
from explorer.model.own_rules import OWN_RULES, OwnRule

REFINING = ("adbs", "adbs-i", "adbs-d", "adbs-l")
PROJECTING = ("apd-l", "apd-lnd", "ns")
ALGORITHMS = ("auto", "apd", "apd-nd", "apd-b", *REFINING, *PROJECTING)
DEFAULT = "default"
"""`adbs-l` within a budget of work, and then `auto`."""
EXACT = ("auto", "apd", "apd-b", "adbs", "adbs-l")

CHOICES = {
    "multipliers": ("node", "arc"),
    "strategy": ("1", "2", "3a", "3b", "3c"),
    "step_rule": ("harmonic", "per-resource", "normalised"),
}
_ALSO = dict.fromkeys(("gap", "lagrangian_steps", "node_gap"), ("adbs-d", "bound_filter"))
_ALSO["finish"] = ("adbs", "select")
"""The options that apply to another algorithm only together with another option."""
_APPLIES = {
    "gap": ("auto", "apd-b", "adbs-l"),
    "k_best": EXACT,
    "below": EXACT,
    "one_per_set": EXACT,
    "front": EXACT,
    "dominance": ("apd-nd",),
    "arcs_per_node": ("adbs", "adbs-i", "adbs-d"),
    "delta": ("adbs-d",),
    "bound_filter": ("adbs-d",),
    "finish": ("adbs-i", "adbs-d"),
    "lagrangian_steps": ("adbs-l",),
    "node_gap": ("adbs-l",),
    "presplit": REFINING,
    **{option: (algorithm,) for option, algorithm in OWN_RULES.items()},
    **dict.fromkeys(("relax", "multipliers", "strategy", "step", "step_rule"), PROJECTING),
}
_WHOLE = dict.fromkeys(("max_iterations", "max_labels", "paths", "k_best", "arcs_per_node"), 1)
_WHOLE["lagrangian_steps"] = 0
_RIVALS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("k_best", "below"), ("front", "paths", "gap", "node_gap", *OWN_RULES)
)
_RIVALS["front"] = ("paths", "gap", "node_gap", *OWN_RULES)
"""An exact list of paths goes with no other list, and with no search that may stop short."""
_RIVALS["select"] = ("arcs_per_node",)
_REAL = {"time_limit": 0, "gap": 0, "node_gap": 0, "step": 0, "delta": -math.inf, "below": -math.inf}
_MOST = 2**31 - 2**20


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """None and False mean "not given". docs/solving.md has the meanings and the defaults."""

    algorithm: str = DEFAULT
    time_limit: float | None = None
    max_iterations: int | None = None
    max_labels: int | None = None
    gap: float | None = None
    paths: int | None = None
    k_best: int | None = None
    below: float | None = None
    one_per_set: bool = False
    front: str | None = None
    via: Sequence[str] | None = None
    """The nodes, as text."""
    in_order: bool = False
    dominance: Sequence[str] | None = None
    arcs_per_node: int | None = None
    delta: float | None = None
    bound_filter: bool = False
    finish: bool = False
    lagrangian_steps: int | None = None
    node_gap: float | None = None
    presplit: bool = False
    relax: Sequence[str] | None = None
    multipliers: str | None = None
    strategy: str | None = None
    step: float | None = None
    step_rule: str | None = None
    select: OwnRule | None = None
    dominates: OwnRule | None = None
    name: str | None = None

    @classmethod
    def of(cls, algorithm: str = DEFAULT, **given: Any) -> "Options":
        """Build from users' keywords, refusing unknown ones."""
        for name in given:
            if name not in NAMES:
                raise InputError(unknown("option", name, NAMES))
        return cls(algorithm=algorithm, **given)

    def __post_init__(self) -> None:
        if self.algorithm not in (*ALGORITHMS, DEFAULT):
            raise InputError(unknown("algorithm", self.algorithm, ALGORITHMS))
        given = self.keywords()
        for name, value in given.items():
            if not applies(name, self.algorithm, given):
                also = f", and {_ALSO[name][0]} with {flag(_ALSO[name][1])}" if name in _ALSO else ""
                others = listing(_APPLIES[name]) + also
                raise InputError(
                    f"{flag(name)} does not apply to {first_of(self.algorithm)}; it is for {others}"
                )
            object.__setattr__(self, name, _checked(name, value))
            for rival in _RIVALS.get(name, ()):
                if getattr(self, rival):
                    raise InputError(f"give {flag(name)} or {flag(rival)}, not both")
        if self.via and not self.in_order:
            object.__setattr__(self, "via", tuple(dict.fromkeys(self.via)))
        if self.in_order and not self.via:
            raise InputError("--in-order is the order of the stops that --via names, and needs those too")
        if self.one_per_set and self.below is None:
            raise InputError("--one-per-set thins the list that --below gives, and needs that too")

    def keywords(self) -> dict[str, Any]:
        """The options that were set; `Options.of(algorithm, **keywords)` restores them."""
        values = ((name, getattr(self, name)) for name in NAMES)
        return {name: value for name, value in values if value is not None and value is not False}

    def given(self) -> dict[str, Any]:
        """The same as JSON values, in which a user's rule is only its text."""
        return self.keywords() | {option: rule.text for option, rule in self.own_rules().items()}

    def own_rules(self) -> dict[str, OwnRule]:
        return {option: rule for option in OWN_RULES if (rule := getattr(self, option))}

    @property
    def is_exact(self) -> bool:
        return self.algorithm in EXACT and (self.finish or not self.own_rules())

    @property
    def run_name(self) -> str | None:
        """What stands for the algorithm in the answer. A run with a user's rule must not pass for ours."""
        rule = self.select or self.dominates
        return self.name or (f"{self.algorithm}:{rule.name}" if rule else None)


NAMES = tuple(each.name for each in fields(Options) if each.name != "algorithm")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def first_of(algorithm: str) -> str:
    """The algorithm that a run begins with."""
    return "adbs-l" if algorithm == DEFAULT else algorithm


def applies(name: str, algorithm: str, given: Mapping[str, Any]) -> bool:
    also = name in _ALSO and algorithm == _ALSO[name][0] and bool(given.get(_ALSO[name][1]))
    return also or first_of(algorithm) in _APPLIES.get(name, ALGORITHMS)


def _checked(name: str, value: Any) -> object:
    if name in CHOICES:
        if str(value) not in CHOICES[name]:
            raise InputError(f"{flag(name)}: {unknown('value', value, CHOICES[name])}")
        return str(value)
    if name in _WHOLE:
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not _WHOLE[name] <= int(value) <= _MOST
        ):
            wanted = f"a whole number from {_WHOLE[name]} to {_MOST:,}"
            raise InputError(f"{flag(name)} must be {wanted}, not {value!r}")
        return int(value)
    if name in _REAL:
        finite = isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e300  # type: ignore[operator]
        if not finite or value < _REAL[name]:
            wanted = "a finite number" + (", 0 or more" if _REAL[name] == 0 else "")
            raise InputError(f"{flag(name)} must be {wanted}, not {value!r}")
        return float(value)
    if name in OWN_RULES:
        return OwnRule.of(value, name)
    if name == "name":
        if not (isinstance(value, str) and value.strip() and value.isprintable() and "," not in value):
            raise InputError(f"--name must be printable text with no comma, not {value!r}")
        if value in (*ALGORITHMS, DEFAULT, "colgen"):
            raise InputError(f"--name: {value} is one of our algorithms, for which the run would be taken")
        return value
    if name == "via":
        return tuple(map(str, value if isinstance(value, list | tuple) else [value])) or None
    if name == "front":
        if not isinstance(value, str):
            raise InputError(f"--front must be a resource's name, not {value!r}")
        return value
    if name in ("dominance", "relax"):
        names = [value] if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not all(isinstance(each, str) for each in names):
            raise InputError(f"{flag(name)} must be a list of resources' names, not {value!r}")
        return tuple(names)
    if value is not True:
        raise InputError(f"{flag(name)} must be True or False, not {value!r}")
    return True
