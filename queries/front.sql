-- The Pareto front at a node: its label set in G^k, by default the last, cheapest first.
-- Parameters: run, node, [iteration]
-- Needs: trace
WITH k AS (
    SELECT iteration, round FROM iterations
    WHERE run = getvariable('run') AND iteration = coalesce(getvariable('iteration'), iteration)
    ORDER BY iteration DESC LIMIT 1
)
SELECT label, cost, resources, parent, born, coalesce(extended <= iteration, false) AS extended
FROM labels JOIN k USING (round)
WHERE run = getvariable('run') AND node = getvariable('node')
  AND born <= iteration AND coalesce(dominated > iteration, true)
ORDER BY cost, resources, label;
