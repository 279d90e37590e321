"""Documents as JSON text."""

import msgspec


def json_text(document: dict[str, object]) -> str:
    """With a line per node and per arc."""
    return _indented(document, b"").decode() + "\n"


def _indented(document: dict[str, object], indent: bytes) -> bytes:
    encode = msgspec.json.Encoder(decimal_format="number").encode
    entries = []
    for key, value in document.items():
        if key in ("networks", "nodes", "arcs", "costs") and isinstance(value, list) and value:
            inner = indent + b"  "
            lines = (_indented(each, inner) for each in value) if key == "networks" else map(encode, value)
            content = b"[\n" + inner + (b",\n" + inner).join(lines) + b"\n" + indent + b" ]"
        else:
            content = encode(value)
        entries.append(indent + b" " + encode(key) + b": " + content)
    return b"{\n" + b",\n".join(entries) + b"\n" + indent + b"}"
