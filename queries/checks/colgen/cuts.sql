-- Every integer solution keeps each cut.
-- A path that visits a capacity cut's tasks enters them, and carries no more than the greatest capacity.
-- A path pays a subset-row cut at most once for each whole of the weights that it covers.
WITH loads AS (
    SELECT n.network_id, n.instance_id, n.source_id, n.sink_id, r.name AS load, r.resource
    FROM networks n JOIN _resources r USING (instance_id) WHERE r.name IN (SELECT load FROM cuts)
), uses AS MATERIALIZED (
    SELECT l.load, l.network_id, a.arc, a.head_id, _millionths(a.use[l.resource])::HUGEINT AS use, m.arc IS NOT NULL AS mapped
    FROM loads l JOIN _arcs a USING (instance_id)
    LEFT JOIN _maps m ON m.instance_id = l.instance_id AND m.arc = a.arc AND m.resource = l.resource
), capacities AS (
    SELECT load, max(most - start) AS capacity FROM (
        SELECT load, network_id, any_value(_millionths(n.lower[resource])::HUGEINT) FILTER (n.node_id = source_id) AS start,
               least(any_value(_millionths(n.upper[resource])::HUGEINT) FILTER (n.node_id = sink_id),
                     coalesce(max(_millionths(n.upper[resource])::HUGEINT) FILTER (t.row_id IS NOT NULL), 0)) AS most
        FROM loads JOIN _nodes n USING (instance_id) LEFT JOIN node_tasks t USING (network_id, node_id) GROUP BY ALL
    ) ANTI JOIN (FROM uses WHERE use < 0 OR mapped) USING (load)
    GROUP BY load HAVING count(*) = (SELECT count(*) FROM networks) AND capacity > 0
), demands AS (
    -- A task has one only if each arc that covers it covers nothing else, and enters one of its nodes.
    SELECT load, k.row_id, min(if(k.alone AND t.row_id = k.row_id, use, 0)) AS demand
    FROM (SELECT *, count(*) OVER (PARTITION BY network_id, arc) = 1 AND value = 1 AS alone FROM task_coefficients) k
    JOIN uses u USING (network_id, arc) LEFT JOIN node_tasks t ON t.network_id = u.network_id AND t.node_id = u.head_id
    GROUP BY ALL
), sums AS (
    SELECT cut, count(DISTINCT w.row_id) AS tasks, sum(if(w.under IS NULL, w.lower, 0)::HUGEINT * coalesce(d.demand, 0)) AS demand,
           sum(t.weight * if(w."over" IS NULL, w.upper, 'inf')) AS weight, min(t.weight) AS lightest
    FROM cut_tasks t JOIN cuts USING (cut) JOIN master_rows w ON w.row_id = t.row_id AND w.kind = 'task'
    LEFT JOIN demands d ON d.load = cuts.load AND d.row_id = t.row_id
    GROUP BY ALL
)
SELECT c.cut, c.kind, c.bound, CASE
    WHEN s.tasks IS DISTINCT FROM len(c.row_ids) THEN 'its tasks are not distinct tasks of the problem'
    WHEN c.kind = 'capacity' THEN CASE
        WHEN k.capacity IS NULL THEN 'its resource is not a load in every network'
        WHEN (c.bound - 1) * k.capacity >= s.demand THEN 'fewer paths can carry its tasks' END
    WHEN c.kind <> 'subset-row' THEN 'there is no such kind'
    WHEN (len(c.weights) = s.tasks AND s.lightest > 0 AND list_max(c.weights) < c.parts AND c.load IS NULL) IS NOT TRUE
        THEN 'its weights are not between 0 and 1'
    WHEN NOT list_has_all(coalesce(c.memory, c.row_ids), c.row_ids) THEN 'it forgets its own tasks'
    WHEN c.bound < floor(s.weight / c.parts) THEN 'a solution may pay it more often'
    END AS fault
FROM cuts c LEFT JOIN sums s USING (cut) LEFT JOIN capacities k USING (load)
WHERE fault IS NOT NULL
ORDER BY c.cut;
