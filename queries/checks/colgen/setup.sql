-- What the stored duals prove, given the bounds that pricing reported.
-- Those bounds are taken on trust here. `explorer check --pricing` proves the rows of `pricing_claims`.
CREATE TEMP TABLE the_run AS
SELECT r.*, c.objective, c.lp_status, c.lp_objective, (r.options::JSON ->> 'lp_only') IS NOT NULL AS lp_only,
       r.status NOT IN ('running', 'interrupted', 'failed') AS finished
FROM _runs r LEFT JOIN _colgen_runs c USING (run) WHERE r.run = getvariable('run');

CREATE TEMP TABLE networks AS
SELECT n.*, i.source_id, i.sink_id, i.elementary
FROM _colgen_networks n LEFT JOIN _instances i USING (instance_id) WHERE n.run = getvariable('run');

CREATE TEMP TABLE master_rows AS FROM _colgen_rows WHERE run = getvariable('run');
CREATE TEMP TABLE master_iterations AS FROM _colgen_iterations WHERE run = getvariable('run');
CREATE TEMP TABLE master_columns AS FROM _colgen_columns WHERE run = getvariable('run');
CREATE TEMP TABLE schedules AS FROM _colgen_schedules WHERE run = getvariable('run');
CREATE TEMP TABLE slacks AS FROM _colgen_slacks WHERE run = getvariable('run');
CREATE TEMP TABLE tree AS FROM _colgen_tree WHERE run = getvariable('run');
CREATE TEMP TABLE drops AS FROM _colgen_drops WHERE run = getvariable('run');
CREATE TEMP TABLE drop_arcs AS FROM _colgen_drop_arcs WHERE run = getvariable('run');
CREATE TEMP TABLE drops_before AS FROM _colgen_drops_before WHERE run = getvariable('run');
CREATE TEMP TABLE cuts AS FROM _colgen_cuts WHERE run = getvariable('run');
CREATE TEMP TABLE cut_duals AS FROM _colgen_cut_duals WHERE run = getvariable('run');
CREATE TEMP TABLE cut_tasks AS SELECT cut, unnest(row_ids) AS row_id, unnest(weights) AS weight FROM cuts;

CREATE TEMP TABLE network_rules AS FROM _arc_rules SEMI JOIN networks USING (instance_id);

-- `x` and `y` are NULL for a callable.
CREATE TEMP TABLE network_maps AS
SELECT instance_id, arc, list({'resource': resource, 'x': x, 'y': y}) AS maps, bool_or(x IS NULL) AS callable
FROM _maps SEMI JOIN networks USING (instance_id) WHERE formula IS NULL GROUP BY ALL;

CREATE TEMP TABLE link_formulas AS
SELECT network_id, row_id, unnest(arcs) AS arc, list_transform(operations, lambda o, k: [
    list_position(['number', 'resource', 'opposite', 'add', 'max', 'min', 'times', 'over', 'step', 'drop'], o),
    numbers[k]]::DOUBLE[]) AS program
FROM _colgen_formulas WHERE run = getvariable('run');

-- A step's cost holds its charges. For those and for the formulas of links, its column is walked.
-- A callable is not stored, so the charges of a column that meets one are taken to be what its cost leaves for them.
CREATE TEMP TABLE column_steps AS
WITH RECURSIVE steps AS MATERIALIZED (
    FROM _colgen_steps WHERE run = getvariable('run')
), moves AS MATERIALIZED (
    SELECT s.column_id, s.step, a.use, u.rules, i.lower AS start, j.lower,
           list_transform(a.use, lambda v, r: list_filter(m.maps, lambda f: f['resource'] = r)[1]) AS maps,
           bool_or(m.callable IS TRUE) OVER (PARTITION BY s.column_id) AS opaque
    FROM steps s
    SEMI JOIN (SELECT network_id FROM networks SEMI JOIN _charges USING (instance_id) UNION SELECT network_id FROM link_formulas)
        USING (network_id)
    JOIN _arcs a USING (instance_id, arc) LEFT JOIN network_rules u USING (instance_id, arc) LEFT JOIN network_maps m USING (instance_id, arc)
    JOIN _nodes i ON i.instance_id = s.instance_id AND i.node_id = s.tail_id
    JOIN _nodes j ON j.instance_id = s.instance_id AND j.node_id = s.head_id
), walked(column_id, step, before, resources) AS (
    SELECT column_id, 0::BIGINT, start, start FROM moves WHERE step = 1 AND NOT opaque
    UNION
    SELECT column_id, m.step, w.resources, _step(w.resources, m.use, m.maps, m.lower, m.rules)
    FROM walked w JOIN moves m USING (column_id) WHERE m.step = w.step + 1
)
SELECT s.* REPLACE (s.cost + CASE WHEN NOT m.opaque THEN _charged(w.before, w.resources, m.rules)
    WHEN m.step = 1 THEN c.cost - sum(s.cost) OVER (PARTITION BY column_id) ELSE 0 END AS cost), w.before
