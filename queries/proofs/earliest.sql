-- No path reaches a node below its earliest values, or a node that is stored as unreached.
SELECT w.node, NULL AS arc, e.start AS resources, w.earliest, w.reached
FROM the_end e LEFT JOIN last_windows w ON w.node_id = e.source_id
WHERE (w.reached AND _fits(w.earliest, e.start)) IS NOT TRUE
UNION ALL
SELECT j.node, a.arc, a.soonest, j.earliest, j.reached
FROM last_arcs a JOIN last_windows j ON j.node_id = a.head_id
WHERE _fits(a.soonest, j.upper) AND NOT (j.reached AND _fits(j.earliest, a.soonest))
ORDER BY ALL;
