-- The lower bound and the status follow from the stored duals and from the bounds that pricing reported.
-- Those bounds are taken on trust here; `explorer pricing` solves one again with a trace that can be checked.
WITH master_rows AS (
    FROM _colgen_rows WHERE run = getvariable('run')
), dual_objectives AS (
    SELECT d.iteration, sum(abs(d.dual)) AS size,
           fsum(CASE WHEN d.dual > 0 THEN d.dual * w.lower WHEN d.dual < 0 THEN d.dual * w.upper ELSE 0 END) AS value
    FROM _colgen_duals d JOIN master_rows w USING (run, row_id) GROUP BY ALL
), gains AS (
    -- A reduced cost within rounding of 0 counts as 0.
    SELECT p.iteration, sum(if(p.bound < -1e-6 * (1 + o.size) AND w.upper > 0, p.bound * w.upper, 0)) AS value
    FROM _colgen_pricings p
    JOIN _colgen_networks n USING (run, network_id)
    JOIN master_rows w ON w.run = p.run AND w.kind = 'fleet' AND w.name = n.network
    JOIN dual_objectives o USING (iteration)
    GROUP BY ALL
), proved AS (
    SELECT coalesce(max(o.value + g.value) FILTER (i.phase = 'lp'), '-inf') AS bound,
           coalesce(bool_or(o.value + g.value > 0) FILTER (i.phase = 'feasibility'), false) AS infeasible
    FROM _colgen_iterations i JOIN dual_objectives o USING (iteration) JOIN gains g USING (iteration)
    WHERE i.run = getvariable('run')
), costs AS (
    SELECT coalesce(bool_and(a.cost = round(a.cost)), true) AS whole
    FROM _arcs a JOIN _colgen_networks n USING (instance_id) WHERE n.run = getvariable('run')
)
SELECT r.status, r.objective, r.lp_objective, r.lower_bound, p.bound AS proved_bound, CASE
    WHEN 'infeasible' IN (r.status, r.lp_status) AND NOT p.infeasible THEN 'no iteration proves infeasibility'
    WHEN r.lower_bound > p.bound + 1e-9 * greatest(1, abs(r.lower_bound)) THEN 'the lower bound is not proved'
    WHEN r.lp_status = 'optimal' AND (r.lp_objective - p.bound <= 1e-6 * (1 + abs(r.lp_objective))) IS NOT TRUE
        THEN 'the LP is not proved optimal'
    WHEN r.status = 'optimal' AND r.objective IS NULL
         AND (r.lp_status <> 'optimal' OR (o.options ->> 'lp_only') IS NULL) THEN 'nothing is proved optimal'
    WHEN r.status = 'optimal' AND r.objective - if(c.whole, ceil(p.bound - 1e-7), p.bound)
         > 1e-9 * greatest(1, abs(r.objective)) + if(c.whole, 1e-7, 0) THEN 'the solution does not meet the bound'
    END AS fault
FROM colgen_runs r JOIN runs o USING (run), proved p, costs c
WHERE r.run = getvariable('run') AND fault IS NOT NULL;
