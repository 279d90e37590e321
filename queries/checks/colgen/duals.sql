-- The lower bound and the status follow from the stored duals and from the bounds that pricing reported.
WITH claims AS (
    SELECT r.status, r.objective, r.lp_status, r.lp_objective, r.lower_bound, r.lp_only, p.*, t.*,
           -- The least that an integer solution can cost.
           if(t.parts IS NULL OR isinf(p.bound), p.bound, ceil(p.bound * t.parts - 1e-7) / t.parts) AS least
    FROM the_run r, proved p, tolerances t
)
SELECT status, objective, lp_objective, lower_bound, bound AS proved_bound, CASE
    WHEN (status = 'infeasible' AND bound < 'inf') OR (lp_status = 'infeasible' AND lp_bound < 'inf')
        THEN 'no iteration proves infeasibility'
    WHEN bound = 'inf' AND (objective IS NOT NULL OR lp_bound = 'inf' AND lp_objective IS NOT NULL)
        THEN 'there is a solution, and the duals prove that there is none'
    WHEN lower_bound > if(lp_only, bound, greatest(least, bound))
                       + share * abs(lower_bound) + floor * small THEN 'the lower bound is not proved'
    WHEN lp_status = 'optimal' AND (lp_objective - lp_bound <= lp_share * abs(lp_objective) + floor * small) IS NOT TRUE
        THEN 'the LP is not proved optimal'
    WHEN status = 'optimal' AND objective IS NULL AND (lp_status <> 'optimal' OR NOT lp_only)
        THEN 'nothing is proved optimal'
    WHEN status = 'optimal' AND objective IS NOT NULL AND ((objective - bound) * parts < 1 - 1e-7) IS NOT TRUE
         AND ((parts = 1 AND NOT lenient) IS TRUE OR objective - bound > share * abs(objective) + 1e-8 * small)
        THEN 'the solution does not meet the bound'
    END AS fault
FROM claims WHERE fault IS NOT NULL;
