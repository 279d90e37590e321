-- The run's statuses, cost and bounds agree with each other and with its solutions, and no solution is under a bound.
WITH history AS (
    SELECT arg_max(lower_bound, iteration) AS last_lower FROM master_iterations
), solutions AS (
    SELECT count(*) FILTER (solution = 'integer') AS whole, count(*) FILTER (solution = 'lp') AS fractional, count(*) AS every
    FROM schedules
)
SELECT status, cost, objective, lp_status, lp_objective, lower_bound, CASE
    WHEN isnan(objective) OR isnan(lp_objective) OR isnan(lower_bound) THEN 'a figure is not a number'
    WHEN NOT finished THEN CASE WHEN coalesce(cost, objective) IS NOT NULL OR every > 0 OR lp_status NOT IN ('feasible', 'unknown')
                                THEN 'it was cut off, and yet has an answer' END
    WHEN NOT list_has_all(['optimal', 'feasible', 'infeasible', 'unknown'], [status, lp_status]) THEN 'there is no such status'
    WHEN cost IS DISTINCT FROM if(lp_only, lp_objective, objective) THEN 'the cost is not that of the solution'
    WHEN (status IN ('optimal', 'feasible')) <> (cost IS NOT NULL) OR (lp_only AND status <> lp_status)
         OR (lp_status IN ('optimal', 'feasible')) <> (lp_objective IS NOT NULL) THEN 'a status contradicts its cost'
    WHEN (whole > 0 AND objective IS NULL) OR (fractional > 0 AND lp_objective IS NULL) OR every > whole + fractional
         OR (lp_only AND objective IS NOT NULL) THEN 'it has schedules of no solution'
    WHEN proof IS DISTINCT FROM if(status IN ('optimal', 'infeasible'), 'duals', NULL) THEN 'the proof does not fit the status'
    WHEN beyond(lower_bound, objective) OR beyond(least(p.bound, 1e300), objective) THEN 'the solution costs less than the lower bound'
    WHEN beyond(least(p.lp_bound, 1e300), lp_objective) AND lp_status = 'optimal' THEN 'the LP costs less than its lower bound'
    WHEN status <> 'infeasible' AND (beyond(least(last_lower, cost), lower_bound) AND last_lower IS NOT NULL
                                     OR (lower_bound IS NULL AND (last_lower IS NOT NULL OR status = 'optimal')))
        THEN 'the lower bound is under that of the last iteration'
    WHEN status = 'optimal' AND beyond(cost, lower_bound) AND (lp_only OR coalesce((cost - lower_bound) * parts >= 1, true))
        THEN 'it is optimal, and its lower bound leaves room for a cheaper solution'
    WHEN status = 'infeasible' AND lower_bound IS NOT NULL THEN 'it has no solution, and yet a lower bound'
    END AS fault
FROM the_run, history, solutions, tolerances, proved p WHERE fault IS NOT NULL;
