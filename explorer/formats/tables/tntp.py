"""The TNTP format of the transport research networks, as a table of links."""

import re
from dataclasses import replace

from explorer.formats.options import ReadOptions
from explorer.formats.tables.ids import clean
from explorer.formats.tables.table import Table
from explorer.formats.text import File
from explorer.model import validation
from explorer.model.errors import InputError, notice
from explorer.model.names import key
from explorer.model.places import listed_nodes

_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type".split()  # noqa: SIM905
_TRAFFIC = ("capacity", "b", "power", "linktype", "type")
"""With the speeds, they say how a link's time grows with its flow, and do not add up along a path."""
_METADATA = re.compile(r"^[ \t]*<([A-Z ]+)>[ \t]*(.*?)[ \t]*$", re.MULTILINE)


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*(~.*\s*)*<(NUMBER OF|FIRST THRU)", text[:4000]))


def _without_semicolons(text: str) -> str:
    return re.sub(r"(?m);[ \t]*$", "", text)


def parse(text: str, path: File, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """The links, and the options with what the format settles."""
    top, end, body = _without_semicolons(text).partition("<END OF METADATA>")
    metadata = dict(_METADATA.findall(top))
    if not end or "NUMBER OF LINKS" not in metadata:
        raise InputError(
            "a TNTP network has <NUMBER OF LINKS> and <END OF METADATA>; is this a file of trips?"
        )
    count, first_thru = (_whole(metadata, name) for name in ("NUMBER OF LINKS", "FIRST THRU NODE"))
    validation.size(arcs=count)
    lines = [(number, line.strip()) for number, line in enumerate(body.split("\n"), top.count("\n") + 1)]
    rows = [(number, line.split()) for number, line in lines if line and line[0] != "~"]
    if len(rows) != count or not rows:
        raise InputError(f"it declares {count:,} links and has {len(rows):,}; is the file truncated?")
    header = _header([line for number, line in lines if line and number < rows[0][0]], len(rows[0][1]))
    for number, row in rows:
        if len(row) != len(header) or not (row[0] + row[1]).isdecimal() or len(row[0]) > 18:
            raise InputError(f"line {number}: expected two nodes' numbers and {len(header) - 2} values")
    if first_thru > 1:
        notice(f"{path}: the nodes below {first_thru} are zones, so links leave none of them but the source")
        sources = set(map(clean, listed_nodes(options.source)))
        rows = [(number, row) for number, row in rows if int(row[0]) >= first_thru or row[0] in sources]
        if len(sources) > 1:  # A path from one of them must not pass through another.
            rows = [
                (number, row) for number, row in rows if int(row[1]) >= first_thru or row[1] not in sources
            ]
    columns = [[row[at] for _, row in rows] for at in range(len(header))]
    named = {key(name) for name in (*(options.resources or ()), *options.limited)}
    idle = [
        name for name in header if (key(name) in _TRAFFIC or "speed" in key(name)) and key(name) not in named
    ]
    times = (name for name in header if key(name) in ("freeflowtime", "fftt", "ftime"))
    settled = replace(
        options,
        tail_column=header[0],
        head_column=header[1],
        cost_column=options.cost_column or next(times, None),
        ignore=[*(options.ignore or ()), *idle],
    )
    return Table(path, header, list(columns), [number for number, _ in rows], usual_decimal="point"), settled


def nodes(text: str) -> str:
    """A file of nodes as a plain table. Their tabs may be doubled, as the links' are."""
    return re.sub(r"(?m)^[ \t]+|(?<=\t)\t+", "", _without_semicolons(text)) if ";" in text else text


def _whole(metadata: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", value := metadata.get(name, "1")):
        raise InputError(f"<{name}>: expected a whole number, found {value[:40]!r}")
    return int(value)


def _header(comments: list[str], width: int) -> list[str]:
    for comment in reversed(comments):
        for names in (re.split(r"\t| {2,}", comment[1:]), comment[1:].split()):
            if len(names := [name.strip() for name in names if name.strip()]) == width > 2:
                return names
    if width != len(_STANDARD):
        raise InputError(f"no line that starts with ~ names the {width} columns of the links")
    return list(_STANDARD)
