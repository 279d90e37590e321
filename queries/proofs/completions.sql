-- Each completion bound is at most what going on to the sink costs.
-- Its steps must satisfy, backward along every usable arc, the inequality of shortest distances under c + u·t.
WITH arcs AS (
    SELECT c.iteration, c.completion, c.resource AS p, a.arc, a.tail, a.tail_id, a.head_id,
           a.cost + dot(c.multipliers, a.use) AS cost, abs(a.cost) + dot_size(c.multipliers, a.use) AS size,
           a.use[p] AS use, a.tail_earliest[p] AS earliest, a.tail_latest[p] AS latest
    FROM last_completions c, usable_arcs a
), demands AS (
    SELECT a.iteration, a.completion, a.arc, a.tail, a.tail_id, s.value + a.cost AS value, abs(s.value) + a.size AS size,
           CASE WHEN a.p IS NULL THEN -_no_bound() WHEN s.until = _no_bound() THEN a.latest
                ELSE least(a.latest, _plus(s.until, -a.use)) END AS g
    FROM arcs a JOIN last_steps s ON s.iteration = a.iteration AND s.completion = a.completion AND s.node_id = a.head_id
    WHERE a.p IS NULL OR g >= a.earliest
), stairs AS (
    SELECT iteration, completion, node_id, until,
           min(value) OVER (PARTITION BY iteration, completion, node_id ORDER BY until DESC) AS value
    FROM last_steps
)
SELECT c.iteration, c.completion, NULL AS node, NULL AS arc,
       'its multipliers or its resource are not admissible' AS fault
FROM last_completions c, the_end e, mapped_resources
WHERE NOT admissible(c.multipliers, len(e.start),
          mapped || list_filter(range(1, len(e.start) + 1), lambda r: e.sink_latest[r] = _no_bound()))
   OR list_contains(mapped, c.resource) OR c.resource NOT BETWEEN 1 AND len(e.start)
UNION ALL
SELECT iteration, completion, NULL, NULL, 'it is stored twice' FROM last_completions GROUP BY ALL HAVING count(*) > 1
UNION ALL
SELECT iteration, completion, NULL, NULL, 'a step is not a number' FROM last_steps WHERE isnan(value)
UNION ALL
SELECT c.iteration, c.completion, NULL, NULL, 'it is above 0 at the sink'
FROM last_completions c CROSS JOIN the_end e
ANTI JOIN last_steps s ON s.iteration = c.iteration AND s.completion = c.completion AND s.node_id = e.sink_id
    AND s.until >= coalesce(e.sink_latest[c.resource], -_no_bound()) AND s.value <= 0
UNION ALL
SELECT DISTINCT d.iteration, d.completion, d.tail, d.arc, 'going on along this arc costs less'
FROM demands d
ASOF LEFT JOIN stairs s
    ON s.iteration = d.iteration AND s.completion = d.completion AND s.node_id = d.tail_id AND d.g <= s.until
WHERE NOT at_most_rounded(s.value, d.value, d.size)
ORDER BY iteration, completion, arc NULLS FIRST, fault;
