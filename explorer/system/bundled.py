"""The files that ship with the package."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """`migrations`, `queries` or `fixtures`: inside an installed package, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    inside = package / "_data" / folder
    return inside if inside.is_dir() else package.parent / folder
