"""Column generation: tasks covered by paths, which the shortest path algorithms price."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from explorer.colgen.generators import crew_pairing, vehicle_scheduling
    from explorer.colgen.planning.timetables import connections
    from explorer.colgen.running import solve
    from explorer.formats.master.problems import read
    from explorer.model.master.problem import Network, Problem
    from explorer.model.master.results import Schedule, Solution
    from explorer.store.colgen_reading import pricing_instance

__all__ = [
    "Network",
    "Problem",
    "Schedule",
    "Solution",
    "connections",
    "crew_pairing",
    "pricing_instance",
    "read",
    "solve",
    "vehicle_scheduling",
]

# Loaded on first use: generating a problem needs none of Numba, HiGHS and DuckDB.
_HOMES = {
    "colgen.generators": ("crew_pairing", "vehicle_scheduling"),
    "colgen.planning.timetables": ("connections",),
    "colgen.running": ("solve",),
    "formats.master.problems": ("read",),
    "model.master.results": ("Schedule", "Solution"),
    "model.master.problem": ("Network", "Problem"),
    "store.colgen_reading": ("pricing_instance",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"explorer.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
