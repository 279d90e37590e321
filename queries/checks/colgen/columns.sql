-- Every column is a path from its network's source to its sink, with the cost and reduced cost that were stored.
WITH steps AS (
    SELECT s.*, lag(s.head_id, 1, n.source_id) OVER (PARTITION BY s.column_id ORDER BY s.step) AS before_id, n.sink_id
    FROM column_steps s JOIN networks n USING (network_id)
), paths AS (
    SELECT column_id, count(*) AS arcs, sum(cost) AS cost, sum(abs(cost)) AS size,
           bool_and(tail_id = before_id AND tail_id <> sink_id) AND arg_max(head_id = sink_id, step) AS joined
    FROM steps GROUP BY column_id
)
SELECT c.column_id, c.iteration, CASE
    WHEN (p.joined AND p.arcs = len(c.arcs)) IS NOT TRUE THEN 'it is not a path from the source to the sink'
    WHEN NOT isfinite(p.cost) THEN 'it takes a closed arc'
    WHEN (abs(c.cost - p.cost) <= 1e-9 * p.size) IS NOT TRUE THEN 'its cost is not that of its arcs'
    WHEN (isfinite(d.size) AND abs(c.reduced_cost - d.reduced_cost) <= 1e-9 * (p.size + d.size)) IS NOT TRUE
        THEN 'its reduced cost does not follow from the duals'
    END AS fault
FROM master_columns c LEFT JOIN paths p USING (column_id) LEFT JOIN reduced_costs d USING (column_id, iteration)
WHERE fault IS NOT NULL
ORDER BY c.column_id;
