"""Telling the user of a flag that would give a better answer."""

import math
from contextlib import suppress

import numpy as np

from explorer.model.answering import unposed
from explorer.model.connectivity import paths_can_cycle
from explorer.model.errors import InputError, notice, quietly
from explorer.model.instance import Instance, constraints_of, question_of
from explorer.model.options import Options
from explorer.model.posing import asked, posed
from explorer.model.results import TOLERANCE, Result
from explorer.solvers.search import Search

_LOOK = 1.0
"""Seconds, beside as many as the answer took."""


def suggest_through_sink(instance: Instance, options: Options, result: Result) -> None:
    """If a short search that may pass the sink finds a better way to the stops, or to a minimum."""
    if options.below is not None or not (options.via or constraints_of(instance).at_least):
        return
    if not _can_pass(own := unposed(instance)):
        return
    seconds, cost = min(_LOOK + result.seconds, options.time_limit or math.inf), None
    # The same algorithm, since another would have to be compiled first.
    passing = Options(
        algorithm=options.algorithm, time_limit=seconds, via=options.via, in_order=options.in_order
    )
    with suppress(InputError, KeyboardInterrupt), quietly():
        cost = Search(posed(asked(own, {"through_sink": True}), passing), passing).run().cost
    if cost is not None and (result.cost is None or cost < result.cost - TOLERANCE * max(1, abs(cost))):
        notice(f"with --through-sink a path may pass the sink before it ends there, at a cost of {cost:.12g}")


def _can_pass(instance: Instance) -> bool:
    """Whether the flag could let a path do anything new."""
    question, tail = question_of(instance), instance.tail
    if instance.elementary or question.through_sink or not np.isin(tail, question.sinks).any():
        return False
    return paths_can_cycle(len(instance.nodes), tail, instance.head, -1)
