"""The nodes or tasks that a flag names: A,B,C as in CSV, or A > B > C or [A, B, C] as commands print it."""

import csv
from collections.abc import Collection

import click

from explorer.cli.common import printable


def path_in(text: str, known: Collection[str], flag: str = "--path") -> list[str]:
    """An id may hold a comma or a > itself, so the reading that names only known nodes is taken."""
    try:
        (by_commas,) = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        by_commas = []
    if len(by_commas) > 1 and all(node in known for node in by_commas):
        return by_commas
    text = text.strip()
    listed = text[1:-1] if text[:1] + text[-1:] == "[]" else ""
    if nodes := _as_printed(text, ">", known) or _as_printed(listed, ",", known):
        if len(nodes) == 1 and flag == "--path":  # as when the shell has taken > for itself
            raise click.BadParameter("give two nodes or more, in quotes: 'A > B'", param_hint="--path")
        return nodes
    # Some node is unknown. The likeliest reading lets the error say which.
    if " > " in text or (">" in text and len(by_commas) == 1):
        return _pieces(text, ">")
    if listed:
        return _pieces(listed, ",")
    if not by_commas:
        hint = 'put an id that holds a comma, a quote or a line break in double quotes, and write " as ""'
        raise click.BadParameter(hint, param_hint=flag)
    return by_commas


def _pieces(text: str, separator: str) -> list[str]:
    return [piece.strip() for piece in text.split(separator)]


def _as_printed(text: str, separator: str, known: Collection[str]) -> list[str] | None:
    """The known nodes that print as this text, wherever it was wrapped."""
    exact = {separator.join(_pieces(printable(node), separator)): node for node in known}
    respaced = {" ".join(name.split()): node for name, node in exact.items()}
    given, longest = _pieces(text, separator), 1 + max((name.count(separator) for name in exact), default=0)
    readings: dict[int, list[str]] = {0: []}
    for end in range(1, len(given) + 1):
        for start in range(max(end - longest, 0), end):
            name = separator.join(given[start:end])
            if start in readings and (node := exact.get(name) or respaced.get(" ".join(name.split()))):
                readings[end] = [*readings[start], node]
    return readings.get(len(given))
