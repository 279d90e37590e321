"""What the other columns' names say: a bound, a window, a service time, or nothing that adds up."""

import difflib
from collections.abc import Iterable
from string import digits

from explorer.formats.units import is_time, unit_of_column
from explorer.model.names import key, split_words, without_unit, words


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LABELS = _set("id no arc arcid edge edgeid index indexlevel0 key unnamed0 name") | {""}
_DESCRIPTIONS = _set(
    "gid fid osmid sourceosm targetosm ref lanes maxspeed maxspeedforward maxspeedbackward speedkph width "
    "estwidth oneway reversed bearing grade gradeabs x1 y1 x2 y2 geometry geom thegeom streetcount elevation "
    "timezone zip phone"
)
AXES = (
    ("x", "y"),
    ("xcoord", "ycoord"),
    ("coordx", "coordy"),
    *((x, y) for x in ("lon", "lng", "long") for y in ("lat",)),
    ("longitude", "latitude"),
)
POINTS = _set("pos position coords coordinates location xy")
_SERVICE = _set("service servicetime serviceduration dwell dwelltime handlingtime processingtime")
LOADS = _set("load demand capacity")
TIMES = _set("time t date arrival start arrivaltime starttime hours") | {""}
"""What may stand beside `earliest` and its like in the name of a bound on the time."""

_SIDES = (
    _set("lower lb lo low min minimum earliest early open opens opening start ready release from"),
    _set("upper ub hi high max maximum latest late close closes closing end due deadline to limit"),
)
_SURE = _set("lower upper lb ub earliest latest deadline due limit")
_WINDOWS = _set("window windows timewindow timewindows tw bounds")
_OF_TIME = _set(
    "earliest early open opens opening start ready release latest late close closes closing end due deadline "
    "tw timewindow timewindows"
)
_LONG = _set("earliest latest deadline minimum maximum lower upper limit window bound")
"""The words of a bound that are long enough for a slip in them to show."""
_FILLERS = _set("window windows tw bound bounds")

_BY_COST = "leave those arcs out, or give them an infinite cost"
UNSUPPORTED = {
    **dict.fromkeys(("capacity", "budget"), "say which resource it bounds with --window RESOURCE=,COLUMN"),
    **dict.fromkeys(("required", "mandatory", "mustvisit"), "name those nodes with --via"),
    **dict.fromkeys(("request", "collect"), "pickups paired with deliveries are not supported"),
    **dict.fromkeys(("closed", "blocked", "forbidden"), _BY_COST),
}
"""Names of constraints that no column can give, with what to do."""
CLOSURES = frozenset(name for name, advice in UNSUPPORTED.items() if advice == _BY_COST)


def describes(name: str) -> bool:
    """Whether the column numbers or describes its rows, so that a path's total of it means nothing."""
    return key(name) in _LABELS or key(name) in _DESCRIPTIONS or split_words(name)[-1:] == ["id"]


def is_service(name: str) -> bool:
    return key(name) in _SERVICE or ("".join(words(name)[:-1]) in _SERVICE and is_time(unit_of_column(name)))


def bound(name: str) -> tuple[str, int] | None:
    """For a bound's column, the key of its resource ("" if it names none) and 0 for lower or 1 for upper."""
    for text in (without_unit(name), name):
        parts = [word for word in split_words(text) if word not in _FILLERS]
        for word, rest in ((parts[:1], parts[1:]), (parts[-1:], parts[:-1])):
            sides = [side for side, names in enumerate(_SIDES) if names.intersection(word)]
            # "latest start" is an upper bound, and "start max" too: a second such word only qualifies.
            if sides and not (
                word[0] in ("start", "end") and (_SIDES[0] | _SIDES[1]).intersection(rest[-1:])
            ):
                return "".join(rest), sides[0]
    return None


def surely_bounds(name: str) -> bool:
    """`deadline` can mean little else, unlike `end`."""
    return bool(_SURE.intersection(split_words(name)))


def bounds_a_time(name: str) -> bool:
    return bool(_OF_TIME.intersection(split_words(name)))


def may_be_an_event(name: str) -> bool:
    """`start` and `end_time` may say when something happens, and bound nothing."""
    return set(split_words(name)) - {"time"} <= {"start", "end", "from", "to"}


def window(name: str) -> str | None:
    """For a column of whole windows, the key of its resource ("" if it names none)."""
    parts = split_words(without_unit(name))
    if _WINDOWS.intersection(parts) and bound(name) is None:
        return "".join(word for word in parts if word not in _WINDOWS)
    return None


def near_miss(name: str, resources: Iterable[str]) -> str | None:
    """The name of a constraint that this one may be a slip for."""
    meant = ["lower", "upper", "earliest", "latest", "deadline", "ready_time", "due_date", "time_window"]
    meant += ["service_time", "demand", "t_min", "t_max", "tw_start", "tw_end"]
    others = dict.fromkeys(("until", "cutoff", "finish", "arriveby", "notafter", "tw2"), "latest")
    others |= dict.fromkeys(("notbefore", "tw1"), "earliest")
    for resource in ("_".join(words(without_unit(each))) for each in resources if each):
        others |= {key(resource) + word: f"{resource}_upper" for word in ("cap", "capacity", "budget")}
        for side in ("lower", "upper", "min", "max", "deadline", "due_date"):
            meant += [f"{resource}_{side}", f"{side}_{resource}"]
    return _nearest(name, meant) or others.get(key(name)) or mended(name)


def mended(name: str) -> str | None:
    """The name of a bound or a window that this becomes if a slip in one of its words is put right."""
    parts = split_words(without_unit(name))
    right = "_".join(_nearest(word, _LONG) or word for word in parts)
    return right if right != "_".join(parts) and (bound(right) or window(right) is not None) else None


def _nearest(name: str, meant: Iterable[str]) -> str | None:
    # Slips seldom change the first letter, and `power` is none for `lower`.
    by_key = {key(each): each for each in meant if key(each)[:1] == key(name)[:1]}
    return next((by_key[each] for each in difflib.get_close_matches(key(name), by_key, 1, 0.82)), None)


def resembles(name: str, other: str) -> bool:
    """`load1` and `load2` do not."""
    numbered = key(name) != key(other) and key(name).rstrip(digits) == key(other).rstrip(digits)
    return not numbered and difflib.SequenceMatcher(None, key(name), key(other)).ratio() >= 0.75
