-- The Lagrangian bound is valid: u >= 0, and π is at most the shortest distances under c + u·t.
SELECT NULL AS node, NULL AS arc, 'the multipliers are not admissible' AS fault
FROM last_lagrangian g, the_end e, mapped_resources
WHERE NOT admissible(g.multipliers, len(e.start), mapped)
UNION ALL
SELECT w.node, NULL, CASE WHEN count(*) = 1 THEN 'π is missing' ELSE 'π is stored twice' END
FROM last_lagrangian, last_windows w LEFT JOIN last_distances d USING (node_id)
GROUP BY w.node HAVING count(*) > 1 OR bool_or(isnan(d.distance) IS NOT FALSE)
UNION ALL
SELECT w.node, NULL, 'π is above 0 at the source'
FROM the_end e JOIN last_distances d ON d.node_id = e.source_id JOIN last_windows w USING (node_id)
WHERE NOT at_most(d.distance, 0)
UNION ALL
SELECT a.head, a.arc, 'this arc gives a shorter distance than π'
FROM last_lagrangian g CROSS JOIN usable_arcs a
JOIN last_distances i ON i.node_id = a.tail_id
JOIN last_distances j ON j.node_id = a.head_id
WHERE NOT at_most_rounded(j.distance, i.distance + a.cost + dot(g.multipliers, a.use),
                          abs(i.distance) + abs(a.cost) + dot_size(g.multipliers, a.use))
ORDER BY arc NULLS FIRST, node NULLS FIRST;
