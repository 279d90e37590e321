-- The sizes of B, P and M at each node, by iteration. Nodes with none of the three are left out.
-- Parameters: run, [iteration], [node]
-- Needs: trace
WITH chosen AS (
    FROM iterations WHERE run = getvariable('run') AND iteration = coalesce(getvariable('iteration'), iteration)
), history AS (
    FROM labels WHERE run = getvariable('run')
), members AS (
    SELECT iteration, node, count(*) AS b, 0 AS p, 0 AS m FROM entries SEMI JOIN chosen USING (run, iteration)
    GROUP BY ALL
    UNION ALL
    SELECT i.iteration, p.node, 0, count(*), 0 FROM chosen i, p_set_at(getvariable('run'), i.iteration) p GROUP BY ALL
    UNION ALL
    SELECT i.iteration, l.node, 0, 0, count(*)
    FROM chosen i JOIN history l ON l.round = i.round AND l.extended <= i.iteration GROUP BY ALL
)
SELECT iteration, node, sum(b)::BIGINT AS b_size, sum(p)::BIGINT AS p_size, sum(m)::BIGINT AS m_size
FROM members JOIN nodes USING (node)
WHERE nodes.run = getvariable('run') AND node = coalesce(getvariable('node'), node)
GROUP BY iteration, node, position
ORDER BY iteration, position;
