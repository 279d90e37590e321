"""When no algorithm is named: how much work ADBS gets before the fastest exact method goes on."""

from explorer.model.instance import question_of, visit_rules_of
from explorer.solvers.bounds.ending import charged_at_the_end
from explorer.solvers.network.costed import CostedNetwork

_LEAST_WORK = 40_000_000
"""About half a second."""
_PER_ARC_WITH_CYCLES, _PER_ARC, _PER_ARC_WHERE_IT_PAYS = 60, 200, 3000
"""Acyclic with several resources is where it pays."""
_MOST_WORK = 500_000_000
"""About five seconds."""
_AGAINST_BIT_SETS, _AGAINST_AN_ENDING = 1_000_000, 3_000_000
"""Where labelling has bit sets, or the sink's charge in its bound, cells keep up only on small networks."""
_AGAINST_A_TOUR, _AGAINST_PLANES = 3_000_000, 20_000_000
"""With cycles, labelling has tighter bounds by way of several stops, and under several limits."""
_AGAINST_A_DURATION = 12_000_000
"""Its two hidden resources multiply the cells where the departure is free, and hardly the labels."""


def fastest_exact(network: CostedNetwork) -> str:
    """With one resource and no cycle, a completion bound costs as much as the answer."""
    plain = network.prepared.resources <= 1 and not visit_rules_of(network.instance)
    return "apd" if plain and network.net.acyclic else "apd-b"


def work_for_adbs(network: CostedNetwork, bit_sets: bool) -> int:
    """It gets most where it competes best, and where every method needs many times the arcs."""
    if bit_sets:
        # Cells would need the network prepared again, with resources for the visit rules.
        return 0 if visit_rules_of(network.instance) else _AGAINST_BIT_SETS
    prepared = network.prepared
    if network.charged and prepared.resources > 1 and charged_at_the_end(network).any():
        return _AGAINST_AN_ENDING
    if prepared.net.acyclic and any(each.kind == "duration" for each in prepared.hidden):
        return _AGAINST_A_DURATION
    if network.best_first and len(question_of(network.instance).stops or prepared.via) > 1:
        return _AGAINST_A_TOUR
    if network.best_first and prepared.resources > 1:
        return _AGAINST_PLANES
    per_arc = _PER_ARC_WHERE_IT_PAYS if prepared.resources > 1 else _PER_ARC
    per_arc = per_arc if prepared.net.acyclic else _PER_ARC_WITH_CYCLES
    return min(_LEAST_WORK + len(prepared.into.arc) * per_arc, _MOST_WORK)
