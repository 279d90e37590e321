"""Refusing SQL that writes files. Without external access, DuckDB still allows it in its temporary folder."""

import re
from contextlib import suppress
from itertools import pairwise

import duckdb

from explorer.model.errors import InputError

_WRITERS = ("COPY", "EXPORT", "ATTACH")
# DuckDB's parser takes these for spaces, and its tokenizer may not.
_SPACES = re.compile("[\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]")


def refuse_writes(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    """EXPLAIN, PREPARE and WITH hide a statement's kind, so each part that may be one is parsed alone."""
    refusal = InputError("SQL cannot write or attach files here; use --csv or `explorer export`")
    if "json_execute_serialized_sql" in sql.lower():  # runs a statement that no parser has seen
        raise refusal
    for part in _suspects(_SPACES.sub(" ", sql)):
        with suppress(duckdb.ParserException):  # the word was a name
            if any(each.type.name in _WRITERS for each in connection.extract_statements(part)):
                raise refusal


def _suspects(sql: str) -> list[str]:
    """From each word that can start a writer to the end of the statement or the brackets around it."""
    text = sql.encode()  # the tokenizer counts bytes
    starts = [start for start, _ in duckdb.tokenize(sql)]
    tokens = [text[start:end].decode() for start, end in pairwise([*starts, len(text)])]
    parts = []
    for first, token in enumerate(tokens):
        if token.upper().startswith(_WRITERS):
            depth, last = 0, first
            while last < len(tokens) and not tokens[last].startswith(";"):
                depth += tokens[last].startswith("(") - tokens[last].startswith(")")
                if depth < 0:
                    break
                last += 1
            parts.append("".join(tokens[first:last]))
    return parts