FROM steps s LEFT JOIN moves m USING (column_id, step) LEFT JOIN walked w USING (column_id, step)
LEFT JOIN (SELECT column_id, any_value(cost) AS cost FROM master_columns GROUP BY ALL) c USING (column_id);

CREATE TEMP TABLE coefficients AS FROM _colgen_coefficients WHERE run = getvariable('run');

-- These two are empty in a run with no cut. A node's task is the first that every arc into it covers.
CREATE TEMP TABLE task_coefficients AS
FROM coefficients SEMI JOIN (FROM master_rows WHERE kind = 'task') USING (row_id) WHERE EXISTS (FROM cuts);

CREATE TEMP TABLE node_tasks AS
SELECT network_id, node_id, min(row_id) AS row_id FROM (
    SELECT network_id, head_id AS node_id, row_id
    FROM (
        SELECT network_id, arc, head_id, count(*) OVER (PARTITION BY network_id, head_id) AS entering
        FROM networks JOIN _arcs USING (instance_id) WHERE head_id NOT IN (source_id, sink_id) AND EXISTS (FROM cuts)
    ) JOIN task_coefficients USING (network_id, arc)
    WHERE value >= 1 GROUP BY ALL HAVING count(DISTINCT arc) = min(entering)
) GROUP BY ALL;

-- What each step adds to the master's rows.
CREATE TEMP TABLE column_terms AS
SELECT run, column_id, row_id, value FROM column_steps JOIN coefficients USING (run, network_id, arc)
UNION ALL
SELECT run, column_id, row_id, coalesce(_formula(program, before, []::INTEGER[]) / 1e6, 'nan')
FROM column_steps JOIN link_formulas USING (network_id, arc);

-- The arcs that a path can take, at the least that they can cost.
-- A formula is least at the lower bounds, with the opposites at the upper bounds.
-- At the sink, a resource is also no less than a formula that is the arc's use of it.
CREATE TEMP TABLE least_costs AS
WITH boxes AS (
    SELECT u.instance_id, u.arc, u.rules, a.head_id = s.sink_id AS last, i.lower || list_transform(i.upper, lambda v: -v) AS at_tail,
           range(len(a.use) + 1, 2 * len(a.use) + 1) AS mirrors
    FROM network_rules u JOIN _arcs a USING (instance_id, arc) JOIN _instances s USING (instance_id)
    JOIN _nodes i ON i.instance_id = u.instance_id AND i.node_id = a.tail_id
    WHERE coalesce(u.rules['charge'], u.rules['head_charge']) IS NOT NULL
), charged AS (
    SELECT instance_id, arc, _charged(at_tail, at_head, struct_update(rules, mirrors := mirrors)) AS amount
    FROM (
        SELECT *, list_transform(rules['lower'], lambda v, r: if(last AND rules['formulas'][r] IS NOT NULL, greatest(v, floor(
            least(greatest(_formula(rules['formulas'][r], at_tail, mirrors) + 1e-3, -9e17), 9e17))::DECIMAL(18,0) * 0.000001), v)
        )::DECIMAL(18,6)[] || list_transform(rules['upper'], lambda v: -v) AS at_head
        FROM boxes
    )
)
SELECT n.network_id, a.arc, a.tail_id, a.head_id, a.tail_id = n.source_id AS first, a.head_id = n.sink_id AS last,
       a.cost + coalesce(c.amount, 0) AS cost
