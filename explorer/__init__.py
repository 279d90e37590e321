"""Shortest paths with resource constraints by ADBS, with every iteration stored in DuckDB."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from explorer.analysis.database import open
    from explorer.formats import read
    from explorer.model.errors import ExplorerError, InputError, StoreError
    from explorer.model.instance import Instance
    from explorer.model.own_rules import Label, NodeEntries
    from explorer.model.results import Iteration, Path, Result
    from explorer.runner import iterate, solve, useful_arcs
    from explorer.store.recorder import Recorder

__all__ = [
    "ExplorerError",
    "InputError",
    "Instance",
    "Iteration",
    "Label",
    "NodeEntries",
    "Path",
    "Recorder",
    "Result",
    "StoreError",
    "iterate",
    "open",
    "read",
    "solve",
    "useful_arcs",
]

# Loaded on first use, so that `explorer --help` pays for none of NumPy, Numba and DuckDB.
_HOMES = {
    "ExplorerError": "model.errors",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "Iteration": "model.results",
    "Label": "model.own_rules",
    "NodeEntries": "model.own_rules",
    "Path": "model.results",
    "Recorder": "store.recorder",
    "Result": "model.results",
    "StoreError": "model.errors",
    "iterate": "runner",
    "open": "analysis.database",
    "read": "formats",
    "solve": "runner",
    "useful_arcs": "runner",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    return getattr(import_module(f"explorer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
