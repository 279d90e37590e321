-- Branch-and-price. docs/branching.md describes the views.

ALTER TABLE _colgen_iterations ADD COLUMN tree_node INTEGER;

-- lower and upper bound what the parent's split counts: the flow on its arcs, or the uses of its split_column.
CREATE TABLE _colgen_tree (
    run INTEGER NOT NULL, tree_node INTEGER NOT NULL, parent INTEGER, decision VARCHAR, lower DOUBLE NOT NULL,
    upper DOUBLE NOT NULL, outcome VARCHAR NOT NULL, bound DOUBLE NOT NULL, objective DOUBLE, split_column INTEGER,
    dropped_at INTEGER, margin DOUBLE
);

CREATE TABLE _colgen_split_arcs (
    run INTEGER NOT NULL, tree_node INTEGER NOT NULL, network_id INTEGER NOT NULL, arc INTEGER NOT NULL
);

-- Under the duals of iteration dropped_at, no path on one of these arcs has a reduced cost under the margin.
CREATE TABLE _colgen_dropped_arcs (
    run INTEGER NOT NULL, tree_node INTEGER NOT NULL, network_id INTEGER NOT NULL, arc INTEGER NOT NULL
);

-- An iteration has a dual for the split of each tree node above its own.
CREATE TABLE _colgen_decision_duals (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, tree_node INTEGER NOT NULL, dual DOUBLE NOT NULL
);

CREATE OR REPLACE VIEW colgen_iterations AS
SELECT i.run, i.iteration, i.phase, i.pricing, i.objective, i.artificial, i.lower_bound, i.upper_bound,
       p.reduced_cost, coalesce(c.columns, 0) AS columns, i.master_columns, p.searches, p.labels,
       i.master_seconds, i.pricing_seconds, p.pricing_cpu_seconds, i.seconds, i.tree_node
FROM _colgen_iterations i
JOIN (
    SELECT q.run, q.iteration, min(q.reduced_cost) AS reduced_cost, sum(q.searches)::BIGINT AS searches,
           sum(q.labels)::BIGINT AS labels, sum(q.cpu_seconds) AS pricing_cpu_seconds
    FROM _colgen_pricings q GROUP BY ALL
) p ON p.run = i.run AND p.iteration = i.iteration
LEFT JOIN (SELECT k.run, k.iteration, count(*) AS columns FROM _colgen_columns k GROUP BY ALL) c
    ON c.run = i.run AND c.iteration = i.iteration;

CREATE VIEW colgen_tree AS
SELECT t.run, t.tree_node, t.parent, t.decision, t.outcome, _finite(t.bound) AS bound, t.objective,
       coalesce(i.iterations, 0) AS iterations, coalesce(d.arcs, 0) AS dropped_arcs
FROM _colgen_tree t
LEFT JOIN (SELECT k.run, k.tree_node, count(*) AS iterations FROM _colgen_iterations k GROUP BY ALL) i
    ON i.run = t.run AND i.tree_node = t.tree_node
LEFT JOIN (SELECT k.run, k.tree_node, count(*) AS arcs FROM _colgen_dropped_arcs k GROUP BY ALL) d
    ON d.run = t.run AND d.tree_node = t.tree_node;

CREATE VIEW colgen_tree_arcs AS
SELECT a.run, a.tree_node, a.role, n.network, a.arc
FROM (
    SELECT s.*, 'split' AS role FROM _colgen_split_arcs s
    UNION ALL
    SELECT d.*, 'dropped' FROM _colgen_dropped_arcs d
) a
JOIN _colgen_networks n ON n.run = a.run AND n.network_id = a.network_id;

CREATE OR REPLACE VIEW colgen_runs AS
SELECT r.run, r.instance AS problem, c.problem_hash, c.pricing, r.status, c.objective, c.lp_status,
       c.lp_objective, r.lower_bound,
       CASE WHEN c.objective <= r.lower_bound THEN 0
            ELSE (c.objective - r.lower_bound) / abs(coalesce(nullif(c.objective, 0), r.lower_bound)) END AS gap,
       coalesce(c.unmet, []) AS unmet, r.iterations, r.seconds, r.stopped_by,
       coalesce(t.nodes, 0) AS tree_nodes, coalesce(t.open, 0) AS open_tree_nodes
FROM runs r
JOIN _colgen_runs c ON c.run = r.run
LEFT JOIN (
    SELECT k.run, count(*) AS nodes, count(*) FILTER (k.outcome = 'open') AS open FROM _colgen_tree k GROUP BY ALL
) t ON t.run = r.run;
