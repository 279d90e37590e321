-- Instances that differ only in their costs and visit rules share the rows of the first, which is their base.
ALTER TABLE _instances ADD COLUMN base_id INTEGER;
ALTER TABLE _instances ADD COLUMN base_hash VARCHAR;
UPDATE _instances SET base_id = instance_id;

CREATE TABLE _costs (instance_id INTEGER NOT NULL, base_id INTEGER NOT NULL, arc INTEGER NOT NULL, cost DOUBLE NOT NULL);

ALTER TABLE _resources RENAME TO _base_resources;
ALTER TABLE _nodes RENAME TO _base_nodes;
ALTER TABLE _arcs RENAME TO _base_arcs;
ALTER TABLE _maps RENAME TO _base_maps;
ALTER TABLE _formulas RENAME TO _base_formulas;
ALTER TABLE _charges RENAME TO _base_charges;
ALTER TABLE _gaps RENAME TO _base_gaps;
ALTER TABLE _coordinates RENAME TO _base_coordinates;
ALTER TABLE _neighbours RENAME TO _base_neighbours;

CREATE VIEW _arcs AS
FROM _base_arcs
UNION ALL
SELECT c.instance_id, a.arc, a.tail_id, a.head_id, c.cost, a.use
FROM _costs c JOIN _base_arcs a ON a.instance_id = c.base_id AND a.arc = c.arc;

CREATE VIEW _resources AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_resources b ON b.instance_id = i.base_id;
CREATE VIEW _nodes AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_nodes b ON b.instance_id = i.base_id;
CREATE VIEW _maps AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_maps b ON b.instance_id = i.base_id;
CREATE VIEW _formulas AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_formulas b ON b.instance_id = i.base_id;
CREATE VIEW _charges AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_charges b ON b.instance_id = i.base_id;
CREATE VIEW _gaps AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_gaps b ON b.instance_id = i.base_id;
CREATE VIEW _coordinates AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_coordinates b ON b.instance_id = i.base_id;
CREATE VIEW _neighbours AS
SELECT b.* REPLACE (i.instance_id AS instance_id) FROM _instances i JOIN _base_neighbours b ON b.instance_id = i.base_id;

ALTER TABLE _runs ADD COLUMN run_name VARCHAR;
ALTER TABLE _runs ADD COLUMN labels_made BIGINT;
UPDATE _runs SET labels_made = l.made FROM (SELECT run, count(*) AS made FROM _labels GROUP BY run) l WHERE l.run = _runs.run;

CREATE OR REPLACE VIEW runs AS
SELECT r.run, r.instance, coalesce(r.run_name, r.algorithm) AS algorithm,
       CASE WHEN r.status = 'running' AND list_contains(getvariable('explorer_dead_runs')::INTEGER[], r.run)
            THEN 'interrupted' ELSE r.status END AS status,
       _finite(r.cost) AS cost, _finite(r.lower_bound) AS lower_bound, r.iterations, r.seconds, r.stopped_by,
       r.proof, r.trace, r.options::JSON AS options, r.kind, r.error, r.started_at, r.version,
       i.hash AS instance_hash, i.elementary, r.handed_over
FROM _runs r
LEFT JOIN _instances i USING (instance_id);

-- Told from the labels' values, and not from what the solver says that it did.
CREATE VIEW dropped_by_rule AS
SELECT r.run, r.options::JSON ->> 'dominates' AS rule, d.iteration, n.node, l.label, l.cost, l.resources,
       d.dominated_by AS rival, b.cost AS rival_cost, b.resources AS rival_resources
FROM _runs r
JOIN _dominations d ON d.run = r.run
JOIN _labels l ON l.run = r.run AND l.label = d.label
JOIN _labels b ON b.run = r.run AND b.label = d.dominated_by
JOIN _rounds o ON o.run = r.run AND o.round = l.round
JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = l.node_id
WHERE (r.options::JSON ->> 'dominates') IS NOT NULL AND (
    b.cost > l.cost
    OR len(list_filter(b.resources, lambda v, k: o.compared[k] AND v > l.resources[k])) > 0
    OR list_sum(list_transform(o.prices, lambda p, k: p * greatest(b.resources[k]::DOUBLE - l.resources[k]::DOUBLE, 0)))
       > l.cost - b.cost + 1e-9 * greatest(1, abs(l.cost)));

-- What the queries over many runs compare: each variant on each instance, with its repeats averaged.
-- An instance is `common` if every variant of its kind has a run on it.
CREATE VIEW _trials AS
WITH _ended AS (
    SELECT r.kind, coalesce(r.run_name, r.requested_algorithm) AS algorithm, r.requested_algorithm,
           json_merge_patch(r.options, '{"name": null, "time_limit": null}')::VARCHAR AS options,
           coalesce(i.hash, c.problem_hash) AS subject, r.seconds, r.labels_made,
           r.status IN ('optimal', 'infeasible') AS proved,
           [r.options::JSON -> 'via', r.options::JSON -> 'below', r.options::JSON -> 'fix', r.options::JSON -> 'forbid'] AS question,
           r.cost - min(r.cost) OVER (PARTITION BY subject, question) <= 1e-9 * greatest(1, abs(r.cost)) AS best,
           proved OR coalesce(best AND r.status = 'feasible'
               AND coalesce(r.stopped_by, '') NOT IN ('time-limit', 'max-labels', 'interrupt'), false) AS solved
    FROM _runs r LEFT JOIN _instances i USING (instance_id) LEFT JOIN _colgen_runs c ON c.run = r.run
    WHERE r.status <> 'running' AND subject IS NOT NULL
), _averaged AS (
    SELECT kind, algorithm, options, subject, dense_rank() OVER (ORDER BY kind, algorithm, options, requested_algorithm) AS variant,
           avg(seconds) AS seconds, avg(labels_made) AS labels, bool_and(proved) AS proved, bool_and(solved) AS solved
    FROM _ended
    WHERE coalesce(list_contains(string_split(getvariable('algorithms')::VARCHAR, ','), algorithm), true)
    GROUP BY kind, algorithm, options, requested_algorithm, subject
)
SELECT *, count(*) OVER (PARTITION BY kind, subject) = count(DISTINCT variant) OVER (PARTITION BY kind) AS common
FROM _averaged;
