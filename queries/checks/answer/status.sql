-- The run's status and figures are those of its last iteration, and `optimal` or `infeasible` names a proof.
WITH last AS (FROM the_iterations ORDER BY iteration DESC LIMIT 1),
numbering AS (
    SELECT count(*) AS stored, count(DISTINCT iteration) FILTER (iteration >= 0) AS different,
           coalesce(max(iteration) + 1, 0) AS expected
    FROM the_iterations
)
SELECT r.status, r.cost, r.lower_bound, r.proof, r.stopped_by, CASE
    WHEN NOT (stored = r.iterations AND different = stored AND expected = stored)
        THEN 'an iteration is missing or repeated'
    WHEN r.cost IS DISTINCT FROM i.upper_bound THEN 'the cost is not the last upper bound'
    WHEN r.lower_bound IS DISTINCT FROM i.lower_bound THEN 'the lower bound is not the last iteration''s'
    WHEN r.status IN ('running', 'interrupted', 'failed') THEN NULL
    WHEN r.status NOT IN ('optimal', 'infeasible', 'feasible', 'unknown') THEN 'there is no such status'
    WHEN (r.status IN ('optimal', 'feasible')) <> coalesce(isfinite(r.cost), false)
        THEN 'the status contradicts the cost'
    WHEN r.status IN ('optimal', 'infeasible') AND (r.proof IN ('closure', 'marks', 'bounds')) IS NOT TRUE
        THEN 'it names no proof'
    WHEN (r.options::JSON ->> 'dominates') IS NOT NULL AND (r.status IN ('optimal', 'infeasible') OR r.lower_bound IS NOT NULL)
        THEN 'a user''s dominance rule proves nothing'
    WHEN r.status IS DISTINCT FROM i.status THEN 'the status is not the last iteration''s'
    WHEN r.status IN ('optimal', 'infeasible') AND (r.stopped_by IS NOT NULL OR NOT i.complete)
        THEN 'it was stopped before it had a proof'
    WHEN r.status = 'optimal' AND NOT same_cost(r.cost, r.lower_bound) THEN 'the lower bound is not the cost'
    END AS fault
FROM the_run r CROSS JOIN numbering LEFT JOIN last i ON true
WHERE fault IS NOT NULL;
