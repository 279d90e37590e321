"""The one place that opens a file and decodes it."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from explorer.model import limits
from explorer.model.errors import InputError, cause, notice
from explorer.system.files import belongs_to_database

File: TypeAlias = str | os.PathLike[str]
Given: TypeAlias = Any
"""A file's path, an open file, or a DataFrame."""

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@contextmanager
def naming(path: File) -> Iterator[None]:
    """Put the file's name before every input error raised inside, unless it has one."""
    try:
        yield
    except InputError as error:
        if hasattr(error, "_file"):
            raise
        error.args = (f"{os.fspath(path)}: {error}",)
        vars(error)["_file"] = path
        raise


def read_bytes(path: File) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError("this is a folder, not a file")
        if belongs_to_database(Path(path)):
            raise InputError("this is a DuckDB database or its log, not an input file; --db names a database")
        with Path(path).open("rb") as file:
            return read_open(file, os.fstat(file.fileno()).st_size)
    except OSError as error:
        raise InputError(f"cannot read the file: {cause(error)}") from None


def read_open(file: IO[Any], size: int = 0) -> bytes:
    """The rest of an open file. Text gets a byte-order mark, which settles its encoding."""
    chunks, total = list[bytes](), 0
    try:
        # A pipe has no size, so it is counted as it comes.
        while max(size, total) <= limits.MAX_FILE_BYTES and (chunk := file.read(max(size - total, 2**20))):
            if isinstance(chunk, str):
                chunk = codecs.BOM_UTF8 * (not chunks) + chunk.encode()
            chunks.append(chunk)
            total += len(chunk)
    except UnicodeError as error:
        raise InputError(f"the open file's encoding is wrong ({error}); open it in binary mode") from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read the file: {cause(error) if isinstance(error, OSError) else error}"
        ) from None
    if max(size, total) > limits.MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {limits.MAX_FILE_BYTES:,} bytes")
    return b"".join(chunks)


def decode(data: bytes, path: File, encoding: str | None = None) -> str:
    """A byte-order mark decides; then `encoding`; then UTF-16 or UTF-8 if it is that; then Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"--encoding: {chosen!r} is not a known text encoding") from None
    except UnicodeError as error:
        if marked or encoding or chosen != "utf-8":
            raise _undecodable(data, chosen, error) from None
        text = _western(data, path)
    if "\0" in text:
        raise InputError("this is not a text file: it holds NUL characters")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked(data: bytes) -> str:
    start = data[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) * 4 > len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _western(data: bytes, path: File) -> str:
    if b"\0" in data:
        raise InputError("this is not a text file, nor a Parquet file or a workbook")
    try:
        text = data.decode("cp1252")
    except UnicodeError as error:
        raise _undecodable(data, "UTF-8 or Windows-1252", error) from None
    at = next(re.finditer(r"[^\0-\x7f]", text)).start()
    word = re.findall(r"\w*$", text[max(at - 20, 0) : at])[0] + re.findall(r"^.\w*", text[at : at + 20])[0]
    notice(
        f"{os.fspath(path)} is not UTF-8, so it was read as Windows-1252, which gives {word!r}; "
        "if that is wrong, name the encoding with --encoding"
    )
    return text


def _undecodable(data: bytes, encoding: str, error: UnicodeError) -> InputError:
    line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return InputError(f"line {line}: the text is not valid {encoding}; name its encoding with --encoding")
