-- A path's cost and resources at each node, up to the first window or no_wait that it breaks. Run checks/setup.sql first.
-- `choices` lists the arcs that each step may take. Of parallel arcs it takes those that get furthest, then the
-- cheapest, trying the 500 cheapest and the 500 earliest combinations at each step.
-- `leaves` is the latest value at which it can leave the source, and `early` has the arrivals that no_wait forbids.
-- Parameters: run, choices
WITH RECURSIVE options AS MATERIALIZED (
    SELECT c.step, a.arc, a.cost, a.use, m.maps, u.rules, n.node, n.lower, n.upper, m.callables IS NOT NULL AS callable
    FROM (
        SELECT step, unnest(arcs) AS arc
        FROM (SELECT unnest(getvariable('choices')) AS arcs, generate_subscripts(getvariable('choices'), 1) AS step)
    ) c
    JOIN (FROM _arcs SEMI JOIN the_run USING (instance_id)) a USING (arc)
    JOIN the_nodes n ON n.node_id = a.head_id
    LEFT JOIN the_maps m USING (arc)
    LEFT JOIN the_rules u USING (arc)
), walks AS (
    SELECT 0 AS step, true AS within, 0::DOUBLE AS cost, lower AS resources,
           list_transform(lower, lambda v: 0::DECIMAL(30,6)) AS totals, upper::DECIMAL(30,6)[] AS leaves, []::INTEGER[] AS arcs,
           [{'node': node, 'arc': NULL::INTEGER, 'cost': 0::DOUBLE, 'resources': lower, 'upper': upper,
               'callable': false, 'early': NULL::DECIMAL(18,6)[]}] AS trail
    FROM the_nodes JOIN the_run ON node_id = source_id
    UNION ALL
    SELECT step, _fits(resources, upper) AND list_count(early) = 0 AS inside, cost, resources, totals,
           list_transform(leaves, lambda v, r: least(v, upper[r] - totals[r]))::DECIMAL(30,6)[], list_append(arcs, arc),
           list_append(trail, {'node': node, 'arc': arc, 'cost': cost, 'resources': resources, 'upper': upper,
               'callable': callable, 'early': early})
    FROM (
        SELECT o.step, o.node, o.arc, o.upper, o.callable, w.arcs, w.trail, w.leaves,
               _step(w.resources, o.use, o.maps, o.lower, o.rules) AS after, after AS resources,
               w.cost + (o.cost + _charged(w.resources, after, o.rules)) AS cost,
               list_transform(after, lambda v, r: CASE WHEN list_contains(o.rules['no_wait'], r)
                   THEN nullif(_arrival(w.resources, o.use, o.maps, r), v) END) AS early,
               list_transform(w.totals, lambda v, r: (v + o.use[r])::DECIMAL(30,6)) AS totals
        FROM walks w JOIN options o ON o.step = w.step + 1
        WHERE w.within
    )
    QUALIFY row_number() OVER (ORDER BY inside DESC, cost, resources, arcs, arc) <= 500
         OR row_number() OVER (ORDER BY inside DESC, resources, cost, arcs, arc) <= 500
), chosen AS (
    SELECT w.trail, w.totals, w.leaves,
           list_transform(w.totals, lambda v, r: greatest(v, w.resources[r] - w.leaves[r])) AS durations
    FROM walks w
    CROSS JOIN (SELECT list(at_least ORDER BY resource) AS minimums, list(max_duration ORDER BY resource) AS longest FROM the_resources)
    LEFT JOIN (FROM _posed_paths WHERE run = getvariable('run')) p ON p.arcs = w.arcs
    ORDER BY w.step DESC, w.within DESC, len(list_filter(w.totals, lambda v, r: v < minimums[r] OR durations[r] > longest[r])) > 0,
             CASE WHEN NOT w.within THEN w.resources END, w.cost, p.rank NULLS LAST, w.resources, w.arcs
    LIMIT 1
)
SELECT unnest(trail, recursive := true), totals, leaves, durations FROM chosen;
