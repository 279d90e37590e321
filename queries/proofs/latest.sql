-- No path goes on to the sink from above a node's latest values, or from a node that is stored as useless.
WITH demands AS (
    SELECT i.*, a.arc, a.use, a.maps, a.rules, j.lower AS opens, j.latest AS reach,
           capped(_step_back(j.latest, a.use, a.maps, a.rules), i.upper) AS g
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
  -- Along a coupled arc g may be too large. There the least values that are said to be too high must not arrive.
  AND CASE WHEN rules['coupled'] THEN len(list_filter(
      if(useful, list_transform(list_filter(range(1, len(g) + 1), lambda r: latest[r] < g[r]),
             lambda r: list_transform(earliest, lambda v, k: if(k = r, greatest(v, _plus(latest[r], 0.000001)), v))), [earliest]),
      lambda x: _fits(_step(x, use, maps, opens, rules), reach))) > 0 ELSE true END
ORDER BY ALL;
