-- What each iteration of column generation did, in order.
-- Parameters: run, [iteration], [node]
-- Needs: colgen
-- `node` is a task, a link or a network. Unless it or an iteration is given, each iteration lists only its three
-- largest moves of duals and its three best columns.
WITH chosen AS (
    FROM _colgen_iterations WHERE run = getvariable('run') AND iteration = coalesce(getvariable('iteration'), iteration)
), master_rows AS (
    FROM _colgen_rows WHERE run = getvariable('run')
), most AS (
    SELECT if(getvariable('iteration') IS NULL AND getvariable('node') IS NULL, 3, 'inf'::DOUBLE) AS most
), moves AS MATERIALIZED (
    SELECT d.iteration, d.row_id, d.dual, coalesce(b.dual, 0) AS before
    FROM _colgen_duals d SEMI JOIN chosen USING (run, iteration)
    LEFT JOIN _colgen_duals b ON b.run = d.run AND b.iteration = d.iteration - 1 AND b.row_id = d.row_id
    WHERE d.dual <> before AND (isinf(d.dual) OR isinf(before) OR abs(d.dual - before) > 1e-9 * (abs(d.dual) + abs(before)))
), new_columns AS MATERIALIZED (
    SELECT c.*, n.network, row_number() OVER (PARTITION BY c.iteration ORDER BY c.reduced_cost, c.column_id) AS place
    FROM _colgen_columns c SEMI JOIN chosen USING (run, iteration) JOIN _colgen_networks n USING (run, network_id)
), listed AS MATERIALIZED (
    SELECT c.* FROM new_columns c, most WHERE place <= most
), terms AS (
    SELECT s.column_id, list(w.name ORDER BY s.step, k.place) FILTER (w.kind = 'task') AS tasks,
           bool_or(w.name = getvariable('node')) AS named
    FROM (SELECT run, column_id, network_id, unnest(arcs) AS arc, generate_subscripts(arcs, 1) AS step FROM listed) s
    JOIN _colgen_coefficients k USING (run, network_id, arc) JOIN master_rows w USING (row_id)
    GROUP BY ALL
), events AS (
    SELECT iteration, 0 AS part, 0 AS place, 'phase' AS event, phase AS note, tree_node AS number
    FROM (
        SELECT *, (phase, tree_node) IS DISTINCT FROM lag((phase, tree_node)) OVER (ORDER BY iteration) AS begins
        FROM _colgen_iterations WHERE run = getvariable('run')
    ) SEMI JOIN chosen USING (iteration)
    WHERE begins OR getvariable('iteration') IS NOT NULL
    UNION ALL BY NAME
    SELECT iteration, 1 AS part, 'dual' AS event, name AS node, kind AS note, _finite(dual) AS value, _finite(before) AS before,
           row_number() OVER (PARTITION BY iteration ORDER BY _finite(abs(dual - before)) DESC NULLS LAST, row_id) AS place
    FROM moves JOIN master_rows USING (row_id), most
    WHERE name = coalesce(getvariable('node'), name)
    QUALIFY place <= most
    UNION ALL BY NAME
    SELECT iteration, 2 AS part, place, 'column' AS event, network AS node, column_id AS number, cost,
           reduced_cost AS value, coalesce(tasks, []) AS tasks
    FROM listed LEFT JOIN terms USING (column_id) WHERE named IS NOT FALSE
    UNION ALL BY NAME
    SELECT iteration, 3 AS part, 'priced' AS event, pricing AS note, coalesce(c.columns, 0) AS number, p.value,
           coalesce(m.moved, 0) AS moved
    FROM chosen
    LEFT JOIN (SELECT iteration, count(*) AS columns FROM new_columns GROUP BY ALL) c USING (iteration)
    LEFT JOIN (SELECT iteration, count(*) AS moved FROM moves GROUP BY ALL) m USING (iteration)
    LEFT JOIN (SELECT run, iteration, min(reduced_cost) AS value FROM _colgen_pricings GROUP BY ALL) p USING (run, iteration)
    WHERE getvariable('node') IS NULL
    UNION ALL BY NAME
    SELECT iteration, 4 AS part, 'bounds' AS event, objective AS value, lower_bound, upper_bound AS cost FROM chosen
    UNION ALL BY NAME
    SELECT i.iteration, 5 AS part, -1 AS place, 'round' AS event, round AS number, before, after AS value,
           if(taken_back, 'taken back', NULL) AS note
    FROM (
        -- A round is told after the last iteration of its tree node that comes before the next round.
        SELECT *, lead(iteration, 1, 2147483647) OVER (ORDER BY round) AS next FROM _colgen_rounds WHERE run = getvariable('run')
    ) r, LATERAL (
        SELECT max(k.iteration) AS iteration FROM _colgen_iterations k WHERE k.run = r.run AND k.tree_node = r.tree_node AND k.iteration < r.next
    ) i
    WHERE i.iteration IN (SELECT iteration FROM chosen)
    UNION ALL BY NAME
    -- A tree node is told after its last iteration, or if it had none, after its parent's. Those outside the tree count as the root's.
    SELECT iteration, 5 AS part, t.tree_node AS place, 'tree' AS event, t.tree_node AS number, t.outcome AS note,
           t.decision, _finite(t.bound) AS lower_bound
    FROM (
        WITH ends AS (
            SELECT coalesce(tree_node, 0) AS tree_node, max(iteration) AS iteration
            FROM _colgen_iterations WHERE run = getvariable('run') GROUP BY ALL
        )
        SELECT t.*, coalesce(o.iteration, p.iteration) AS iteration
        FROM _colgen_tree t LEFT JOIN ends o USING (tree_node) LEFT JOIN ends p ON p.tree_node = t.parent
        WHERE t.run = getvariable('run')
    ) t SEMI JOIN chosen USING (iteration)
)
SELECT iteration, event, node, number, note, value, before, cost, lower_bound, moved, tasks, decision
FROM events
WHERE getvariable('node') IS NULL OR event IN ('dual', 'column')
ORDER BY iteration, part, place;
