-- The public layer, as docs/schema.md describes it.

-- SQL cannot see processes: the package's readers list the runs whose writer has died in a variable.
CREATE VIEW runs AS
SELECT r.run, r.instance, r.algorithm,
       CASE WHEN r.status = 'running' AND list_contains(getvariable('explorer_dead_runs')::INTEGER[], r.run)
            THEN 'interrupted' ELSE r.status END AS status,
       _finite(r.cost) AS cost, _finite(r.lower_bound) AS lower_bound, r.iterations, r.seconds, r.stopped_by,
       r.proof, r.trace, r.options::JSON AS options, r.kind, r.error, r.started_at, r.version,
       i.hash AS instance_hash, i.elementary
FROM _runs r
LEFT JOIN _instances i USING (instance_id);

CREATE VIEW iterations AS
SELECT run, iteration, round, status, _finite(upper_bound) AS upper_bound, _finite(lower_bound) AS lower_bound,
       _finite(estimate) AS estimate, labels, arcs, cells, b_size, p_size, m_size, seconds, complete, path
FROM _iterations;

CREATE VIEW resources AS
SELECT r.run, coalesce(o.round, 0) AS round, s.resource, s.name, false AS hidden, s.at_least
FROM _runs r
JOIN _resources s USING (instance_id)
LEFT JOIN (SELECT DISTINCT run, round FROM _iterations) o ON o.run = r.run
UNION ALL
SELECT h.run, h.round, h.resource,
       CASE h.kind WHEN 'at_least' THEN 'minus total ' || s.name ELSE 'visits to ' || n.node END, true, NULL
FROM _hidden h
JOIN _runs r ON r.run = h.run
LEFT JOIN _resources s ON s.instance_id = r.instance_id AND s.resource = h.subject
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = h.subject;

CREATE VIEW nodes AS
SELECT r.run, n.node, n.node_id AS position, n.lower, _shown(n.upper) AS upper,
       n.node_id = i.source_id AS is_source, n.node_id = i.sink_id AS is_sink
FROM _runs r
JOIN _instances i USING (instance_id)
JOIN _nodes n USING (instance_id);

CREATE VIEW arcs AS
SELECT r.run, a.arc, t.node AS tail, h.node AS head, a.cost,
       CASE WHEN m.mapped IS NULL THEN a.use
       ELSE list_transform(a.use, lambda u, i: CASE WHEN NOT list_contains(m.mapped, i) THEN u END) END AS use
FROM _runs r
JOIN _arcs a USING (instance_id)
JOIN _nodes t ON t.instance_id = a.instance_id AND t.node_id = a.tail_id
JOIN _nodes h ON h.instance_id = a.instance_id AND h.node_id = a.head_id
LEFT JOIN (SELECT instance_id, arc, list(resource) AS mapped FROM _maps GROUP BY ALL) m
    ON m.instance_id = a.instance_id AND m.arc = a.arc;

CREATE VIEW maps AS
SELECT run, arc, resource, _shown(x) AS x, y FROM _run_maps;

CREATE VIEW path_steps AS
SELECT s.run, s.path, s.step, n.node, s.arc, s.resources
FROM _path_steps s
JOIN _run_nodes n ON n.run = s.run AND n.node_id = s.node_id;

CREATE VIEW paths AS
SELECT p.run, p.path, p.rank, p.iteration, p.cost, s.nodes, s.arcs, s.resources
FROM _paths p
JOIN (
    SELECT run, path, list(node ORDER BY step) AS nodes, list(arc ORDER BY step)[2:] AS arcs,
           arg_max(resources, step) AS resources
    FROM path_steps GROUP BY ALL
) s ON s.run = p.run AND s.path = p.path;

CREATE VIEW labels AS
SELECT l.run, l.round, l.label, n.node, l.cost, l.resources, l.parent, l.arc, l.born, m.marked, l.extended,
       l.dominated, l.dominated_by, l.lagrangian_cost
FROM _label_lives l
JOIN _run_nodes n ON n.run = l.run AND n.node_id = l.node_id
LEFT JOIN (
    SELECT run, label, min(iteration) AS marked
    FROM (SELECT run, label, iteration FROM _marks UNION ALL SELECT run, label, iteration FROM _pending)
    GROUP BY ALL
) m ON m.run = l.run AND m.label = l.label;

CREATE VIEW cells AS
SELECT c.run, c.round, c.cell, n.node, _shown(c.lower) AS lower, _shown(c.upper) AS upper, c.parent, c.entry,
       c.since, c.split
