CREATE TABLE _coordinates (
    instance_id INTEGER NOT NULL, node_id INTEGER NOT NULL, x DOUBLE NOT NULL, y DOUBLE NOT NULL
);

CREATE TABLE _neighbours (
    instance_id INTEGER NOT NULL, node_id INTEGER NOT NULL, neighbour_id INTEGER NOT NULL
);

ALTER TABLE _rounds ADD COLUMN heuristic BOOLEAN;

CREATE TABLE _critical_nodes (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, bit INTEGER NOT NULL,
    node_id INTEGER NOT NULL
);

CREATE TABLE _passes (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, backward BOOLEAN NOT NULL,
    critical INTEGER NOT NULL, compared BOOLEAN[] NOT NULL
);

CREATE TABLE _memories (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, backward BOOLEAN NOT NULL,
    node_id INTEGER NOT NULL, remembers BIGINT[] NOT NULL
);

CREATE TABLE _visited (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL,
    visited BIGINT[] NOT NULL
);

CREATE TABLE _backward_labels (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, label INTEGER NOT NULL,
    node_id INTEGER NOT NULL, cost DOUBLE NOT NULL, resources DECIMAL(18,6)[] NOT NULL, visited BIGINT[] NOT NULL
);

-- Of a run's critical nodes in the order of their bits, those in a bit set.
CREATE MACRO _members(_critical, _words) AS
    list_filter(_critical, lambda _node, _k: (_words[(_k - 1) // 64 + 1] >> ((_k - 1) % 64)) & 1 = 1);

CREATE VIEW _run_critical AS
SELECT r.run, coalesce(list(n.node ORDER BY c.bit) FILTER (c.bit IS NOT NULL), []) AS critical
FROM _runs r
LEFT JOIN _critical_nodes c ON c.run = r.run
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = c.node_id
GROUP BY r.run;

-- With ng-routes, a node that does not remember a critical node takes 1 off its visits.
CREATE OR REPLACE VIEW _round_arcs AS
SELECT o.run, o.round, a.arc, a.tail_id, a.head_id, a.cost,
       CASE WHEN h.hidden IS NULL THEN a.use
       ELSE a.use || list_transform(h.hidden, lambda e:
           CASE WHEN e['kind'] = 'at_least' THEN -a.use[e['subject']]
                WHEN a.head_id = e['subject'] THEN 1
                WHEN NOT list_contains(n.neighbours, e['subject']) THEN -1
                ELSE 0 END::DECIMAL(18,6))
       END AS use,
       CASE WHEN m.maps IS NOT NULL THEN
           list_transform(a.use, lambda u, i: list_filter(m.maps, lambda e: e['resource'] = i)[1]['points'])
       END AS maps
FROM _rounds o
JOIN _runs r ON r.run = o.run
JOIN _instances s ON s.instance_id = r.instance_id
JOIN _arcs a ON a.instance_id = s.instance_id AND a.tail_id <> s.sink_id
LEFT JOIN (
    SELECT _hidden.run, round, list({'kind': kind, 'subject': subject} ORDER BY resource) AS hidden
    FROM _hidden GROUP BY ALL
) h ON h.run = o.run AND h.round = o.round
LEFT JOIN (SELECT instance_id, node_id, list(neighbour_id) AS neighbours FROM _neighbours GROUP BY ALL) n
    ON n.instance_id = a.instance_id AND n.node_id = a.head_id
LEFT JOIN (
    SELECT _run_maps.run, arc, list({'resource': resource, 'points': {'x': x, 'y': y}}) AS maps
    FROM _run_maps GROUP BY ALL
) m ON m.run = o.run AND m.arc = a.arc;

CREATE VIEW coordinates AS
SELECT r.run, n.node, c.x, c.y
FROM _runs r JOIN _coordinates c USING (instance_id) JOIN _nodes n USING (instance_id, node_id);

CREATE VIEW neighbours AS
SELECT r.run, n.node, coalesce(list(o.node ORDER BY o.node_id) FILTER (o.node_id <> n.node_id), []) AS neighbours
FROM _runs r
JOIN _neighbours g USING (instance_id)
JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = g.node_id
JOIN _nodes o ON o.instance_id = r.instance_id AND o.node_id = g.neighbour_id
GROUP BY r.run, n.node;

CREATE VIEW rounds AS
SELECT o.run, o.round, o.iteration, coalesce(o.heuristic, false) AS heuristic, o.compared FROM _rounds o;

CREATE VIEW passes AS
SELECT p.run, p.round, p.backward, p.compared, c.critical[:p.critical] AS critical
FROM _passes p JOIN _run_critical c ON c.run = p.run;

CREATE VIEW memories AS
SELECT m.run, m.round, m.backward, n.node, _members(c.critical, m.remembers) AS remembers
FROM _memories m
JOIN _run_nodes n ON n.run = m.run AND n.node_id = m.node_id
JOIN _run_critical c ON c.run = m.run;

CREATE VIEW visited AS
SELECT v.run, v.round, v.label, _members(c.critical, v.visited) AS visited
FROM _visited v JOIN _run_critical c ON c.run = v.run;

CREATE VIEW backward_labels AS
SELECT b.run, b.round, b.label, n.node, b.cost, _shown(b.resources) AS resources,
       _members(c.critical, b.visited) AS visited
FROM _backward_labels b
JOIN _run_nodes n ON n.run = b.run AND n.node_id = b.node_id
JOIN _run_critical c ON c.run = b.run;