FROM networks n JOIN _arcs a USING (instance_id) LEFT JOIN charged c USING (instance_id, arc)
WHERE a.tail_id <> n.sink_id;

-- `least_cost` is that of any path of the network. It is NULL if some arc of the problem may cost less than 0.
CREATE TEMP TABLE fleets AS
WITH RECURSIVE suppliers AS (
    SELECT n.*, w.lower, w.upper FROM networks n JOIN master_rows w ON w.kind = 'fleet' AND w.name = n.network
), tasks AS (
    SELECT *, isfinite(upper) AND "over" IS NULL AS capped FROM master_rows WHERE kind = 'task'
), linked AS (
    SELECT network_id, arc FROM coefficients JOIN master_rows USING (row_id) WHERE kind = 'link' AND value <> 0
    UNION SELECT network_id, arc FROM link_formulas
), spare_arcs AS MATERIALIZED (
    -- A spare path covers no task that has a hard upper bound.
    SELECT a.network_id, a.tail_id, a.head_id, l.arc IS NOT NULL OR a.cost < 0 AS tempting
    FROM least_costs a LEFT JOIN linked l USING (network_id, arc)
    ANTI JOIN (SELECT network_id, arc FROM coefficients JOIN tasks USING (row_id) WHERE capped) c USING (network_id, arc)
), spare_walks(network_id, node_id, tempted) AS (
    SELECT network_id, source_id, false FROM networks
    UNION
    SELECT w.network_id, a.head_id, w.tempted OR a.tempting
    FROM spare_walks w JOIN spare_arcs a ON a.network_id = w.network_id AND a.tail_id = w.node_id
), cheapest AS (
    SELECT network_id, least(min(cost) FILTER (first AND last),
                             min(cost) FILTER (first AND NOT last) + min(cost) FILTER (last AND NOT first)) AS cost
    FROM least_costs GROUP BY ALL
)
-- If no spare path can pay or touch a link, some optimal solution has no more paths than the rows ask for.
SELECT n.network_id, n.lower AS fewest,
       CASE WHEN w.tempted THEN n.upper ELSE least(n.upper, n.lower + (SELECT sum(if(capped, upper, lower)) FROM tasks)) END AS most,
       CASE WHEN NOT EXISTS (FROM least_costs WHERE (cost >= 0) IS NOT TRUE) THEN if(isfinite(c.cost), c.cost, 0) END AS least_cost
FROM suppliers n LEFT JOIN cheapest c USING (network_id)
LEFT JOIN spare_walks w ON w.network_id = n.network_id AND w.node_id = n.sink_id AND w.tempted;

-- Every solution's cost is a whole number of parts, if there are any.
-- Version 0.1.0 promised less, and for a vast fleet took a reduced cost within rounding of 0 as 0.
CREATE TEMP TABLE tolerances AS
WITH links AS (
    SELECT row_id, bool_and(value = round(value)) AS whole, least(1, min(abs(value)) FILTER (value <> 0)) AS amount
    FROM coefficients SEMI JOIN (FROM master_rows WHERE kind = 'link') USING (row_id) GROUP BY ALL
), prices AS (
    -- A price is paid a whole number of times, unless its link has fractions.
    SELECT unnest([under, "over"]) AS cost, coalesce(amount, 1) AS amount,
           whole IS NOT FALSE AND lower = round(lower) AND upper = round(upper)
           AND row_id NOT IN (SELECT row_id FROM link_formulas) AS whole
    FROM master_rows LEFT JOIN links USING (row_id)
), costs AS (
    SELECT CASE WHEN EXISTS (FROM _charges SEMI JOIN networks USING (instance_id)) OR NOT bool_and(a.whole) THEN NULL
                WHEN coalesce(bool_and(a.cost = round(a.cost)), true) THEN 1
                WHEN max(abs(a.cost)) >= 1e6 THEN NULL
                WHEN bool_and(a.cost = round(a.cost * 10) / 10) THEN 10
                WHEN bool_and(a.cost = round(a.cost * 100) / 100) THEN 100 END AS parts,
           coalesce(min(abs(a.cost) * a.amount) FILTER (a.cost <> 0), 1) AS small
    FROM (FROM prices UNION ALL SELECT cost, 1, true FROM _arcs JOIN networks USING (instance_id)) a WHERE isfinite(a.cost)
)
SELECT version = '0.1.0' AS lenient, parts, if(lenient, greatest(1, small), small) AS small,
       if(lenient, 1e-6, 1e-9) AS lp_share, if(lenient, 1e-9, 1e-10) AS share, if(lenient, 1e-6, 1e-8) AS floor
