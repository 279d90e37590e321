"""The libraries of the `report` extra, which may not be installed."""

from importlib.util import find_spec

from explorer.model.errors import ExplorerError


class MissingExtra(ExplorerError):
    """The message has the install command."""


def require(purpose: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise MissingExtra(f"{purpose} needs {' and '.join(missing)}: pip install {' '.join(missing)}")
