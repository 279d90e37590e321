-- The lower bound and the status follow from the stored duals and from the bounds that pricing reported.
-- Those bounds are taken on trust here; `explorer pricing` solves one again with a trace that can be checked.
WITH RECURSIVE master_rows AS (
    FROM _colgen_rows WHERE run = getvariable('run')
), networks AS (
    SELECT n.network_id, n.instance_id, i.source_id, i.sink_id, w.lower, w.upper
    FROM _colgen_networks n
    JOIN _instances i USING (instance_id)
    JOIN master_rows w ON w.run = n.run AND w.kind = 'fleet' AND w.name = n.network
), roles AS (
    SELECT k.network_id, k.arc, bool_or(w.kind = 'task' AND isfinite(w.upper)) AS capped,
           bool_or(w.kind = 'link' AND k.value <> 0) AS linked
    FROM _colgen_coefficients k JOIN master_rows w USING (run, row_id) GROUP BY ALL
), spare_arcs AS MATERIALIZED (
    -- A spare path covers no task that has an upper bound.
    SELECT n.network_id, a.tail_id, a.head_id, a.cost < 0 OR r.linked IS TRUE AS tempting
    FROM networks n JOIN _arcs a USING (instance_id) LEFT JOIN roles r ON r.network_id = n.network_id AND r.arc = a.arc
    WHERE r.capped IS NOT TRUE AND a.tail_id <> n.sink_id
), spare_walks(network_id, node_id, tempted) AS (
    SELECT network_id, source_id, false FROM networks
    UNION
    SELECT w.network_id, a.head_id, w.tempted OR a.tempting
    FROM spare_walks w JOIN spare_arcs a ON a.network_id = w.network_id AND a.tail_id = w.node_id
), fleets AS (
    -- If no spare path can pay or touch a link, some optimal solution has no more paths than the rows ask for.
    SELECT n.network_id, CASE WHEN w.tempted THEN n.upper ELSE least(n.upper, n.lower + (
        SELECT sum(if(isfinite(upper), upper, lower)) FROM master_rows WHERE kind = 'task')) END AS most
    FROM networks n LEFT JOIN spare_walks w ON w.network_id = n.network_id AND w.node_id = n.sink_id AND w.tempted
), costs AS (
    SELECT coalesce(bool_and(a.cost = round(a.cost)), true) AS whole,
           coalesce(min(abs(a.cost)) FILTER (a.cost <> 0 AND isfinite(a.cost)), 1) AS small
    FROM _arcs a JOIN networks USING (instance_id)
), tolerances AS (
    -- Version 0.1.0 promised less, and for a vast fleet took a reduced cost within rounding of 0 as 0.
    SELECT version = '0.1.0' AS lenient, whole, if(lenient, greatest(1, small), small) AS small,
           if(lenient, 1e-6, 1e-9) AS lp_share, if(lenient, 1e-9, 1e-10) AS share, if(lenient, 1e-6, 1e-8) AS floor
    FROM _runs, costs WHERE run = getvariable('run')
), dual_objectives AS (
    SELECT d.iteration, sum(abs(d.dual)) AS size,
           fsum(CASE WHEN d.dual > 0 THEN d.dual * w.lower WHEN d.dual < 0 THEN d.dual * w.upper ELSE 0 END) AS value
    FROM _colgen_duals d JOIN master_rows w USING (run, row_id) GROUP BY ALL
), gains AS (
    SELECT p.iteration, sum(CASE
        WHEN p.bound >= 0 OR f.most = 0 OR (lenient AND f.most > 1e5 AND p.bound >= -1e-6 * (1 + o.size)) THEN 0
        ELSE p.bound * f.most END) AS value
    FROM _colgen_pricings p JOIN fleets f USING (network_id) JOIN dual_objectives o USING (iteration), tolerances
    WHERE p.run = getvariable('run')
    GROUP BY ALL
), proved AS (
    SELECT coalesce(max(o.value + g.value) FILTER (i.phase = 'lp'), '-inf') AS bound,
           coalesce(bool_or(o.value + g.value > 0) FILTER (i.phase = 'feasibility'), false) AS infeasible
    FROM _colgen_iterations i JOIN dual_objectives o USING (iteration) JOIN gains g USING (iteration)
    WHERE i.run = getvariable('run') AND NOT isnan(o.value + g.value)
)
SELECT r.status, r.objective, r.lp_objective, r.lower_bound, p.bound AS proved_bound, CASE
    WHEN 'infeasible' IN (r.status, r.lp_status) AND NOT p.infeasible THEN 'no iteration proves infeasibility'
    WHEN r.lower_bound > p.bound + t.share * greatest(t.small, abs(r.lower_bound)) THEN 'the lower bound is not proved'
    WHEN r.lp_status = 'optimal'
         AND (r.lp_objective - p.bound <= t.lp_share * abs(r.lp_objective) + t.floor * t.small) IS NOT TRUE
        THEN 'the LP is not proved optimal'
    WHEN r.status = 'optimal' AND r.objective IS NULL
         AND (r.lp_status <> 'optimal' OR (o.options ->> 'lp_only') IS NULL) THEN 'nothing is proved optimal'
    WHEN r.status = 'optimal' AND NOT (t.whole AND r.objective - p.bound < 1 - 1e-7)
         AND ((t.whole AND NOT t.lenient) OR r.objective - p.bound > t.share * abs(r.objective) + 1e-8 * t.small)
         AND r.objective IS NOT NULL THEN 'the solution does not meet the bound'
    END AS fault
FROM colgen_runs r JOIN runs o USING (run), proved p, tolerances t
WHERE r.run = getvariable('run') AND fault IS NOT NULL;
