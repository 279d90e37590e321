"""When no algorithm is named: how much work ADBS gets before the fastest exact method goes on."""

from explorer.solvers.network.prepared import PreparedNetwork

_LEAST_WORK = 40_000_000
"""About half a second."""
_PER_ARC, _PER_ARC_WHERE_IT_PAYS = 200, 3000
_MOST_WORK = 500_000_000


def fastest_exact(prepared: PreparedNetwork) -> str:
    """With one resource and no cycle, a completion bound costs as much as the answer."""
    return "apd" if prepared.resources <= 1 and prepared.net.acyclic else "apd-b"


def work_for_adbs(prepared: PreparedNetwork) -> int:
    """It gets most where it competes best, and where every method needs many times the arcs."""
    pays = prepared.net.acyclic and prepared.resources > 1
    return min(
        _LEAST_WORK + len(prepared.into.arc) * (_PER_ARC_WHERE_IT_PAYS if pays else _PER_ARC), _MOST_WORK
    )
