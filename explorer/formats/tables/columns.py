"""The columns that a table must have, found by their names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from explorer.formats.options import ReadOptions
from explorer.formats.tables.table import Cell, as_text
from explorer.model.errors import InputError, listing, unknown
from explorer.model.names import key, matching, without_unit, words

HEADER_ROWS = 100
"""How far down a header is looked for."""


def _ends(words: str) -> list[str]:
    forms = ("{}", "{}node", "{}id", "{}nodeid", "node{}")
    return [form.format(word) for word in words.split() for form in forms]


# A later group of names counts only when no column has an earlier one.
_NAMES = {
    "tail": [_ends("tail from"), _ends("source src origin"), [*_ends("start init"), "u", "i", "node1"]],
    "head": [
        _ends("head to"),
        _ends("target dst dest destination"),
        [*_ends("end sink term"), "v", "j", "node2"],
    ],
    "cost": [["cost"], ["costs", "arccost", "edgecost"], ["weight", "reducedcost", "price"]],
    "id": [
        ["id", "node", "nodeid"],
        ["name", "nodename", "vertex", "label"],
        ["osmid"],
        ["index", "unnamed0", "indexlevel0"],
    ],
    "customer": [["customer", "customerid", "custno", "cust"], ["id", "node", "nodeid"]],
    "dual": [["dual", "duals", "dualvalue"], ["profit", "prize", "price", "pi", "value"]],
    "task": [["task", "taskid"], ["trip", "tripid", "flight", "flightid"], ["id"], ["name"]],
    "start": [["start", "starttime"], ["departure", "departuretime", "departs", "dep"]],
    "end": [["end", "endtime"], ["arrival", "arrivaltime", "arrives", "arr", "finish"]],
    "from": [["from"], ["origin", "fromstop"]],
    "to": [["to"], ["destination", "tostop"]],
}


def names_a_cost(name: str) -> bool:
    return words(without_unit(name)) in (["cost"], ["costs"], ["node", "cost"], ["visit", "cost"])


def named(name: str, header: Sequence[str], flag: str) -> int:
    found = matching(name, header)
    if not found:
        raise InputError(f"{flag}: {unknown('column', name, filter(None, header))}")
    if len(found) > 1:
        raise InputError(f"{flag}: {len(found)} columns are named {name!r}; rename one")
    return found[0]


@dataclass(frozen=True)
class Roles:
    """The columns that a table must have, each with the name that the user gave it, if any."""

    given: dict[str, str | None]

    @classmethod
    def of_arcs(cls, options: ReadOptions) -> "Roles":
        return cls({"tail": options.tail_column, "head": options.head_column, "cost": options.cost_column})

    @classmethod
    def of_nodes(cls, options: ReadOptions) -> "Roles":
        return cls({"id": options.id_column})

    def score(self, row: Sequence[Cell]) -> tuple[int, int]:
        """How much a row looks like the header: the roles that it names, then its filled cells."""
        names = [as_text(cell) for cell in row[:1000]]
        return sum(bool(self.candidates(role, names)) for role in self.given), sum(map(bool, names))

    def header_row(self, rows: Iterable[Sequence[Cell]]) -> tuple[tuple[int, int], int]:
        """The best score and its row. The first row that names every role wins, if it has company."""
        best = (0, 0), 0
        for at, row in zip(range(HEADER_ROWS), rows, strict=False):
            score = self.score(row)
            if score[0] == len(self.given) and score[1] > 1:
                return score, at
            if score > best[0]:
                best = score, at
        return best

    def find(self, header: Sequence[str]) -> dict[str, int]:
        """The position of each role's column."""
        found = {role: named(name, header, f"--{role}-column") for role, name in self.given.items() if name}
        for role in self.given:
            if role in found:
                continue
            others = ["" if at in found.values() else name for at, name in enumerate(header)]
            candidates = self.candidates(role, others)
            if not candidates:
                in_python = " (weight= in Python)" * (role == "cost")
                raise InputError(
                    f"no column is the {role}: name it with --{role}-column{in_python}; "
                    f"there are: {listing(map(repr, filter(None, header)))}"
                )
            if len(candidates) > 1:
                names = listing(repr(header[at]) for at in candidates)
                raise InputError(f"the {role} could be any of {names}: choose with --{role}-column")
            found[role] = candidates[0]
        if "tail" in found and found["tail"] == found.get("head"):
            raise InputError("--tail-column and --head-column name the same column")
        return found

    def lacks_id(self, header: Sequence[str]) -> bool:
        """Whether an index without a name must serve as the nodes' ids."""
        return "id" in self.given and not self.candidates("id", header)

    def candidates(self, role: str, header: Sequence[str]) -> list[int]:
        if name := self.given[role]:
            return matching(name, header)
        keys = [key(name) for name in header]
        groups = ([at for at, each in enumerate(keys) if each in names] for names in _NAMES[role])
        return next(filter(None, groups), [])