FROM the_run, costs;

-- x is above y by more than rounding can explain, also where large terms cancel in a solution's cost.
SET VARIABLE rounding = (
    SELECT max(floor * small) + 1e-9 * coalesce(sum(abs(u.count * s.cost)), 0)
    FROM tolerances LEFT JOIN (schedules u JOIN column_steps s USING (column_id)) ON true);
CREATE TEMP MACRO beyond(x, y) AS x - y > (SELECT 10 * lp_share FROM tolerances) * abs(y) + getvariable('rounding');

-- For each tree node, every tree node above it, and the bounds that the way down puts on that one's split.
CREATE TEMP TABLE decisions AS
WITH RECURSIVE way AS (
    SELECT tree_node, parent AS above, lower, upper FROM tree WHERE parent < tree_node
    UNION ALL
    SELECT w.tree_node, t.parent, t.lower, t.upper FROM way w JOIN tree t ON t.tree_node = w.above AND t.parent < w.above
)
FROM way;

-- Each iteration's bound. The LP's own iterations belong to the root.
-- `base` counts only negative reduced costs, each times the most paths. A path raises it by its whole reduced cost.
CREATE TEMP TABLE iteration_bounds AS
WITH terms AS (
    -- A dual beyond its row's price leaves the iteration with no bound. In a feasibility phase every price is 0.
    SELECT d.iteration, d.dual, if(d.dual > w.under * i.costed, '-inf'::DOUBLE, w.lower) AS lower,
           if(-d.dual > w."over" * i.costed, 'inf'::DOUBLE, w.upper) AS upper
    FROM _colgen_duals d JOIN master_rows w USING (run, row_id)
    JOIN (SELECT iteration, (phase NOT LIKE '%feasibility')::INTEGER AS costed FROM master_iterations) i USING (iteration)
    UNION ALL
    -- So does a dual of a decision that is not the tree node's own.
    SELECT d.iteration, if(d.dual < 0 AND w.upper = 0, 0, d.dual), coalesce(w.lower, '-inf'), coalesce(w.upper, 'inf')
    FROM _colgen_decision_duals d
    JOIN _colgen_iterations i USING (run, iteration)
    LEFT JOIN decisions w ON w.tree_node = i.tree_node AND w.above = d.tree_node
    WHERE d.run = getvariable('run')
    UNION ALL
    SELECT iteration, dual, if(kind = 'capacity', bound, '-inf'::DOUBLE), if(kind = 'subset-row', bound, 'inf'::DOUBLE)
    FROM cut_duals LEFT JOIN cuts USING (cut)
), dual_objectives AS (
    SELECT iteration, sum(abs(dual)) AS size,
           fsum(CASE WHEN dual > 0 THEN dual * lower WHEN dual < 0 THEN dual * upper ELSE 0 END) AS value
    FROM terms GROUP BY ALL
), by_network AS (
    SELECT p.iteration, CASE
        WHEN p.bound >= 0 OR f.most = 0 OR (lenient AND f.most > 1e5 AND p.bound >= -1e-6 * (1 + o.size)) THEN 0
        ELSE p.bound * f.most END AS gain,
        if(p.bound > 0 AND isfinite(p.bound), p.bound * f.fewest, 0) AS owed,
        -- Farley's rule: the network's paths gain at most this share of their cost, and so of the optimum.
        CASE WHEN gain < 0 AND f.least_cost > 0 THEN -p.bound / f.least_cost END AS of_cost
    FROM _colgen_pricings p JOIN fleets f USING (network_id) JOIN dual_objectives o USING (iteration), tolerances
    WHERE p.run = getvariable('run')
), sums AS (
    SELECT iteration, o.value + sum(gain) AS base, o.value + sum(gain + owed) AS counted, CASE WHEN isfinite(max(of_cost))
        THEN (o.value + sum(if(of_cost IS NULL, gain + owed, 0))) / (1 + max(of_cost)) END AS farley
    FROM by_network JOIN dual_objectives o USING (iteration) GROUP BY iteration, o.value
)
SELECT i.iteration, coalesce(i.tree_node, 0) AS tree_node, i.tree_node IS NULL AS of_lp, CASE
    WHEN i.phase IN ('lp', 'estimate', 'cut', 'branch') THEN greatest(s.counted, s.farley)
    WHEN i.phase IN ('feasibility', 'branch-feasibility') AND s.base > 0 THEN 'inf'
    ELSE '-inf' END AS bound, if(i.phase IN ('lp', 'estimate', 'cut', 'branch'), s.base, '-inf') AS base
