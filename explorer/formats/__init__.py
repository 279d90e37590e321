"""Networks from files, recognised by their content, and back to JSON."""

from pathlib import Path
from typing import Any

import msgspec

from explorer.formats import orlib, strict_json
from explorer.formats.text import File, naming, read_text
from explorer.model.document import Document, draft, from_document, to_document
from explorer.model.instance import Instance

__all__ = ["dumps", "from_document", "read", "to_document"]


def read(path: File, *, encoding: str | None = None, **options: Any) -> Instance:
    """Read a network in any of the formats of docs/input.md."""
    with naming(path):
        text = read_text(path, encoding)
        found = orlib.parse(text) if orlib.HEADER.match(text) else draft(strict_json.decode(text, Document))
        return found.build(Path(path).stem, **options)


def dumps(instance: Instance) -> str:
    """JSON that `read` turns back into the same instance, with a line per node and per arc."""
    encode = msgspec.json.Encoder().encode
    entries = []
    for key, value in to_document(instance).items():
        if key in ("nodes", "arcs") and value:
            content = b"[\n  " + b",\n  ".join(map(encode, value)) + b"\n ]"
        else:
            content = encode(value)
        entries.append(b" " + encode(key) + b": " + content)
    return (b"{\n" + b",\n".join(entries) + b"\n}\n").decode()
