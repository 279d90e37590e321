-- Every row is stored once and refers to rows that exist, and each iteration has all its duals and pricings.
WITH numbers AS (
    SELECT 'network' AS kind, network_id AS id FROM networks
    UNION ALL SELECT 'node of ' || network, node_id FROM networks JOIN _nodes USING (instance_id)
    UNION ALL SELECT 'arc of ' || network, arc FROM networks JOIN _arcs USING (instance_id)
    UNION ALL SELECT 'resource of ' || network, resource - 1 FROM networks JOIN _resources USING (instance_id)
    UNION ALL SELECT 'row', row_id FROM master_rows
    UNION ALL SELECT 'iteration', iteration FROM master_iterations
    UNION ALL SELECT 'column', column_id FROM master_columns
    UNION ALL SELECT 'cut', cut FROM cuts
    UNION ALL SELECT solution || ' schedule', schedule - 1 FROM schedules
), due AS (
    SELECT 'dual' AS kind, iteration, row_id AS id FROM master_iterations, master_rows
    UNION ALL SELECT 'pricing', iteration, network_id FROM master_iterations, networks
    UNION ALL SELECT 'dual of a decision', iteration, above FROM master_iterations JOIN decisions USING (tree_node)
), stored AS (
    SELECT 'dual' AS kind, iteration, row_id AS id, dual AS value FROM _colgen_duals WHERE run = getvariable('run')
    UNION ALL SELECT 'pricing', iteration, network_id, bound FROM _colgen_pricings WHERE run = getvariable('run')
    UNION ALL SELECT 'dual of a decision', iteration, tree_node, dual FROM _colgen_decision_duals
    -- A run that was cut off has not stored the tree node that it was solving.
    WHERE run = getvariable('run') AND iteration NOT IN (
        SELECT iteration FROM master_iterations ANTI JOIN tree USING (tree_node) CROSS JOIN the_run WHERE NOT finished)
), tree_arcs AS (
    SELECT 'split arc' AS kind, tree_node AS owner, network_id, arc, tree_node IN (SELECT tree_node FROM tree WHERE outcome = 'branched') AS owned
    FROM _colgen_split_arcs WHERE run = getvariable('run')
    UNION ALL
    SELECT 'dropped arc', dropped_at, network_id, arc, dropped_at IN (SELECT dropped_at FROM drops WHERE listed IS NULL) FROM drop_arcs
), faults AS (
    SELECT 'run' AS kind, getvariable('run') AS id, 'it is not stored once as one of column generation' AS fault
    FROM the_run HAVING count(*) <> 1 OR count(lp_status) <> 1 OR min(kind) <> 'colgen'
    UNION ALL
    SELECT kind, max(id), 'they are not numbered in a row'
    FROM numbers GROUP BY kind HAVING min(id) <> 0 OR max(id) <> count(*) - 1 OR count(DISTINCT id) <> count(*)
    UNION ALL
    SELECT 'iteration', iterations, 'the run does not have so many'
    FROM the_run WHERE iterations <> (SELECT count(*) FROM master_iterations)
    UNION ALL
    SELECT 'iteration', iteration, 'it lacks a ' || kind FROM (FROM due EXCEPT ALL SELECT kind, iteration, id FROM stored)
    UNION ALL
    SELECT 'iteration', iteration, 'it has a ' || kind || ' too many'
    FROM (SELECT kind, iteration, id FROM stored EXCEPT ALL FROM due)
    UNION ALL
    SELECT 'iteration', iteration, 'a ' || kind || ' is not a number' FROM stored WHERE isnan(value)
    UNION ALL
    SELECT 'iteration', i.iteration, 'its phase does not fit its tree node'
    FROM master_iterations i LEFT JOIN tree t USING (tree_node) CROSS JOIN the_run r
    WHERE CASE WHEN i.tree_node IS NULL THEN i.phase NOT IN ('start', 'lp', 'estimate', 'feasibility', 'greedy', 'dive', 'improve', 'anneal', 'mip')
               ELSE i.phase NOT IN (if(i.tree_node = 0, 'cut', 'branch'), 'branch-feasibility') OR (r.finished AND t.run IS NULL) END
    UNION ALL
    SELECT 'network', network_id, 'it lacks its instance or its fleet'
    FROM networks n WHERE source_id IS NULL OR (SELECT count(*) FROM fleets f WHERE f.network_id = n.network_id) <> 1
    UNION ALL
    SELECT solution || ' schedule', schedule, 'its column does not exist' FROM schedules ANTI JOIN master_columns USING (column_id)
    UNION ALL
    SELECT t.kind, t.arc, 'it is stored twice, is no arc, or belongs to no split or drop'
    FROM tree_arcs t
    LEFT JOIN (SELECT network_id, count(*) AS arcs FROM networks JOIN _arcs USING (instance_id) GROUP BY ALL) n USING (network_id)
    GROUP BY t.kind, t.owner, t.network_id, t.arc
    HAVING count(*) > 1 OR bool_and(t.arc >= 0 AND t.arc < n.arcs AND t.owned) IS NOT TRUE
    UNION ALL
    SELECT 'iteration', iteration, 'a dual of a cut is stored twice, is not a number, or lacks its cut or a tree node'
    FROM cut_duals d LEFT JOIN cuts c USING (cut) LEFT JOIN master_iterations i USING (iteration)
    GROUP BY iteration, cut HAVING count(*) > 1 OR bool_or(NOT isfinite(d.dual) OR c.kind IS NULL OR i.tree_node IS NULL)
    UNION ALL
    SELECT 'iteration', dropped_at, 'a drop under its duals is stored twice, or lacks its margin, its arcs or its tree node'
    FROM drops d LEFT JOIN tree t USING (tree_node) CROSS JOIN the_run r
    GROUP BY dropped_at HAVING count(*) > 1 OR bool_and(isfinite(margin) AND margin >= 0 AND (t.run IS NOT NULL OR NOT r.finished)
        AND coalesce(listed >= 0, dropped_at IN (SELECT dropped_at FROM drop_arcs))) IS NOT TRUE
)
FROM faults ORDER BY ALL;
