-- Tasks are rows of the master. A subset-row cut has the coefficient 0 in the paths of the `uncounted` networks.
CREATE TABLE _colgen_cuts (
    run INTEGER NOT NULL, cut INTEGER NOT NULL, round INTEGER NOT NULL, kind VARCHAR NOT NULL, row_ids INTEGER[] NOT NULL,
    bound INTEGER NOT NULL, load VARCHAR, weights INTEGER[] NOT NULL, parts INTEGER NOT NULL, memory INTEGER[],
    uncounted INTEGER[] NOT NULL
);

-- Those that are not 0.
CREATE TABLE _colgen_cut_duals (run INTEGER NOT NULL, iteration INTEGER NOT NULL, cut INTEGER NOT NULL, dual DOUBLE NOT NULL);

CREATE TABLE _colgen_rounds (
    run INTEGER NOT NULL, round INTEGER NOT NULL, tree_node INTEGER NOT NULL, iteration INTEGER NOT NULL, added INTEGER NOT NULL,
    held INTEGER NOT NULL, before DOUBLE NOT NULL, after DOUBLE, taken_back BOOLEAN NOT NULL
);

-- A tree node drops paths whose reduced cost in iteration `dropped_at` is the margin or more, from iteration `since` on.
-- They are those on some arcs, or else all but so many that are `listed`.
CREATE TABLE _colgen_drops (
    run INTEGER NOT NULL, tree_node INTEGER NOT NULL, dropped_at INTEGER NOT NULL, since INTEGER NOT NULL, margin DOUBLE NOT NULL,
    listed INTEGER
);

INSERT INTO _colgen_drops
SELECT t.run, t.tree_node, t.dropped_at, greatest(t.dropped_at, max(i.iteration)) + 1, t.margin, NULL
FROM _colgen_tree t LEFT JOIN _colgen_iterations i ON i.run = t.run AND i.tree_node = t.tree_node
WHERE t.dropped_at IS NOT NULL GROUP BY t.run, t.tree_node, t.dropped_at, t.margin;

CREATE TABLE _colgen_drop_arcs (run INTEGER NOT NULL, dropped_at INTEGER NOT NULL, network_id INTEGER NOT NULL, arc INTEGER NOT NULL);

INSERT INTO _colgen_drop_arcs
SELECT run, dropped_at, network_id, arc FROM _colgen_dropped_arcs JOIN _colgen_drops USING (run, tree_node);

DROP TABLE _colgen_dropped_arcs;
ALTER TABLE _colgen_tree DROP COLUMN dropped_at;
ALTER TABLE _colgen_tree DROP COLUMN margin;

-- For each iteration, the drops that came before it in its tree node and in those above.
CREATE VIEW _colgen_drops_before AS
SELECT w.run, w.iteration, d.dropped_at, d.margin, d.listed
FROM (
    SELECT i.run, i.iteration, i.tree_node FROM _colgen_iterations i
    UNION
    SELECT a.run, a.iteration, a.tree_node FROM _colgen_decision_duals a
) w JOIN _colgen_drops d ON d.run = w.run AND d.tree_node = w.tree_node AND d.since <= w.iteration;

CREATE OR REPLACE VIEW colgen_tree_arcs AS
SELECT a.run, a.tree_node, a.role, n.network, a.arc
FROM (
    SELECT s.*, 'split' AS role FROM _colgen_split_arcs s
    UNION ALL
    SELECT d.run, d.tree_node, k.network_id, k.arc, 'dropped'
    FROM _colgen_drop_arcs k JOIN _colgen_drops d ON d.run = k.run AND d.dropped_at = k.dropped_at
) a
JOIN _colgen_networks n ON n.run = a.run AND n.network_id = a.network_id;

CREATE OR REPLACE VIEW colgen_tree AS
SELECT t.run, t.tree_node, t.parent, t.decision, t.outcome, _finite(t.bound) AS bound, t.objective,
       coalesce(i.iterations, 0) AS iterations, coalesce(a.arcs, 0) AS dropped_arcs, d.listed
FROM _colgen_tree t
LEFT JOIN (SELECT k.run, k.tree_node, count(*) AS iterations FROM _colgen_iterations k GROUP BY ALL) i
    ON i.run = t.run AND i.tree_node = t.tree_node
LEFT JOIN (SELECT k.run, k.tree_node, count(*) AS arcs FROM colgen_tree_arcs k WHERE k.role = 'dropped' GROUP BY ALL) a
    ON a.run = t.run AND a.tree_node = t.tree_node
LEFT JOIN (SELECT k.run, k.tree_node, max(k.listed) AS listed FROM _colgen_drops k GROUP BY ALL) d
    ON d.run = t.run AND d.tree_node = t.tree_node;

CREATE VIEW colgen_cuts AS
SELECT c.run, c.cut, c.round, c.kind, list_transform(c.row_ids, lambda r: w.names[r + 1]) AS tasks,
       if(c.kind = 'capacity', c.bound, NULL) AS lower, if(c.kind = 'capacity', NULL, c.bound) AS upper, c.load,
       if(c.kind = 'capacity', NULL, list_transform(c.weights, lambda v: v / c.parts)) AS weights,
       list_transform(c.memory, lambda r: w.names[r + 1]) AS memory
FROM _colgen_cuts c JOIN (SELECT k.run, list(k.name ORDER BY k.row_id) AS names FROM _colgen_rows k GROUP BY ALL) w ON w.run = c.run;

CREATE VIEW colgen_cut_duals AS SELECT d.run, d.iteration, d.cut, d.dual FROM _colgen_cut_duals d;

CREATE VIEW colgen_cut_rounds AS
SELECT r.run, r.round, r.tree_node, r.iteration, r.added, r.held, r.before, r.after, r.after - r.before AS gain, r.taken_back
FROM _colgen_rounds r;

CREATE OR REPLACE VIEW colgen_runs AS
SELECT r.run, r.instance AS problem, c.problem_hash, c.pricing, r.status, c.objective, c.lp_status,
       c.lp_objective, r.lower_bound,
       CASE WHEN c.objective <= r.lower_bound THEN 0
            ELSE (c.objective - r.lower_bound) / abs(coalesce(nullif(c.objective, 0), r.lower_bound)) END AS gap,
       coalesce(c.unmet, []) AS unmet, r.iterations, r.seconds, r.stopped_by,
       coalesce(t.nodes, 0) AS tree_nodes, coalesce(t.open, 0) AS open_tree_nodes, coalesce(u.cuts, 0) AS cuts
FROM runs r
JOIN _colgen_runs c ON c.run = r.run
LEFT JOIN (
    SELECT k.run, count(*) AS nodes, count(*) FILTER (k.outcome = 'open') AS open FROM _colgen_tree k GROUP BY ALL
) t ON t.run = r.run
LEFT JOIN (SELECT k.run, count(*) AS cuts FROM _colgen_cuts k GROUP BY ALL) u ON u.run = r.run;
