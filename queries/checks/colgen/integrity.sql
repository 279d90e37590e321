-- Every row is stored once and refers to rows that exist, and each iteration has all its duals and pricings.
WITH numbers AS (
    SELECT 'network' AS kind, network_id AS id FROM networks
    UNION ALL SELECT 'node of ' || network, node_id FROM networks JOIN _nodes USING (instance_id)
    UNION ALL SELECT 'arc of ' || network, arc FROM networks JOIN _arcs USING (instance_id)
    UNION ALL SELECT 'resource of ' || network, resource - 1 FROM networks JOIN _resources USING (instance_id)
    UNION ALL SELECT 'row', row_id FROM master_rows
    UNION ALL SELECT 'iteration', iteration FROM master_iterations
    UNION ALL SELECT 'column', column_id FROM master_columns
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
    SELECT 'split arc' AS kind, * FROM _colgen_split_arcs WHERE run = getvariable('run')
    UNION ALL SELECT 'dropped arc', * FROM _colgen_dropped_arcs WHERE run = getvariable('run')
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
    WHERE CASE WHEN i.tree_node IS NULL THEN i.phase NOT IN ('start', 'lp', 'estimate', 'feasibility', 'greedy', 'dive', 'improve', 'mip')
               ELSE i.phase NOT IN ('branch', 'branch-feasibility') OR (r.finished AND t.run IS NULL) END
    UNION ALL
    SELECT 'network', network_id, 'it lacks its instance or its fleet'
    FROM networks n WHERE source_id IS NULL OR (SELECT count(*) FROM fleets f WHERE f.network_id = n.network_id) <> 1
    UNION ALL
    SELECT solution || ' schedule', schedule, 'its column does not exist' FROM schedules ANTI JOIN master_columns USING (column_id)
    UNION ALL
    SELECT t.kind, t.arc, 'it is stored twice, is no arc, or is not of a tree node that was branched'
    FROM tree_arcs t
    LEFT JOIN (SELECT network_id, count(*) AS arcs FROM networks JOIN _arcs USING (instance_id) GROUP BY ALL) n USING (network_id)
    LEFT JOIN tree b ON b.tree_node = t.tree_node AND b.outcome = 'branched'
    GROUP BY t.kind, t.tree_node, t.network_id, t.arc
    HAVING count(*) > 1 OR bool_and(t.arc >= 0 AND t.arc < n.arcs AND b.run IS NOT NULL) IS NOT TRUE
)
FROM faults ORDER BY ALL;
