"""JSON into msgspec types, refusing a repeated key instead of keeping its last value."""

import json
import re
from collections import Counter
from typing import Any, TypeVar

import msgspec

from explorer.formats.schema import conform, mismatch
from explorer.model import limits
from explorer.model.errors import InputError
from explorer.model.fixed import from_text

T = TypeVar("T")

_TOKEN = re.compile(r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]')


def decode(text: str, kind: type[T] = object) -> T:  # type: ignore[assignment]
    """Decode as `kind`, by default plain dicts and lists.

    Give the optional fields of a struct the default UNSET, or every file is parsed twice.
    """
    try:
        try:
            value = msgspec.json.Decoder(kind, float_hook=from_text).decode(text)
        except msgspec.ValidationError as error:
            raise mismatch(error, kind) from None
        except (msgspec.DecodeError, UnicodeError):
            return conform(_parse(text), kind)
        # Every key has its colon, so a dropped key shows as a colon fewer when encoded again.
        if "\\u003" in text or msgspec.json.encode(value).count(b":") != text.count(":") or _defaults(kind):
            _parse(text)
    except RecursionError:
        raise InputError(f"the nesting is past the limit of {limits.MAX_NESTING} levels") from None
    return value


def _defaults(kind: type) -> bool:
    """Whether decoding fills in a key, whose colon could hide a dropped one."""
    schema = msgspec.json.encode(msgspec.json.schema(kind, schema_hook=lambda _: {"type": "object"}))
    return b'"default":' in schema


def _parse(text: str) -> Any:
    """The slow way, which knows lines and columns, and the NaN and Infinity that Python writes."""

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(merged := dict(pairs)) < len(pairs):
            raise _repeated_key(text)
        return merged

    try:
        return json.loads(text, object_pairs_hook=distinct, parse_int=_integer, parse_float=from_text)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            cause = "the JSON stops before it is complete; is the file truncated?"
        else:
            found = text[error.pos : error.pos + 20].partition("\n")[0]
            cause = f"not valid JSON at {found!r} ({error.msg[0].lower()}{error.msg[1:].removesuffix(' at')})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None


def _integer(digits: str) -> int:
    if len(digits) > limits.MAX_DIGITS:
        raise InputError(f"the number {digits[:20]}... is out of range")
    return int(digits)


def _repeated_key(text: str) -> InputError:
    objects: list[Counter[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            objects.append(Counter())
        elif token[0] == "}":
            objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            objects[-1][key] += 1
            if objects[-1][key] > 1:
                break
    line, column = text.count("\n", 0, token.start()) + 1, token.start() - text.rfind("\n", 0, token.start())
    return InputError(f"line {line}, column {column}: the key {key!r} is repeated in one object")
