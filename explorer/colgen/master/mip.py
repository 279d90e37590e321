"""The integer master over the generated columns. Its optimum proves nothing about the other paths."""

from collections.abc import Collection, Mapping

import numpy as np
from highspy import HighsVarType

from explorer.colgen.master import scaling
from explorer.colgen.master.columns import Matrix, Pool, whole
from explorer.colgen.master.highs import Model
from explorer.colgen.master.simplex import Optimum
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Floats
from explorer.model.master.problem import rows_of
from explorer.system.activity import Activity

_PER_ROW = 10
"""With more columns than this, HiGHS spends its time on the root."""
_NODES = 100
"""Later nodes mostly go into a proof, which would be worth nothing here."""
_DEAREST = 2.0**36
"""In units. HiGHS takes far larger costs for infinite."""


def improve(
    pool: Pool,
    root: Optimum,
    start: Mapping[int, int] | None,
    switch: StopSwitch,
    seconds: float,
    favoured: Collection[int] = (),
) -> list[dict[int, int] | None]:
    """What HiGHS finds in the time, from `start` if any. It gets the `favoured` columns first."""
    end = switch.seconds + seconds
    problem, every = pool.problem, Matrix.of(pool.columns)
    rows, reduced = rows_of(problem), every.reduced(root.duals)
    order = np.lexsort((reduced, ~np.isin(np.arange(len(reduced)), list(favoured))))
    if start is not None:
        # A column whose reduced cost passes the gap is in no better solution.
        order = order[reduced[order] <= pool.cost(start) - root.objective]
    numbers = sorted({*order[: _PER_ROW * len(rows) + 2000].tolist(), *(start or ())})
    if not numbers:
        return []
    units, matrix = scaling.row_units(problem), pool.matrix(numbers)
    limits = {"time_limit": min(seconds, switch.left), "mip_rel_gap": 0.0, "mip_max_nodes": _NODES}
    # A count that is nearly whole would make room in a link where its coefficient is large.
    strict = {"mip_feasibility_tolerance": 1e-10} if problem.links else {}
    model = Model(rows.lower / units, rows.upper / units, switch, **limits, **strict)
    known, slacks = root.counts if start is None else start, scaling.slack_columns(problem)
    size = sum(abs(pool.columns[n].cost) * count for n, count in known.items())
    size += sum(each.cost for each in pool.slacks(known))
    unit = scaling.cost_unit(max(size, scaling.least_cost(problem), -matrix.cost.min() / 2**10))
    for each in (matrix, slacks):
        model.add_columns(each, units, np.minimum(each.cost, _DEAREST * unit) / unit)
    positions = np.arange(len(numbers), dtype=np.int32)
    model.changeColsIntegrality(
        len(numbers), positions, np.full(len(numbers), HighsVarType.kInteger.value, np.uint8)
    )
    if start is not None:
        outside = rows.outside(*pool.activity(start), whole=True)[slacks.row]
        values = np.append([start.get(n, 0) for n in numbers], np.maximum(-outside / slacks.value, 0))
        model.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
    # HiGHS may not look at the clock for many seconds, so each solution is taken as it comes.
    found: list[Floats] = []
    model.cbMipImprovingSolution.subscribe(lambda event: found.append(np.rint(event.data_out.mip_solution)))
    with Activity("solving the MIP"):
        ended = model.apart(model.run, give_up=lambda: not switch.left or switch.seconds > end)
    if ended is not None and not model.is_broken and model.getSolution().value_valid:
        found.append(np.rint(model.getSolution().col_value))
    return [whole(dict(zip(numbers, each.tolist(), strict=False))) for each in found.copy()]