FROM master_iterations i JOIN sums s USING (iteration)
WHERE NOT isnan(s.counted);

CREATE TEMP TABLE lp_bound AS
SELECT greatest(max(bound), (SELECT coalesce(sum(fewest * least_cost), '-inf') FROM fleets)) AS bound,
       arg_max(iteration, (bound, iteration)) FILTER (bound > '-inf') AS iteration
FROM iteration_bounds WHERE of_lp;

-- A tree node has the best bound of its own iterations and of those above it, or the LP's.
-- It is divided if its two children leave out no whole value of its split.
CREATE TEMP TABLE tree_bounds AS
WITH own AS (
    SELECT tree_node, max(bound) AS bound, arg_max(iteration, (bound, iteration)) AS iteration
    FROM iteration_bounds GROUP BY ALL
), nodes AS (
    SELECT tree_node FROM tree UNION SELECT 0
), children AS (
    SELECT parent AS tree_node,
           count(*) = 2 AND count(DISTINCT tree_node) = 2 AND min(tree_node) > parent AND min(lower) = 0
           AND max(upper) = 'inf' AND arg_min(upper, lower) = round(max(lower)) - 1
           AND max(lower) = round(max(lower)) AS divided
    FROM tree GROUP BY parent
)
SELECT w.tree_node, greatest(max(o.bound), (SELECT bound FROM lp_bound)) AS bound,
       coalesce(bool_or(c.divided), false) AS divided,
       arg_max(o.iteration, (o.bound, -o.iteration)) FILTER (o.bound > '-inf') AS iteration
FROM (SELECT tree_node, tree_node AS above FROM nodes UNION ALL SELECT tree_node, above FROM decisions) w
LEFT JOIN own o ON o.tree_node = w.above
LEFT JOIN children c ON c.tree_node = w.tree_node
GROUP BY w.tree_node;

-- A solution lies in a tree node that is not divided, or has a path that was dropped.
-- A run that was cut off may have dropped some in a tree node that it has not stored.
CREATE TEMP TABLE proved AS
WITH leaves AS (
    SELECT bound FROM tree_bounds WHERE NOT divided
    UNION ALL
    SELECT coalesce(b.base + d.margin, '-inf')
    FROM drops d SEMI JOIN tree_bounds USING (tree_node)
    LEFT JOIN iteration_bounds b ON b.iteration = d.dropped_at AND b.tree_node = d.tree_node AND d.dropped_at < d.since
)
SELECT bound AS lp_bound, greatest(bound, (SELECT min(bound) FROM leaves)) AS bound FROM lp_bound;

-- The iterations on whose pricing a bound rests. One with a margin has dropped arcs under its duals.
CREATE TEMP TABLE supports AS
SELECT iteration, NULL::DOUBLE AS margin
FROM (SELECT iteration FROM tree_bounds UNION SELECT iteration FROM lp_bound) WHERE iteration IS NOT NULL
UNION
SELECT dropped_at, unnest([NULL, if(listed IS NULL, margin, NULL)]) FROM drops SEMI JOIN tree_bounds USING (tree_node);

CREATE TEMP VIEW listed_iterations AS SELECT DISTINCT iteration FROM drops_before WHERE listed IS NOT NULL;

