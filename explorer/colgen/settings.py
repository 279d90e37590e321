"""How to generate columns: the pricing schedule and the limits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, NamedTuple, cast

from explorer.model.errors import InputError, unknown
from explorer.model.options import ALGORITHMS, NAMES, PROJECTING, REFINING, Options, flag
from explorer.model.own_rules import OWN_RULES, OwnRule, RulesByOption

LADDER = ("beam", "exact")
"""What `auto` stands for."""
MOST_COLUMNS = 200
"""For each network and iteration, unless `columns` says otherwise or the master is estimated."""
_BRANCH_TIME = 10.0
_PATHS = 30
"""How many paths a search returns, for the task-disjoint ones among them."""
_KEYS = [
    "from",
    *(
        name.replace("_", "-")
        for name in NAMES
        if name not in ("k_best", "below", "one_per_set", "front", "via", "in_order")
    ),
]
"""Pricing must see every path, so a stage cannot ask another question."""


class Stage(NamedTuple):
    text: str
    """Without its from=."""
    options: Options
    start: int | None
    """The iteration at which it takes over; None: when the stage before it stalls."""


HEURISTIC = Stage("apd-nd", Options.of("apd-nd", paths=_PATHS), None)
BEAM = HEURISTIC._replace(text="beam")
"""Its options serve the networks that a beam cannot search."""
CRUDE = Stage("apd-nd dominance=", Options.of("apd-nd", paths=_PATHS, dominance=[]), None)
"""On an elementary network it is many times faster, and its paths far dearer."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """docs/colgen.md has the meanings."""

    pricing: str | Sequence[str] = "auto"
    lp_only: bool = False
    columns: int | None = None
    time_limit: float | None = None
    max_iterations: int | None = None
    mip_time: float = 10.0
    branch_time: float | None = None
    threads: int | None = None
    fresh_cells: bool = False
    plain_duals: bool = False
    no_cuts: bool = False
    rules: RulesByOption = ()
    """The functions behind the stages' select= and dominates=, which are only text."""

    @classmethod
    def of(cls, rules: RulesByOption = (), /, **given: Any) -> "Settings":
        """Build from users' keywords, refusing unknown ones. None means "not given"."""
        names = [*(each.name for each in fields(cls) if each.name != "rules"), *OWN_RULES]
        for name in given:
            if name not in names:
                raise InputError(unknown("option", name, names))
        for name in ("mip_time", "branch_time"):
            if given.get("lp_only") and given.get(name) is not None:
                raise InputError(f"{flag(name)} does not apply with --lp-only")
        given = {name: value for name, value in given.items() if value is not None}
        own = {option: OwnRule.of(given.pop(option), option) for option in OWN_RULES if option in given}
        pricing = _joined(given.pop("pricing", "auto"))
        for option, rule in own.items():
            stage = stage_of(OWN_RULES[option])
            if not stage.search(pricing):
                raise InputError(
                    f"{flag(option)} is for a stage of {OWN_RULES[option]}, and --pricing has none"
                )
            pricing = stage.sub(rf"\g<0> {option}=" + rule.text.replace("\\", r"\\"), pricing)
        return cls(pricing=pricing, rules=(*rules, *own.items()), **given)

    def __post_init__(self) -> None:
        for name in ("columns", "max_iterations", "threads", "time_limit", "mip_time", "branch_time"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(name, value))
        for name in ("lp_only", "fresh_cells", "plain_duals", "no_cuts"):
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"{flag(name)} must be True or False, not {value!r}")
        object.__setattr__(self, "pricing", _joined(self.pricing))
        refines = any(stage.options.algorithm in REFINING for stage in self.stages())
        if self.fresh_cells and not refines:
            raise InputError("--fresh-cells does not apply, since no stage of --pricing is ADBS")

    @property
    def tree_time(self) -> float:
        """The seconds that the tree gets, within the time limit."""
        return (self.time_limit or _BRANCH_TIME) if self.branch_time is None else self.branch_time

    def given(self) -> dict[str, Any]:
        """What differs from the defaults, as JSON values; `Settings.of(**given)` restores them."""
        values = ((each, getattr(self, each.name)) for each in fields(self) if each.name != "rules")
        return {each.name: value for each, value in values if value != each.default}

    def stages(self) -> list[Stage]:
        stages = []
        for text in str(self.pricing).split("; "):
            try:
                stages += _parse(text, self.rules)
            except InputError as error:
                raise InputError(f"--pricing {text!r}: {error}") from None
        if stages[0].start:
            raise InputError(f"--pricing: the first stage starts at iteration 0, not from={stages[0].start}")
        starts = [stage.start for stage in stages if stage.start is not None]
        if starts != sorted(set(starts)):
            raise InputError(f"--pricing: the stages' from= iterations must rise, and they are {starts}")
        return stages