FROM _cell_lives c
JOIN _run_nodes n ON n.run = c.run AND n.node_id = c.node_id;

CREATE VIEW entries AS
SELECT e.run, e.iteration, e.entry, n.node, e.cell, e.parent, l.cost + a.cost AS cost,
       _extend(l.resources, a.use, a.maps, w.lower) AS resources, e.outcome, e.arc, t.node AS tail_node,
       e.tail_cell, e.dual, e.reduced_cost
FROM _entries e
JOIN _labels l ON l.run = e.run AND l.label = e.parent
JOIN _round_arcs a ON a.run = e.run AND a.round = e.round AND a.arc = e.arc
JOIN _round_nodes w ON w.run = e.run AND w.round = e.round AND w.node_id = a.head_id
JOIN _run_nodes n ON n.run = e.run AND n.node_id = a.head_id
JOIN _run_nodes t ON t.run = e.run AND t.node_id = a.tail_id;

CREATE VIEW splits AS
SELECT c.run, c.iteration, n.node, c.parent AS cell, list(c.cell ORDER BY c.cell) AS parts, c.entry
FROM _cells c
JOIN _run_nodes n ON n.run = c.run AND n.node_id = c.node_id
WHERE c.parent IS NOT NULL
GROUP BY c.run, c.iteration, n.node, c.parent, c.entry;

CREATE VIEW multipliers AS
SELECT m.run, m.iteration, n.node, m.arc, s.name AS resource, m.value, m.subgradient
FROM _multipliers m
JOIN _run_nodes n ON n.run = m.run AND n.node_id = m.node_id
JOIN resources s ON s.run = m.run AND s.round = m.round AND s.resource = m.resource
UNION ALL
SELECT g.run, g.iteration, NULL, NULL, s.name, g.multipliers[s.resource], NULL
FROM _lagrangians g
JOIN resources s ON s.run = g.run AND s.round = g.round;

-- A macro's arguments are pasted into its text. Each renames `run` and `iteration` before it compares them,
-- or `FROM iterations, labels_at(run, iteration)` would compare those columns with themselves.

CREATE MACRO labels_at(run, k) AS TABLE
SELECT label, node, cost, resources, parent, cell
FROM _placed_labels AS _s(_run, _k) WHERE _run = run AND _k = k AND live;

CREATE MACRO m_set_at(run, k) AS TABLE
SELECT label, node, cost, resources, parent, cell
FROM _placed_labels AS _s(_run, _k) WHERE _run = run AND _k = k AND in_m;

CREATE MACRO p_set_at(run, k) AS TABLE
SELECT label, node, cost, resources, parent, cell
FROM (
    SELECT _l.* FROM _placed_labels _l
    JOIN _pending _p ON _p.run = _l.run AND _p.iteration = _l.iteration AND _p.label = _l.label
) AS _s(_run, _k) WHERE _run = run AND _k = k;

CREATE MACRO cells_at(run, k) AS TABLE
SELECT cell, node, _shown(lower) AS lower, _shown(upper) AS upper, mark, bound
FROM (
    SELECT _c.*, _n.node FROM _cell_states _c JOIN _run_nodes _n ON _n.run = _c.run AND _n.node_id = _c.node_id
) AS _s(_run, _k) WHERE _run = run AND _k = k;

CREATE MACRO b_set_at(run, k) AS TABLE
SELECT * EXCLUDE (_run, _k) FROM entries AS _s(_run, _k) WHERE _run = run AND _k = k;

CREATE MACRO network_at(run, k) AS TABLE
WITH RECURSIVE
_live AS MATERIALIZED (FROM labels_at(run, k)),
_tree AS MATERIALIZED (
    SELECT label, parent, arc, tail, head, cost
    FROM (
        SELECT _l.run, _l.label, _l.parent, _l.arc, _a.tail, _a.head, _a.cost
        FROM _labels _l JOIN arcs _a ON _a.run = _l.run AND _a.arc = _l.arc
    ) AS _s(_run) WHERE _run = run
),
_vertices(label) AS (SELECT label FROM _live UNION SELECT parent FROM _vertices JOIN _tree USING (label))
SELECT parent AS tail, label AS head, 'extension' AS kind, cost, _tree.tail AS tail_node,
       _tree.head AS head_node, arc
FROM _vertices JOIN _tree USING (label)
UNION ALL
SELECT label, cheaper, 'chain', 0, node, node, NULL
FROM (SELECT *, lag(label) OVER (PARTITION BY cell ORDER BY cost, resources, label) AS cheaper FROM _live)
WHERE cheaper IS NOT NULL;
