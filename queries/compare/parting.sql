-- The first thing that one of two runs on an instance did and the other did not, in the iterations that both have.
-- Labels and cells are matched by content, since the two number them differently. A marking is ordered by the
-- labels' numbers, a sweep by the cells'; of the two runs' first differences the earlier in its own run wins.
-- Parameters: runs
WITH history AS MATERIALIZED (FROM labels WHERE list_contains(getvariable('runs'), run)),
deeds AS (
    SELECT run, born AS iteration, 1 AS phase, label AS place, 'makes' AS deed, label AS id, node, cost, resources,
           NULL AS upper
    FROM history
    UNION ALL
    -- An extension comes just before its first child, and one with no child last.
    SELECT l.run, l.extended, 1, coalesce(c.child - 0.5, 2147483647), 'extends', l.label, l.node, l.cost,
           l.resources, NULL
    FROM history l
    LEFT JOIN (SELECT run, parent AS label, min(label) AS child FROM history GROUP BY ALL) c USING (run, label)
    WHERE l.extended IS NOT NULL
    UNION ALL
    SELECT run, dominated, 1, coalesce(dominated_by + 0.25, 2147483648), 'drops', label, node, cost, resources, NULL
    FROM history WHERE dominated IS NOT NULL
    UNION ALL
    SELECT run, since - (parent IS NOT NULL)::INTEGER, CASE WHEN parent IS NULL THEN 0 ELSE 2 END, cell,
           'cuts', cell, node, NULL, lower, upper
    FROM cells WHERE list_contains(getvariable('runs'), run)
)
SELECT iteration, node, any_value(run) AS run, deed, min(id) AS id, cost, resources, upper
FROM deeds
WHERE iteration < (SELECT min(iterations) FROM runs WHERE list_contains(getvariable('runs'), run))
GROUP BY iteration, phase, deed, node, cost, resources, upper
HAVING count(DISTINCT run) = 1
ORDER BY iteration, phase, min(place), upper NULLS LAST, run
LIMIT 1;
