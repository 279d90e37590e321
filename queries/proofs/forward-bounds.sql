-- Each forward bound is at most what coming from the source costs.
-- Its steps must satisfy, forward along every usable arc, the inequality of shortest distances under c + u·t.
WITH arcs AS (
    SELECT f.iteration, f.bound, f.resource AS p, a.arc, a.head, a.tail_id, a.head_id,
           a.cost + dot(f.multipliers, a.use) AS cost, abs(a.cost) + dot_size(f.multipliers, a.use) AS size,
           a.use[p] AS use, j.lower[p] AS opens, j.latest[p] AS latest
    FROM last_forward f, usable_arcs a JOIN last_windows j ON j.node_id = a.head_id
), arrivals AS (
    SELECT a.iteration, a.bound, a.arc, a.head, a.head_id, s.value + a.cost AS value, abs(s.value) + a.size AS size,
           CASE WHEN a.p IS NULL THEN -_no_bound() ELSE greatest(a.opens, _plus(s.since, a.use)) END AS held
    FROM arcs a JOIN forward_stairs s ON s.iteration = a.iteration AND s.bound = a.bound AND s.node_id = a.tail_id
    WHERE a.p IS NULL OR held <= a.latest
)
SELECT f.iteration, f.bound, NULL AS node, NULL AS arc, 'its multipliers or its resource are not admissible' AS fault
FROM last_forward f, the_end e, mapped_resources
WHERE NOT admissible(f.multipliers, len(e.start), mapped)
   OR list_contains(mapped, f.resource) OR f.resource NOT BETWEEN 1 AND len(e.start)
UNION ALL
SELECT iteration, bound, NULL, NULL, 'it is stored twice' FROM last_forward GROUP BY ALL HAVING count(*) > 1
UNION ALL
SELECT iteration, bound, NULL, NULL, 'a step is not a number'
FROM _forward_steps SEMI JOIN last_forward USING (run, iteration, bound) WHERE isnan(value)
UNION ALL
SELECT f.iteration, f.bound, NULL, NULL, 'it is above 0 at the source'
FROM last_forward f CROSS JOIN the_end e
ANTI JOIN forward_stairs s ON s.iteration = f.iteration AND s.bound = f.bound AND s.node_id = e.source_id
    AND s.since <= coalesce(e.start[f.resource], -_no_bound()) AND s.value <= 0
UNION ALL
SELECT DISTINCT d.iteration, d.bound, d.head, d.arc, 'coming along this arc costs less'
FROM arrivals d
ASOF LEFT JOIN forward_stairs s
    ON s.iteration = d.iteration AND s.bound = d.bound AND s.node_id = d.head_id AND d.held >= s.since
WHERE NOT at_most_rounded(s.value, d.value, d.size)
ORDER BY iteration, bound, arc NULLS FIRST, fault;
