-- An instance with a question is stored as it was posed: the user's nodes, arcs and resources, and then the added ones.
CREATE TABLE _questions (
    instance_id INTEGER NOT NULL, sources INTEGER[] NOT NULL, sinks INTEGER[] NOT NULL, through_sink BOOLEAN NOT NULL,
    max_arcs BIGINT, stops INTEGER[] NOT NULL, own_nodes INTEGER NOT NULL, own_arcs INTEGER NOT NULL,
    own_resources INTEGER NOT NULL
);
CREATE TABLE _node_costs (run INTEGER NOT NULL, node_id INTEGER NOT NULL, cost DOUBLE NOT NULL);
CREATE TABLE _stop_distances (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, completion INTEGER NOT NULL,
    node_id INTEGER NOT NULL, distances DOUBLE[] NOT NULL
);
ALTER TABLE _completions ADD COLUMN stops INTEGER[];
ALTER TABLE _completions ADD COLUMN ray BOOLEAN;

CREATE VIEW questions AS
WITH _named AS (
    SELECT instance_id, list(node ORDER BY node_id) AS names FROM _nodes SEMI JOIN _questions USING (instance_id) GROUP BY ALL
)
SELECT r.run, list_select(n.names, list_transform(q.sources, lambda i: i + 1)) AS sources,
       list_select(n.names, list_transform(q.sinks, lambda i: i + 1)) AS sinks, q.sources = q.sinks AS round_trip,
       len(q.sinks) = 0 AS to_all, q.through_sink, q.max_arcs,
       list_select(n.names, list_transform(q.stops, lambda i: i + 1)) AS stops, q.own_nodes, q.own_arcs
FROM _runs r JOIN _questions q USING (instance_id) JOIN _named n USING (instance_id);

CREATE VIEW node_costs AS
SELECT c.run, n.node, c.cost FROM _node_costs c JOIN _run_nodes n ON n.run = c.run AND n.node_id = c.node_id;

CREATE OR REPLACE VIEW resources AS
SELECT r.run, coalesce(o.round, 0) AS round, s.resource, s.name, coalesce(s.resource > q.own_resources, false) AS hidden,
       s.at_least, coalesce(s.no_wait, false) AS no_wait, s.max_duration
FROM _runs r
JOIN _resources s USING (instance_id)
LEFT JOIN _questions q USING (instance_id)
LEFT JOIN (SELECT DISTINCT run, round FROM _iterations) o ON o.run = r.run
UNION ALL
SELECT h.run, h.round, h.resource,
       CASE h.kind WHEN 'at_least' THEN 'minus total ' || s.name WHEN 'via' THEN 'still to visit ' || n.node
            WHEN 'mirror' THEN 'minus ' || s.name WHEN 'duration' THEN 'duration of ' || s.name
            WHEN 'departure' THEN 'minus departure of ' || s.name WHEN 'cut' THEN 'count of ' || v.name
            WHEN 'first' THEN v.nodes[1] || ' in ' || v.name WHEN 'second' THEN v.nodes[2] || ' in ' || v.name
            ELSE 'visits to ' || n.node END, true, NULL, false, NULL
FROM _hidden h
JOIN _runs r ON r.run = h.run
LEFT JOIN _resources s ON s.instance_id = r.instance_id AND s.resource = h.subject
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = h.subject
LEFT JOIN _named_rules v ON v.instance_id = r.instance_id AND v.rule = h.subject;

-- A path in the user's terms: from the step before the first of the user's arcs, and without the links.
-- `posed_step` is the step of _path_steps.
CREATE VIEW _own_steps AS
SELECT s.run, s.path, s.step, s.node_id, s.arc, s.resources, s.step AS posed_step
FROM _path_steps s ANTI JOIN (SELECT run FROM _runs JOIN _questions USING (instance_id)) USING (run)
UNION ALL
SELECT run, path, (row_number() OVER (PARTITION BY run, path ORDER BY step) - 1)::INTEGER,
       if(node_id < own_nodes, node_id, sources[1]), if(own, arc, NULL), resources[:own_resources], step
FROM (
    SELECT s.*, q.own_nodes, q.own_resources, q.sources, coalesce(s.arc < q.own_arcs, false) AS own,
           coalesce(min(s.step) FILTER (own) OVER whole, max(s.step) OVER whole) - 1 AS first
    FROM _path_steps s JOIN _runs r USING (run) JOIN _questions q USING (instance_id)
    WINDOW whole AS (PARTITION BY s.run, s.path)
) AS _s WHERE own OR step = first;

CREATE OR REPLACE VIEW path_steps AS
SELECT s.run, s.path, s.step, n.node, s.arc, s.resources
FROM _own_steps s JOIN _run_nodes n ON n.run = s.run AND n.node_id = s.node_id;

ALTER VIEW path_charges RENAME TO _posed_charges;

-- What a link pays is the charge of the sink that it leaves.
CREATE VIEW path_charges AS
SELECT c.run, c.path, s.step, s.node, if(s.posed_step = c.step, c.kind, 'node') AS kind, c.formula, c.amount
FROM _posed_charges c
ASOF JOIN (SELECT o.*, n.node FROM _own_steps o JOIN _run_nodes n USING (run, node_id)) s
    ON s.run = c.run AND s.path = c.path AND s.posed_step <= c.step;

CREATE VIEW _posed_paths AS
SELECT p.*, s.arcs FROM _paths p
JOIN (SELECT run, path, list(arc ORDER BY step)[2:] AS arcs FROM _path_steps GROUP BY ALL) s USING (run, path);
