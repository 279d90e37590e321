-- Column generation. docs/colgen.md describes the views.

CREATE TABLE _colgen_runs (
    run INTEGER NOT NULL, problem_hash VARCHAR NOT NULL, pricing VARCHAR NOT NULL, lp_status VARCHAR NOT NULL,
    lp_objective DOUBLE, objective DOUBLE, unmet VARCHAR[]
);

CREATE TABLE _colgen_networks (
    run INTEGER NOT NULL, network_id INTEGER NOT NULL, network VARCHAR NOT NULL, instance_id INTEGER NOT NULL
);

CREATE TABLE _colgen_rows (
    run INTEGER NOT NULL, row_id INTEGER NOT NULL, kind VARCHAR NOT NULL, name VARCHAR NOT NULL,
    lower DOUBLE NOT NULL, upper DOUBLE NOT NULL
);

CREATE TABLE _colgen_coefficients (
    run INTEGER NOT NULL, network_id INTEGER NOT NULL, arc INTEGER NOT NULL, row_id INTEGER NOT NULL,
    value DOUBLE NOT NULL
);

CREATE TABLE _colgen_iterations (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, phase VARCHAR NOT NULL, pricing VARCHAR NOT NULL,
    objective DOUBLE NOT NULL, artificial DOUBLE NOT NULL, lower_bound DOUBLE, upper_bound DOUBLE,
    master_columns INTEGER NOT NULL, master_seconds DOUBLE NOT NULL, pricing_seconds DOUBLE NOT NULL,
    seconds DOUBLE NOT NULL
);

CREATE TABLE _colgen_pricings (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, network_id INTEGER NOT NULL, algorithm VARCHAR NOT NULL,
    reduced_cost DOUBLE, bound DOUBLE NOT NULL, searches INTEGER NOT NULL, labels BIGINT NOT NULL,
    cpu_seconds DOUBLE NOT NULL
);

CREATE TABLE _colgen_duals (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, row_id INTEGER NOT NULL, dual DOUBLE NOT NULL
);

CREATE TABLE _colgen_columns (
    run INTEGER NOT NULL, iteration INTEGER NOT NULL, column_id INTEGER NOT NULL, network_id INTEGER NOT NULL,
    cost DOUBLE NOT NULL, reduced_cost DOUBLE NOT NULL, arcs INTEGER[] NOT NULL
);

CREATE TABLE _colgen_schedules (
    run INTEGER NOT NULL, solution VARCHAR NOT NULL, schedule INTEGER NOT NULL, column_id INTEGER NOT NULL,
    count DOUBLE NOT NULL, resources VARCHAR NOT NULL
);

-- Each column's arcs, one row each, in the order of its path.
CREATE VIEW _colgen_steps AS
SELECT s.run, s.column_id, s.network_id, s.step, s.arc, n.instance_id, a.tail_id, a.head_id, a.cost
FROM (
    SELECT c.run, c.column_id, c.network_id, unnest(c.arcs) AS arc, generate_subscripts(c.arcs, 1) AS step
    FROM _colgen_columns c
) s
JOIN _colgen_networks n ON n.run = s.run AND n.network_id = s.network_id
JOIN _arcs a ON a.instance_id = n.instance_id AND a.arc = s.arc;

-- What each of those arcs adds to the master's rows.
CREATE VIEW _colgen_terms AS
SELECT s.run, s.column_id, s.step, k.row_id, k.value
FROM _colgen_steps s
JOIN _colgen_coefficients k ON k.run = s.run AND k.network_id = s.network_id AND k.arc = s.arc;

CREATE VIEW colgen_pricings AS
SELECT p.run, p.iteration, n.network, p.algorithm, p.reduced_cost, _finite(p.bound) AS bound, p.searches,
       p.labels, p.cpu_seconds
FROM _colgen_pricings p
JOIN _colgen_networks n ON n.run = p.run AND n.network_id = p.network_id;

CREATE VIEW colgen_iterations AS
SELECT i.run, i.iteration, i.phase, i.pricing, i.objective, i.artificial, i.lower_bound, i.upper_bound,
       p.reduced_cost, coalesce(c.columns, 0) AS columns, i.master_columns, p.searches, p.labels,
       i.master_seconds, i.pricing_seconds, p.pricing_cpu_seconds, i.seconds
FROM _colgen_iterations i
JOIN (
    SELECT q.run, q.iteration, min(q.reduced_cost) AS reduced_cost, sum(q.searches)::BIGINT AS searches,
           sum(q.labels)::BIGINT AS labels, sum(q.cpu_seconds) AS pricing_cpu_seconds
    FROM _colgen_pricings q GROUP BY ALL
) p ON p.run = i.run AND p.iteration = i.iteration
LEFT JOIN (SELECT k.run, k.iteration, count(*) AS columns FROM _colgen_columns k GROUP BY ALL) c
    ON c.run = i.run AND c.iteration = i.iteration;

CREATE VIEW colgen_runs AS
SELECT r.run, r.instance AS problem, c.problem_hash, c.pricing, r.status, c.objective, c.lp_status,
       c.lp_objective, r.lower_bound,
       CASE WHEN c.objective <= r.lower_bound THEN 0
            ELSE (c.objective - r.lower_bound) / abs(coalesce(nullif(c.objective, 0), r.lower_bound)) END AS gap,
       coalesce(c.unmet, []) AS unmet, r.iterations, r.seconds, r.stopped_by
FROM runs r
JOIN _colgen_runs c ON c.run = r.run;

CREATE VIEW colgen_duals AS
SELECT d.run, d.iteration, w.kind, w.name, _finite(w.lower) AS lower, _finite(w.upper) AS upper,
       _finite(d.dual) AS dual
FROM _colgen_duals d
JOIN _colgen_rows w ON w.run = d.run AND w.row_id = d.row_id;

CREATE VIEW colgen_columns AS
SELECT c.run, c.column_id, c.iteration, n.network, c.cost, c.reduced_cost, coalesce(t.tasks, []) AS tasks,
       p.path, c.arcs
FROM _colgen_columns c
JOIN _colgen_networks n ON n.run = c.run AND n.network_id = c.network_id
JOIN (
    SELECT s.run, s.column_id, list_prepend(arg_min(u.node, s.step), list(v.node ORDER BY s.step)) AS path
    FROM _colgen_steps s
    JOIN _nodes u ON u.instance_id = s.instance_id AND u.node_id = s.tail_id
    JOIN _nodes v ON v.instance_id = s.instance_id AND v.node_id = s.head_id
    GROUP BY ALL
) p ON p.run = c.run AND p.column_id = c.column_id
LEFT JOIN (
    SELECT k.run, k.column_id, list(w.name ORDER BY k.step, k.row_id) AS tasks
    FROM _colgen_terms k
    JOIN _colgen_rows w ON w.run = k.run AND w.row_id = k.row_id AND w.kind = 'task'
    GROUP BY ALL
) t ON t.run = c.run AND t.column_id = c.column_id;

CREATE VIEW colgen_schedules AS
SELECT s.run, s.solution, s.schedule, c.network, s.count, c.cost, c.tasks, c.path, c.arcs,
       s.resources::JSON AS resources, s.column_id
FROM _colgen_schedules s
JOIN colgen_columns c ON c.run = s.run AND c.column_id = s.column_id;
