-- No path goes on to the sink from above a node's latest values, or from a node that is stored as useless.
WITH demands AS (
    SELECT i.*, a.arc, capped(_retract(j.latest, a.use, a.maps), i.upper) AS g
    FROM last_arcs a
    JOIN last_windows i ON i.node_id = a.tail_id
    JOIN last_windows j ON j.node_id = a.head_id
    WHERE j.useful AND NOT (i.useful AND i.latest = i.upper)
)
SELECT w.node, NULL AS arc, w.upper AS resources, w.latest, w.useful
FROM the_end e LEFT JOIN last_windows w ON w.node_id = e.sink_id
WHERE (w.useful AND w.latest = w.upper) IS NOT TRUE
UNION ALL
SELECT node, arc, g, latest, useful
FROM demands
WHERE _fits(earliest, g) AND NOT (useful AND _fits(g, latest))
ORDER BY ALL;
