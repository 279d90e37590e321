-- The cost to each node is the least at which a label there can end, and no bound has dropped a label.
-- With `closure`, no path to the node costs less. On an elementary instance one such label repeats no node.
WITH RECURSIVE endings AS MATERIALIZED (
    SELECT l.label, l.node_id, l.cost
    FROM the_labels l JOIN the_end e USING (round)
    JOIN usable_arcs a ON a.tail_id = l.node_id AND a.head_id = e.sink_id JOIN last_windows j ON j.node_id = a.head_id
    WHERE _fits(_step(l.resources, a.use, a.maps, j.lower, a.rules), j.upper)
    QUALIFY l.cost = min(l.cost) OVER (PARTITION BY l.node_id)
), ancestors(ending, label) AS (
    SELECT label, label FROM endings, the_run WHERE elementary
    UNION ALL
    SELECT ending, parent FROM ancestors JOIN the_labels USING (label) WHERE parent < label
), repeating AS (
    SELECT ending AS label FROM ancestors JOIN the_labels USING (label) GROUP BY ending HAVING count(DISTINCT node_id) < count(*)
), stored AS (
    SELECT node_id, min(cost) AS cost, count(*) AS times FROM _node_costs WHERE run = getvariable('run') GROUP BY ALL
)
SELECT n.node, s.cost, l.least
FROM (SELECT node_id, min(cost) AS least, bool_or(label NOT IN (FROM repeating)) AS allowed FROM endings GROUP BY ALL) l
FULL JOIN stored s USING (node_id) LEFT JOIN the_nodes n USING (node_id)
WHERE (same_cost(s.cost, l.least) AND l.allowed AND s.times = 1) IS NOT TRUE
UNION ALL
SELECT NULL, NULL, NULL FROM last_completions
UNION ALL
SELECT NULL, NULL, NULL FROM the_run WHERE proof <> 'closure' OR ng OR EXISTS (FROM the_visit_rules) OR EXISTS (FROM the_memories)
ORDER BY ALL;
