"""Checks plain dicts and lists against msgspec types, and words what is wrong with them."""

import re
from typing import Any, TypeVar

import msgspec

from explorer.model.errors import InputError, unknown

T = TypeVar("T")

_WORDS = {
    "array": "a list",
    "bool": "true or false",
    "float": "a number",
    "int": "an integer",
    "object": "an object",
    "str": "text",
}


def conform(value: object, kind: type[T], place: str = "") -> T:
    """`value` as a `kind`, with nothing coerced."""
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise mismatch(error, kind, place) from None
    except (OverflowError, SystemError):
        raise InputError("a number is out of range") from None
    except UnicodeError:
        raise InputError("a key is not valid Unicode") from None


def mismatch(error: msgspec.ValidationError, kind: type, place: str = "") -> InputError:
    """msgspec's complaint as ours: the place first, and the nearest known key for an unknown one."""
    parts = re.fullmatch(r"(.*) - at (?:`key` in )?`\$\.?([^`]*)`", str(error), re.DOTALL)
    cause, path = parts.groups() if parts else (str(error), "")
    if key := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        cause = unknown("key", key[1], _keys_at(kind, path))
    elif key := re.fullmatch(r"Object missing required field `(.*)`", cause):
        cause = f"the key {key[1]!r} is missing"
    else:
        cause = re.sub(r"`([\w |]+)`", _in_words, cause[0].lower() + cause[1:])
    return InputError(f"{place or path or 'top level'}: {cause}")


def _in_words(types: re.Match[str]) -> str:
    return " or ".join(_WORDS.get(name, name) for name in types[1].split(" | "))


def _keys_at(kind: type, path: str) -> list[str]:
    struct = _struct(msgspec.inspect.type_info(kind))
    for key in re.findall(r"[A-Za-z_]\w*", path):
        struct = _struct(next(field.type for field in struct.fields if field.encode_name == key))
    return [field.encode_name for field in struct.fields]


def _struct(info: Any) -> Any:
    """The struct that a type holds, through any lists, dicts and unions."""
    if info is None or isinstance(info, msgspec.inspect.StructType):
        return info
    inner = getattr(info, "types", None) or [getattr(info, "item_type", getattr(info, "value_type", None))]
    return next(filter(None, map(_struct, inner)), None)