-- Each column's reduced cost in its own iteration, and each schedule's in those that support a bound and have no list.
-- It is infinite where the column takes a closed arc. `size` is the sum of the terms' absolute values.
CREATE TEMP TABLE reduced_costs AS
WITH pairs AS (
    SELECT column_id, iteration FROM master_columns
    UNION
    SELECT column_id, iteration FROM (SELECT DISTINCT column_id FROM schedules), (SELECT iteration FROM supports EXCEPT FROM listed_iterations)
), visits AS MATERIALIZED (
    SELECT column_id, s.network_id, step, h.row_id, t.row_id AS before
    FROM column_steps s JOIN node_tasks h ON h.network_id = s.network_id AND h.node_id = s.head_id
    LEFT JOIN node_tasks t ON t.network_id = s.network_id AND t.node_id = s.tail_id
), met AS MATERIALIZED (
    SELECT column_id, iteration, c.cut, dual, sum(weight) AS weight, count(*) FILTER (b.cut IS NULL) AS entries
    FROM (FROM pairs JOIN visits USING (column_id)) v
    JOIN (FROM cut_duals JOIN cut_tasks USING (cut)) c USING (iteration, row_id)
    LEFT JOIN (SELECT cut, row_id AS inside FROM cut_tasks) b ON b.cut = c.cut AND b.inside = v.before
    GROUP BY ALL
), decided AS (
    FROM pairs JOIN (FROM _colgen_decision_duals WHERE run = getvariable('run')) USING (iteration)
), terms AS (
    SELECT column_id, iteration, if(i.phase LIKE '%feasibility' AND isfinite(s.cost), 0, s.cost) AS term
    FROM pairs JOIN column_steps s USING (column_id) JOIN master_iterations i USING (iteration)
    UNION ALL
    SELECT column_id, iteration, -k.value * d.dual
    FROM pairs
    JOIN column_terms k USING (column_id)
    JOIN _colgen_duals d USING (run, iteration, row_id)
    UNION ALL
    SELECT column_id, iteration, -dual
    FROM (FROM column_steps JOIN _colgen_split_arcs USING (run, network_id, arc)) JOIN decided USING (run, column_id, tree_node)
    UNION ALL
    SELECT column_id, iteration, -dual FROM decided JOIN tree USING (tree_node) WHERE split_column = column_id
    UNION ALL
    SELECT column_id, iteration, 'inf'::DOUBLE
    FROM (FROM column_steps JOIN drop_arcs USING (network_id, arc))
    JOIN (FROM pairs JOIN drops_before USING (iteration)) USING (column_id, dropped_at)
    UNION ALL
    SELECT column_id, iteration, -dual * entries FROM met JOIN cuts USING (cut) WHERE kind = 'capacity'
    UNION ALL
    SELECT column_id, iteration, -dual * _times_paid(path, row_ids, weights, parts, memory)
    FROM met JOIN cuts USING (cut)
    JOIN (SELECT column_id, network_id, list(row_id ORDER BY step) AS path FROM visits GROUP BY ALL) USING (column_id)
    WHERE kind = 'subset-row' AND weight >= parts AND NOT list_contains(uncounted, network_id)
)
SELECT column_id, iteration, sum(term) AS reduced_cost, sum(abs(term)) AS size FROM terms GROUP BY ALL;

-- What is taken on trust: no path of the network, or none on a `dropped` arc, has a reduced cost under `least`.
-- Where the iteration priced a list, that is said only of its columns.
CREATE TEMP VIEW pricing_claims AS
SELECT s.iteration, n.network_id, n.network, n.instance_id,
       coalesce(s.margin, if(f.fewest > 0 AND isfinite(p.bound) AND i.phase NOT LIKE '%feasibility', p.bound, least(p.bound, 0))) AS least,
       d.dropped, s.iteration IN (FROM listed_iterations) AS listed
FROM supports s
JOIN master_iterations i USING (iteration)
CROSS JOIN networks n
JOIN _colgen_pricings p ON p.run = n.run AND p.iteration = s.iteration AND p.network_id = n.network_id
JOIN fleets f ON f.network_id = n.network_id AND f.most > 0
LEFT JOIN (
    SELECT dropped_at, network_id, list(arc) AS dropped FROM drop_arcs GROUP BY ALL
) d ON d.dropped_at = s.iteration AND s.margin IS NOT NULL AND d.network_id = n.network_id
WHERE (s.margin IS NULL) = (d.dropped IS NULL)
ORDER BY ALL;
