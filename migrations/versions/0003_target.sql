ALTER TABLE _runs ADD COLUMN handed_over INTEGER;

ALTER TABLE _iterations ADD COLUMN target DOUBLE;

CREATE TABLE _start_corners (
    run INTEGER NOT NULL, place INTEGER NOT NULL, node_id INTEGER NOT NULL, corner DECIMAL(18,6)[] NOT NULL
);

CREATE TABLE _forward_bounds (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, bound INTEGER NOT NULL,
    multipliers DOUBLE[] NOT NULL, resource INTEGER
);

CREATE TABLE _forward_steps (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, bound INTEGER NOT NULL,
    node_id INTEGER NOT NULL, since DECIMAL(18,6) NOT NULL, value DOUBLE NOT NULL
);

CREATE TABLE _reached (
    run INTEGER NOT NULL, round INTEGER NOT NULL, iteration INTEGER NOT NULL, cell INTEGER NOT NULL,
    envelope DECIMAL(18,6)[] NOT NULL, onward DOUBLE NOT NULL, priced DOUBLE
);

CREATE OR REPLACE VIEW runs AS
SELECT r.run, r.instance, r.algorithm,
       CASE WHEN r.status = 'running' AND list_contains(getvariable('explorer_dead_runs')::INTEGER[], r.run)
            THEN 'interrupted' ELSE r.status END AS status,
       _finite(r.cost) AS cost, _finite(r.lower_bound) AS lower_bound, r.iterations, r.seconds, r.stopped_by,
       r.proof, r.trace, r.options::JSON AS options, r.kind, r.error, r.started_at, r.version,
       i.hash AS instance_hash, i.elementary, r.handed_over
FROM _runs r
LEFT JOIN _instances i USING (instance_id);

CREATE OR REPLACE VIEW iterations AS
SELECT i.run, i.iteration, i.round, i.status, _finite(i.upper_bound) AS upper_bound,
       _finite(i.lower_bound) AS lower_bound, _finite(i.estimate) AS estimate, i.labels, i.arcs, i.cells, i.b_size,
       i.p_size, i.m_size, i.seconds, i.complete, i.path, _finite(i.target) AS target,
       CASE WHEN i.iteration < r.handed_over THEN 'adbs-l' ELSE r.algorithm END AS algorithm
FROM _iterations i
LEFT JOIN _runs r ON r.run = i.run;

CREATE OR REPLACE VIEW multipliers AS
SELECT m.run, m.iteration, n.node, m.arc, s.name AS resource, m.value, m.subgradient
FROM _multipliers m
JOIN _run_nodes n ON n.run = m.run AND n.node_id = m.node_id
JOIN resources s ON s.run = m.run AND s.round = m.round AND s.resource = m.resource
UNION ALL
SELECT g.run, g.iteration, NULL, NULL, s.name, g.multipliers[s.resource], NULL
FROM (
    SELECT _lagrangians.run, round, iteration, multipliers FROM _lagrangians
    UNION ALL
    SELECT _forward_bounds.run, round, iteration, multipliers FROM _forward_bounds WHERE list_max(multipliers) > 0
) g
JOIN resources s ON s.run = g.run AND s.round = g.round;
