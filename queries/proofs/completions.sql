-- Each completion bound is at most what going on to the sink costs.
-- Its steps must satisfy, backward along every usable arc, the inequality of shortest distances under c + u·t.
-- So must its distances to the stops. A ray leaves out c.
WITH arcs AS (
    SELECT c.iteration, c.completion, c.resource AS p, a.arc, a.tail, a.tail_id, a.head_id,
           if(c.ray, 0, a.cost) + dot(c.multipliers, a.use) AS cost, abs(a.cost) + dot_size(c.multipliers, a.use) AS size,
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
), endings AS (
    -- Where each step at the sink begins, with what the sink's charge then exceeds its least by.
    SELECT x.iteration, x.completion, e.sink_id AS node_id, held, coalesce((
               _formula(u.rules['head_charge'], list_transform(e.sink_earliest, lambda v, r: if(r = p, held, v)), u.rules['mirrors'])
               - _formula(u.rules['head_charge'], e.sink_earliest, u.rules['mirrors'])) / 1e6, 0) AS excess
    FROM (
        SELECT c.iteration, completion, resource AS p, coalesce(sink_earliest[p], -_no_bound()) AS held FROM last_completions c, the_end
        UNION
        SELECT c.iteration, completion, resource, _plus(until, 0.000001)
        FROM last_completions c JOIN last_steps USING (iteration, completion) JOIN the_end ON node_id = sink_id
        WHERE sink_earliest[resource] <= until AND until < sink_latest[resource]
    ) x CROSS JOIN the_end e
    LEFT JOIN (SELECT rules FROM usable_arcs JOIN the_end ON head_id = sink_id LIMIT 1) u ON true
    WHERE EXISTS (FROM usable_arcs JOIN the_end ON head_id = sink_id)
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
SELECT c.iteration, c.completion, NULL, NULL, 'its stops are not ones that every path visits'
FROM last_completions c LEFT JOIN the_toured t USING (iteration, completion)
WHERE c.stops IS NOT NULL AND (t.ordered OR len(list_distinct(t.resources)) = t.count) IS NOT TRUE
UNION ALL
SELECT DISTINCT t.iteration, t.completion, NULL, NULL, 'the distances of a stop are missing, stored twice, or above 0 at itself'
FROM (SELECT t.*, unnest(stops || [sink_id]) AS node_id, unnest(range(1, count + 2)) AS stop
      FROM the_toured t JOIN the_end USING (round)) t
JOIN last_windows w USING (node_id)
LEFT JOIN last_stop_distances d ON d.iteration = t.iteration AND d.completion = t.completion AND d.node_id = t.node_id
WHERE w.reached AND w.useful AND NOT at_most(d.distances[t.stop], 0)
UNION ALL
SELECT iteration, completion, NULL, NULL, 'a node''s distances are stored twice'
FROM last_stop_distances GROUP BY iteration, completion, node_id HAVING count(*) > 1
UNION ALL
SELECT a.iteration, a.completion, a.tail, a.arc, 'going to a stop along this arc costs less'
FROM arcs a JOIN the_toured t USING (iteration, completion)
JOIN last_stop_distances j ON j.iteration = a.iteration AND j.completion = a.completion AND j.node_id = a.head_id
LEFT JOIN last_stop_distances i ON i.iteration = a.iteration AND i.completion = a.completion AND i.node_id = a.tail_id
WHERE len(j.distances) <> t.count + 1 OR len(list_filter(j.distances, lambda d, s: CASE
    WHEN i.distances[s] <= d + a.cost AND NOT isnan(d) THEN false
    ELSE NOT at_most_rounded(coalesce(i.distances[s], 'inf'), d + a.cost, abs(d) + a.size) END)) > 0
UNION ALL
SELECT iteration, completion, NULL, NULL, 'a step is not a number' FROM last_steps WHERE isnan(value)
UNION ALL
SELECT DISTINCT x.iteration, x.completion, NULL, NULL, 'it is above 0 at the sink, or above what its charge adds'
FROM endings x
ASOF LEFT JOIN stairs s
    ON s.iteration = x.iteration AND s.completion = x.completion AND s.node_id = x.node_id AND x.held <= s.until
JOIN last_completions c ON c.iteration = x.iteration AND c.completion = x.completion
WHERE NOT at_most(s.value, if(c.ray, 0, x.excess))
UNION ALL
SELECT DISTINCT d.iteration, d.completion, d.tail, d.arc, 'going on along this arc costs less'
FROM demands d
ASOF LEFT JOIN stairs s
    ON s.iteration = d.iteration AND s.completion = d.completion AND s.node_id = d.tail_id AND d.g <= s.until
WHERE NOT at_most_rounded(s.value, d.value, d.size)
ORDER BY iteration, completion, arc NULLS FIRST, fault;