def stage_of(algorithm: str) -> re.Pattern[str]:
    """Finds where such a stage begins."""
    return re.compile(rf"(?:^|;) *{algorithm}(?= |;|$)")


def _joined(pricing: object) -> str:
    parts = [pricing] if isinstance(pricing, str) else pricing
    if not isinstance(parts, list | tuple) or not all(isinstance(part, str) for part in parts):
        raise InputError(f"--pricing must be text or a list of texts, not {pricing!r}")
    return "; ".join(filter(None, (" ".join(stage.split()) for part in parts for stage in part.split(";"))))


def _checked(name: str, value: Any) -> float:
    whole = "time" not in name
    kind: type = Integral if whole else Real
    if isinstance(value, bool) or not isinstance(value, kind) or not whole <= cast(float, value) < 1e9:
        wanted = "a whole number, 1 or more" if whole else "a number of seconds, 0 or more"
        raise InputError(f"{flag(name)} must be {wanted}, not {value!r}")
    return (int if whole else float)(cast(float, value))


def _parse(text: str, rules: RulesByOption = ()) -> list[Stage]:
    """An algorithm, then its options as KEY=VALUE. A value runs to the next key, so it may hold spaces."""
    algorithm, *pairs = re.split(r" (?=[\w-]+=|(?:bound-filter|finish|presplit)(?: |$))", text)
    if algorithm not in (*ALGORITHMS, "beam", "exact"):
        hint = '; options go as KEY=VALUE, stages apart by ";"' if re.search("[ ,:]", algorithm) else ""
        raise InputError(unknown("algorithm", algorithm, [*ALGORITHMS, "beam", "exact"]) + hint)
    given: dict[str, Any] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if key.replace("_", "-") not in _KEYS:
            raise InputError(unknown("option", key, _KEYS))
        name = key.replace("-", "_")
        if name in given:
            raise InputError(f"{key} is given twice")
        given[name] = _value(name, value) if equals else True
    given |= {option: rule for option, rule in rules if given.get(option) == rule.text}
    start = given.pop("from", None)
    if start is not None and not (isinstance(start, int) and start >= 0):
        raise InputError(f"from must be the number of an iteration, not {start!r}")
    if algorithm == "auto":
        if given:
            raise InputError("auto takes no option but from=; write out its stages to change them")
        first, *others = (stage for rung in LADDER for stage in _parse(rung))
        return [first._replace(start=start), *others]
    if algorithm == "beam":
        if given:
            raise InputError("beam takes no option but from=")
        return [BEAM._replace(start=start)]
    # Section 4.3.4: one subgradient step per iteration of the master.
    defaults = {"paths": _PATHS} | ({"max_iterations": 1} if algorithm in PROJECTING else {})
    options = Options.of("auto" if algorithm == "exact" else algorithm, **defaults | given)
    return [Stage(" ".join([algorithm, *(p for p in pairs if not p.startswith("from="))]), options, start)]


def _value(name: str, text: str) -> object:
    if name in ("dominance", "relax"):
        return [each.strip() for each in text.split(",") if each.strip()]
    for kind in () if name == "name" else (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
