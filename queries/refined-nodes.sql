-- The nodes, most refined first: their cells and labels in G^k, by default the last.
-- Parameters: run, [iteration]
-- Needs: trace
WITH k AS (
    SELECT iteration, round FROM iterations
    WHERE run = getvariable('run') AND iteration = coalesce(getvariable('iteration'), iteration)
    ORDER BY iteration DESC LIMIT 1
), partitions AS (
    SELECT node, count(*) FILTER (since <= iteration AND iteration <= coalesce(split, iteration)) AS cells,
           count(*) FILTER (split < iteration) AS splits
    FROM cells JOIN k USING (round) WHERE run = getvariable('run') GROUP BY node
), sets AS (
    SELECT node, count(*) AS labels
    FROM labels JOIN k USING (round)
    WHERE run = getvariable('run') AND born <= iteration AND coalesce(dominated > iteration, true) GROUP BY node
)
SELECT node, cells, splits, coalesce(labels, 0) AS labels
FROM nodes JOIN partitions USING (node) LEFT JOIN sets USING (node)
WHERE run = getvariable('run')
ORDER BY cells DESC, labels DESC, position;
