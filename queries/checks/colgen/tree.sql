-- The tree's leaves cover the problem, and each tree node's bound and outcome follow from the duals.
SELECT t.tree_node, t.outcome, t.bound, b.bound AS proved_bound, CASE
    WHEN count(*) OVER (PARTITION BY t.tree_node) > 1 THEN 'it is stored twice'
    WHEN (t.tree_node = 0) <> (t.parent IS NULL) OR (t.tree_node > 0 AND p.outcome IS DISTINCT FROM 'branched')
        THEN 'its parent is no tree node that was branched'
    WHEN t.outcome NOT IN ('branched', 'integer', 'pruned', 'infeasible', 'unproved', 'open') THEN 'there is no such outcome'
    WHEN t.tree_node = 0 AND (t.lower <> 0 OR t.upper <> 'inf') THEN 'the root has a decision'
    WHEN (t.outcome = 'branched')::INTEGER <> (a.tree_node IS NOT NULL)::INTEGER + (c.column_id IS NOT NULL)::INTEGER
         OR t.split_column IS DISTINCT FROM c.column_id
        THEN 'it must be branched exactly if it has split arcs or a split column'
    -- A run that was cut off has not stored its open tree nodes.
    WHEN (t.outcome = 'branched') <> b.divided AND r.finished
        THEN 'it must be branched exactly if two children cover it'
    WHEN t.outcome = 'infeasible' AND b.bound < 'inf' THEN 'no iteration proves infeasibility'
    WHEN isnan(t.bound) OR t.bound > b.bound + if(isinf(t.bound), 0, s.share * abs(t.bound)) + s.floor * s.small
        THEN 'its bound is not proved'
    WHEN t.outcome IN ('pruned', 'integer') AND r.finished
         AND ((r.objective - b.bound) * s.parts < 1 - 1e-7
              OR r.objective - b.bound <= s.share * abs(r.objective) + s.floor * s.small) IS NOT TRUE
        THEN 'it may hold a better solution than the answer'
    END AS fault
FROM tree t
JOIN tree_bounds b USING (tree_node)
LEFT JOIN tree p ON p.tree_node = t.parent
LEFT JOIN (SELECT DISTINCT tree_node FROM _colgen_split_arcs WHERE run = getvariable('run')) a ON a.tree_node = t.tree_node
LEFT JOIN master_columns c ON c.column_id = t.split_column
CROSS JOIN the_run r
CROSS JOIN tolerances s
QUALIFY fault IS NOT NULL
ORDER BY t.tree_node;
