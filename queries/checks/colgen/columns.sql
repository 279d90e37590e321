-- Every column is a path from its network's source to its sink, with the cost and reduced cost that were stored.
WITH steps AS (
    SELECT s.*, lag(s.head_id, 1, i.source_id) OVER (PARTITION BY s.column_id ORDER BY s.step) AS before_id, i.sink_id
    FROM _colgen_steps s JOIN _instances i USING (instance_id) WHERE s.run = getvariable('run')
), paths AS (
    SELECT column_id, count(*) AS arcs, sum(cost) AS cost, sum(abs(cost)) AS size,
           bool_and(tail_id = before_id AND tail_id <> sink_id) AND arg_max(head_id = sink_id, step) AS joined
    FROM steps GROUP BY column_id
), terms AS (
    SELECT t.column_id, t.value * d.dual AS credit
    FROM _colgen_terms t
    JOIN _colgen_columns c ON c.run = t.run AND c.column_id = t.column_id
    JOIN _colgen_duals d ON d.run = t.run AND d.iteration = c.iteration AND d.row_id = t.row_id
    WHERE t.run = getvariable('run')
    UNION ALL
    SELECT s.column_id, d.dual
    FROM steps s
    JOIN _colgen_columns c USING (run, column_id)
    JOIN _colgen_decision_duals d ON d.run = c.run AND d.iteration = c.iteration
    SEMI JOIN _colgen_split_arcs a
        ON a.run = d.run AND a.tree_node = d.tree_node AND a.network_id = s.network_id AND a.arc = s.arc
), credits AS (
    SELECT column_id, sum(credit) AS credit, sum(abs(credit)) AS size FROM terms GROUP BY ALL
)
SELECT c.column_id, c.iteration, CASE
    WHEN (p.joined AND p.arcs = len(c.arcs)) IS NOT TRUE THEN 'it is not a path from the source to the sink'
    WHEN NOT abs(c.cost - p.cost) <= 1e-9 * p.size THEN 'its cost is not that of its arcs'
    WHEN (abs(c.reduced_cost - (if(i.phase LIKE '%feasibility', 0, p.cost) - d.credit)) <= 1e-9 * (p.size + d.size))
        IS NOT TRUE THEN 'its reduced cost does not follow from the duals'
    END AS fault
FROM _colgen_columns c
LEFT JOIN paths p USING (column_id)
LEFT JOIN credits d USING (column_id)
LEFT JOIN _colgen_iterations i ON i.run = c.run AND i.iteration = c.iteration
WHERE c.run = getvariable('run') AND fault IS NOT NULL
ORDER BY c.column_id;
