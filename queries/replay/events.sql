-- What each iteration did, in order: the rows behind `explorer replay`.
-- `other` is a new label's parent, the label that dominates, or the cell μ of an entry of B, at `other_node`.
-- A new label's `note` lists the nodes that it remembers. Marks are those at the end of the marking.
-- With a node, the iterations' closing bounds are kept.
-- Parameters: run, [iteration], [node]
-- Needs: trace
WITH
history AS MATERIALIZED (
    SELECT l.*, n.node FROM _label_lives l JOIN _run_nodes n USING (run, node_id) WHERE run = getvariable('run')
),
boxes AS MATERIALIZED (FROM cells WHERE run = getvariable('run')),
steps AS MATERIALIZED (FROM iterations WHERE run = getvariable('run')),
met AS MATERIALIZED (FROM entries WHERE run = getvariable('run')),
-- Labels are numbered as they are made, which dates the rest: a node's labels are extended together, just before
-- the first child of any of them, or `singly` in a pass. `place` orders the events of one phase.
passing AS (
    SELECT round FROM rounds WHERE run = getvariable('run') AND heuristic
    UNION SELECT round FROM _passes WHERE run = getvariable('run')
),
extensions AS (
    SELECT l.*, CASE WHEN p.round IS NOT NULL THEN l.label END AS singly,
           min(c.child) OVER (PARTITION BY l.extended, l.node_id, singly ORDER BY l.label DESC) AS later_child,
           min(c.child) OVER (PARTITION BY l.extended, l.node_id, singly) AS first_child
    FROM history l LEFT JOIN (SELECT parent AS label, min(label) AS child FROM history GROUP BY parent) c USING (label)
    LEFT JOIN passing p ON p.round = l.round
    WHERE l.extended IS NOT NULL
),
events AS (
    SELECT min(iteration) AS iteration, 0 AS phase, 0::DOUBLE AS place, 'round' AS event, round AS number,
           (SELECT string_agg(name, ', ' ORDER BY resource) FROM resources r
            WHERE r.run = getvariable('run') AND r.round = steps.round AND hidden) AS note
    FROM steps GROUP BY round HAVING round > 0 OR note IS NOT NULL
    UNION ALL BY NAME
    SELECT l.born AS iteration, 1 AS phase, l.label AS place, 'made' AS event, l.node, l.label, l.cost, l.resources,
           l.parent AS other, p.node AS other_node, nullif(array_to_string(v.visited, ', '), '') AS note
    FROM history l LEFT JOIN history p ON p.label = l.parent
    LEFT JOIN (FROM visited WHERE run = getvariable('run')) v ON v.label = l.label
    UNION ALL BY NAME
    SELECT dominated AS iteration, 1 AS phase, if(dominated_by IS NULL, 3e9, greatest(dominated_by, label) + 0.25) AS place,
           CASE WHEN dominated_by IS NULL THEN 'dropped' ELSE 'dominated' END AS event,
           node, label, cost, resources, dominated_by AS other, rule AS note
    FROM history LEFT JOIN (SELECT label, rule FROM dropped_by_rule WHERE run = getvariable('run')) USING (label)
    WHERE dominated IS NOT NULL
    UNION ALL BY NAME
    SELECT extended AS iteration, 1 AS phase,
           least(CASE WHEN first_child > label THEN first_child ELSE later_child END - 0.5,
                 CASE WHEN dominated = extended THEN dominated_by - 0.5 END, 2.5e9) AS place,
           'extended' AS event, node, label, cost, resources
    FROM extensions
    UNION ALL BY NAME
    SELECT m.iteration, 2 AS phase, m.cell AS place, 'marked' AS event, c.node, m.label, l.cost, l.resources,
           m.cell, c.lower, c.upper
    FROM _marks m JOIN boxes c USING (run, cell) LEFT JOIN history l ON l.label = m.label
    WHERE m.label IS NOT NULL OR m.iteration > c.since OR c.parent IS NOT NULL
    UNION ALL BY NAME
    SELECT iteration, 3 AS phase, entry AS place, 'entry' AS event, tail_node AS node, parent AS label, cost, resources,
           tail_cell AS cell, cell AS other, node AS other_node, entry AS number, outcome AS note, reduced_cost AS value
    FROM met
    UNION ALL BY NAME
    SELECT e.iteration, 3 AS phase, e.entry + 0.5 AS place, 'split' AS event, c.node, c.cell, c.lower, c.upper,
           c.parent AS other, c.entry AS number
    FROM boxes c JOIN met e USING (entry)
    UNION ALL BY NAME
    SELECT p.iteration, 4 AS phase, p.label AS place, 'pending' AS event, l.node, l.label, l.cost, l.resources
    FROM _pending p JOIN history l USING (run, label)
    UNION ALL BY NAME
    SELECT iteration, 5 AS phase, 0 AS place, 'multiplier' AS event, node, arc AS number, resource AS note, value
    FROM multipliers WHERE run = getvariable('run') AND (value <> 0 OR subgradient <> 0)
    UNION ALL BY NAME
    SELECT iteration, 0 AS phase, completion + 1 AS place, 'completion' AS event, completion AS number
    FROM _completions WHERE run = getvariable('run')
    UNION ALL BY NAME
    SELECT iteration, 0 AS phase, 1 AS place, 'heuristic' AS event FROM _rounds WHERE run = getvariable('run') AND heuristic
    UNION ALL BY NAME
    SELECT c.iteration, 0 AS phase, 1 AS place, 'critical' AS event, string_agg(n.node, ', ' ORDER BY c.bit) AS note
    FROM _critical_nodes c JOIN _run_nodes n USING (run, node_id) WHERE run = getvariable('run') GROUP BY c.iteration
    UNION ALL BY NAME
    SELECT iteration, 0 AS phase, 2 AS place, 'backward' AS event, count(*) AS number
    FROM _backward_labels WHERE run = getvariable('run') GROUP BY iteration
    UNION ALL BY NAME
    SELECT iteration, 0 AS phase, -1 AS place, 'hand-over' AS event, algorithm AS note
    FROM steps WHERE iteration = (SELECT handed_over FROM runs WHERE run = getvariable('run'))
    UNION ALL BY NAME
    SELECT iteration, 2.5 AS phase, 0 AS place, 'target' AS event, target AS value
    FROM steps WHERE target < coalesce(upper_bound, 'inf')
    UNION ALL BY NAME
    SELECT iteration, 6 AS phase, 0 AS place, 'bounds' AS event, upper_bound AS cost, lower_bound AS value,
           status || CASE WHEN complete THEN '' ELSE ', cut short' END AS note
    FROM steps
)
SELECT iteration, event, node, label, cost, resources, cell, lower, upper, other, other_node, number, value, note
FROM events
WHERE iteration = coalesce(getvariable('iteration'), iteration)
  AND (getvariable('node') IS NULL OR node IS NULL OR node = getvariable('node')
       OR (event = 'entry' AND other_node = getvariable('node')))
ORDER BY iteration, phase, place, label, cell, node, number, note;
