"""Formulas as uses and as charges. They are data for one compiled interpreter."""

from collections.abc import Mapping, Sequence

import numpy as np

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.model.fixed import SCALE
from explorer.model.formulas import END, OPPOSITE, RESOURCE, Formula, as_value, evaluate
from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.resources.arrays import FORMULA, UNREACHED, RuleTables
from explorer.solvers.resources.visit_columns import cuts_settled

_evaluate, _as_value = step(evaluate), step(as_value)


class Code:
    """The programs one after another, with each opposite read from its resource's mirror."""

    def __init__(self, formulas: Sequence[Formula], mirrors: Mapping[int, int]) -> None:
        pairs: list[tuple[int, float]] = []
        self.start: dict[str, int] = {}
        """By text."""
        for formula in formulas:
            self.start[formula.text] = 2 * len(pairs)
            pairs += [(RESOURCE, mirrors[int(n)]) if op == OPPOSITE else (op, n) for op, n in formula.program]
            pairs.append((END, 0))
        self.array = np.array(pairs, np.float64).ravel()

    def starts(self, charges: Mapping[int, Formula], count: int) -> Ints:
        found = np.full(count, -1, np.int32)
        found[list(charges)] = [self.start[each.text] for each in charges.values()]
        return found


@step
def value_by_formula(rules: RuleTables, use: int, before: Fixed) -> int:
    return _as_value(_evaluate(rules.code, use - FORMULA, before))


@step
def charge_at(rules: RuleTables, start: int, values: Fixed) -> float:
    return _evaluate(rules.code, start, values) / SCALE if start >= 0 else 0.0


@step
def charges(rules: RuleTables, arc: int, head: int, before: Fixed, after: Fixed) -> float:
    """Of the arc and of its head, and the cuts that are paid there."""
    own = charge_at(rules, widen(rules.arc_charge[arc]), before) + cuts_settled(rules, head, before)
    return own + charge_at(rules, widen(rules.node_charge[head]), after)


@optional_step
def any_charges(rules: RuleTables | None, arc: int, head: int, before: Fixed, after: Fixed) -> float:
    if rules is None:
        return 0.0
    return charges(rules, arc, head, before, after)


@kernel
def charge_node(rules: RuleTables, node: int, points: Fixed, found: Floats) -> None:
    for at in range(len(found)):
        found[at] = charge_at(rules, widen(rules.node_charge[node]), points[at])


@kernel
def charge_arcs(rules: RuleTables, tail: Ints, head: Ints, values: Fixed, found: Floats) -> None:
    """With these values at each node; 0 where a node has none."""
    for arc in range(len(found)):
        found[arc] = 0
        if rules.coupled[arc] and max(abs(values[tail[arc], 0]), abs(values[head[arc], 0])) < UNREACHED:
            found[arc] = charges(rules, arc, widen(head[arc]), values[tail[arc]], values[head[arc]])
