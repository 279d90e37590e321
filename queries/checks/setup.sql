-- What every check and proof is written against: one run's rows, as temporary tables.
-- In any DuckDB client: SET VARIABLE run = 1; then this file; then a check, which returns its violations.

-- x <= y within the tolerance. NULL and NaN never pass, and an infinity is forgiven nothing.
CREATE OR REPLACE TEMP MACRO at_most(x, y) AS coalesce(
    NOT isnan(x) AND NOT isnan(y)
    AND (x <= y OR (isfinite(x - y) AND x - y <= 1e-9 * greatest(1, abs(x), abs(y)))), false);

-- at_most, where x or y is a sum whose terms may cancel. `size` is the sum of their absolute values, on which
-- rounding depends. It is capped by the instance's costs, so that no stored number can buy itself forgiveness.
CREATE OR REPLACE TEMP MACRO at_most_rounded(x, y, size) AS
    at_most(x - CASE WHEN isfinite(size) THEN 2e-15 * least(size, getvariable('largest_size')) ELSE 0 END, y);

SET VARIABLE largest_size = (
    SELECT 1e4 * coalesce(sum(abs(cost)) FILTER (isfinite(cost)), 0) FROM _arcs
    WHERE instance_id IN (SELECT instance_id FROM _runs WHERE run = getvariable('run')));

-- The size of the best path's cost, added up from either end, as labels and bounds do.
SET VARIABLE path_size = (
    SELECT coalesce(sum(abs(so_far) + abs(total - so_far)), 0) FROM (
        SELECT sum(a.cost) OVER (ORDER BY s.step) AS so_far, sum(a.cost) OVER () AS total
        FROM _runs r JOIN _path_steps s USING (run) JOIN _arcs a USING (instance_id, arc)
        WHERE run = getvariable('run')
          AND s.path = (SELECT arg_min(path, cost) FROM _paths WHERE run = getvariable('run'))));

CREATE OR REPLACE TEMP MACRO same_cost(x, y) AS at_most(x, y) AND at_most(y, x);

-- a <= b in every resource. The first few are spelled out, because a join can then compare them as it probes.
CREATE OR REPLACE TEMP MACRO fits(a, b) AS
    coalesce(a[1], 0) <= coalesce(b[1], 0) AND coalesce(a[2], 0) <= coalesce(b[2], 0)
    AND coalesce(a[3], 0) <= coalesce(b[3], 0) AND coalesce(a[4], 0) <= coalesce(b[4], 0)
    AND CASE WHEN len(a) <= 4 THEN true ELSE _fits(a, b) END;

-- The lesser of a and b in each resource; NULL where a is.
CREATE OR REPLACE TEMP MACRO capped(a, b) AS
    list_transform(a, lambda v, r: CASE WHEN v > b[r] THEN b[r] ELSE v END);

-- The greater of the two.
CREATE OR REPLACE TEMP MACRO raised(a, b) AS list_transform(a, lambda v, r: greatest(v, b[r]));

-- The dominance price of a over b in the resources that a round trades, which are those with a price.
CREATE OR REPLACE TEMP MACRO price(prices, a, b) AS CASE WHEN prices IS NULL THEN 0
    ELSE coalesce(list_sum(list_transform(prices, lambda p, r: p * greatest(a[r]::DECIMAL(19,6) - b[r], 0)::DOUBLE)), 0) END;

CREATE OR REPLACE TEMP MACRO dot(u, t) AS
    coalesce(list_sum(list_transform(u, lambda v, r: v * t[r]::DOUBLE)), 0);

CREATE OR REPLACE TEMP MACRO dot_size(u, t) AS
    coalesce(list_sum(list_transform(u, lambda v, r: abs(v * t[r]::DOUBLE))), 0);

CREATE OR REPLACE TEMP MACRO never() AS 2147483647;

-- `claim` is what a proof must show that no path undercuts.
CREATE OR REPLACE TEMP TABLE the_run AS
SELECT r.*, i.source_id, i.sink_id, i.elementary, r.instance_id IN (SELECT instance_id FROM _neighbours) AS ng,
       coalesce((r.options::JSON ->> 'below')::DOUBLE, 'inf') AS below,
       CASE r.status WHEN 'infeasible' THEN below WHEN 'optimal' THEN r.cost ELSE r.lower_bound END AS claim,
       coalesce((r.options::JSON ->> 'gap')::DOUBLE, 0) AS gap,
       coalesce((r.options::JSON -> 'via')::VARCHAR[], []) AS via,
       r.algorithm IN ('apd-l', 'apd-lnd', 'ns') AS projects
FROM _runs r LEFT JOIN _instances i USING (instance_id)
WHERE r.run = getvariable('run');

CREATE OR REPLACE TEMP TABLE the_iterations AS
SELECT i.*, CASE WHEN i.iteration < r.handed_over THEN 'adbs-l' ELSE r.algorithm END AS algorithm
FROM _iterations i JOIN the_run r USING (run);

CREATE OR REPLACE TEMP TABLE the_nodes AS FROM _nodes SEMI JOIN the_run USING (instance_id);
CREATE OR REPLACE TEMP TABLE the_resources AS FROM _resources SEMI JOIN the_run USING (instance_id);
CREATE OR REPLACE TEMP TABLE the_neighbours AS FROM _neighbours SEMI JOIN the_run USING (instance_id);
CREATE OR REPLACE TEMP TABLE the_visit_rules AS FROM _visit_rules SEMI JOIN the_run USING (instance_id);
CREATE OR REPLACE TEMP TABLE the_rounds AS FROM _rounds WHERE run = getvariable('run');

CREATE OR REPLACE TEMP TABLE the_windows AS
SELECT w.*, n.node FROM _round_nodes w LEFT JOIN the_nodes n USING (node_id) WHERE w.run = getvariable('run');

-- A callable is known only where it was sampled. It stands here as the lowest non-decreasing map through those
-- samples, a staircase, so that what is proved holds whatever it does in between.
CREATE OR REPLACE TEMP TABLE the_maps AS
WITH samples AS (
    SELECT arc, resource, x, max(y) AS y FROM _samples WHERE run = getvariable('run') GROUP BY ALL
), treads AS (
    SELECT arc, resource, x, y,
           lead(_plus(x, -0.000001), 1, _no_bound()) OVER (PARTITION BY arc, resource ORDER BY x) AS until
    FROM (
        FROM samples
        UNION ALL
        SELECT arc, resource, -_no_bound(), -_no_bound() FROM _maps SEMI JOIN the_run USING (instance_id)
        WHERE x IS NULL AND formula IS NULL
    )
), stairs AS (
    SELECT arc, resource, flatten(list([x, until] ORDER BY x)) AS x, flatten(list([y, y] ORDER BY x)) AS y
    FROM treads WHERE y < _no_bound() GROUP BY ALL
), points AS (
    SELECT arc, list({'resource': resource, 'points': {'x': coalesce(m.x, s.x), 'y': coalesce(m.y, s.y)}}) AS maps,
           list(resource) FILTER (m.x IS NULL) AS callables
    FROM _maps m SEMI JOIN the_run USING (instance_id) LEFT JOIN stairs s USING (arc, resource)
    WHERE m.formula IS NULL
    GROUP BY arc
)
SELECT arc, callables,
       list_transform(range(1, width + 1),
           lambda r: list_filter(maps, lambda m: m['resource'] = r)[1]['points']) AS maps
FROM points, (SELECT count(*) AS width FROM the_resources);

CREATE OR REPLACE TEMP VIEW the_rules AS FROM _arc_rules SEMI JOIN the_run USING (instance_id);

-- By round, with the uses of its hidden resources. No arc leaves the sink.
CREATE OR REPLACE TEMP TABLE the_arcs AS
SELECT a.round, a.arc, a.tail_id, a.head_id, a.cost, a.use,
       coalesce(list_transform(a.visit_maps, lambda e, r: coalesce(e, m.maps[r])), m.maps) AS maps, a.rules
FROM _round_arcs a LEFT JOIN the_maps m USING (arc)
WHERE a.run = getvariable('run');

-- Those that need not grow by their use. No path takes an arc out of the sink, so its maps do not count.
CREATE OR REPLACE TEMP VIEW mapped_resources AS
SELECT coalesce(list(DISTINCT resource), []) AS mapped FROM (
    SELECT m.resource
    FROM _maps m JOIN the_run r USING (instance_id) JOIN _arcs a USING (instance_id, arc) WHERE a.tail_id <> r.sink_id
    UNION ALL SELECT resource FROM _hidden WHERE run = getvariable('run') AND kind = 'mirror'
    UNION ALL SELECT resource FROM _visit_columns WHERE run = getvariable('run') AND form IN ('cut', 'owing'));

-- The least use of an arc into each node, for the resources that no arc lowers. It tells which nodes are out of reach.
CREATE OR REPLACE TEMP VIEW the_least_uses AS
SELECT round, node_id, resource, min(use) AS least
FROM (SELECT round, head_id AS node_id, unnest(use) AS use, generate_subscripts(use, 1) AS resource FROM the_arcs)
WHERE resource NOT IN (SELECT unnest(mapped) FROM mapped_resources)
GROUP BY round, node_id, resource
QUALIFY min(least) OVER (PARTITION BY round, resource) >= 0;

-- A bit set is stored as words. Here it is one BIT string, as long as the run's longest.
SET VARIABLE words = (SELECT coalesce(max(bit) // 64 + 1, 1) FROM _critical_nodes WHERE run = getvariable('run'));

CREATE OR REPLACE TEMP MACRO bit_set(words) AS CASE WHEN words IS NOT NULL THEN array_to_string(
    list_transform(range(getvariable('words'), 0, -1), lambda w: coalesce(words[w], 0)::BIT::VARCHAR), '')::BIT END;

-- Every node of a is in b, or labels remember none.
CREATE OR REPLACE TEMP MACRO among(a, b) AS CASE WHEN a IS NULL AND b IS NULL THEN true ELSE coalesce(a & b = a, false) END;

CREATE OR REPLACE TEMP TABLE the_critical_nodes AS
SELECT bit, node_id, set_bit(bit_set([0::BIGINT]), (64 * getvariable('words') - 1 - bit)::INTEGER, 1) AS itself
FROM _critical_nodes WHERE run = getvariable('run');

-- On entering a node, a label keeps what the node `remembers` of its visited nodes, and adds the node `itself`.
CREATE OR REPLACE TEMP TABLE the_memories AS
SELECT m.round, m.backward, m.node_id, bit_set(m.remembers) AS remembers, coalesce(c.itself, bit_set([0::BIGINT])) AS itself
FROM _memories m
JOIN _passes p USING (run, round, backward)
LEFT JOIN the_critical_nodes c ON c.node_id = m.node_id AND c.bit < p.critical
WHERE m.run = getvariable('run');

-- Lists by visit rule; NULL without any. A rule that closes forgets its two nodes once a path has visited both.
SET VARIABLE counted = (
    SELECT {'forms': list(CASE WHEN kind = 'cut' THEN 0 WHEN kind = 'pair' THEN 1 WHEN kind = 'apart' THEN 4 WHEN ng THEN 3 ELSE 2 END
                          ORDER BY rule),
            'parts': list(parts ORDER BY rule), 'prices': list(price ORDER BY rule)}
    FROM the_visit_rules, (SELECT ng FROM the_run));
CREATE OR REPLACE TEMP MACRO is_cut(k) AS getvariable('counted')['forms'][k] = 0;
CREATE OR REPLACE TEMP MACRO is_pair(k) AS getvariable('counted')['forms'][k] = 1;
CREATE OR REPLACE TEMP MACRO closes(k) AS getvariable('counted')['forms'][k] BETWEEN 1 AND 2;
CREATE OR REPLACE TEMP MACRO wants_both(k) AS getvariable('counted')['forms'][k] BETWEEN 1 AND 3;
CREATE OR REPLACE TEMP MACRO parts_of(k) AS getvariable('counted')['parts'][k];
CREATE OR REPLACE TEMP MACRO cut_price(k) AS getvariable('counted')['prices'][k];

-- What entering a node adds to each counter, or -1 where a cut forgets.
CREATE OR REPLACE TEMP TABLE the_countings AS
SELECT node_id, list(CASE WHEN NOT list_contains(memory, node_id) THEN -1
    ELSE coalesce(if(kind = 'cut', weights, [1, 2])[list_position(node_ids, node_id)], 0) END ORDER BY rule) AS adds
FROM the_nodes, the_visit_rules GROUP BY node_id;

-- A label's counters after it enters a node, with NULL for each rule that forbids it.
-- Unless its pass `counts`, here and in a join, only pairs are kept.
CREATE OR REPLACE TEMP MACRO counted(held, adds, backward, counts) AS list_transform(held, lambda v, k: CASE
    WHEN adds[k] = 0 OR NOT (counts OR is_pair(k)) THEN v WHEN adds[k] < 0 THEN 0
    WHEN is_cut(k) THEN (v + adds[k]) % parts_of(k)
    WHEN closes(k) AND (v & adds[k] > 0 OR (is_pair(k) AND v = 0 AND adds[k] = if(backward, 1, 2))) THEN NULL
    WHEN v | adds[k] < 3 THEN v | adds[k] WHEN closes(k) THEN 0 WHEN wants_both(k) THEN 3 END);

CREATE OR REPLACE TEMP MACRO cuts_paid(held, adds) AS coalesce(list_sum(list_transform(adds, lambda w, k:
    CASE WHEN w > 0 AND is_cut(k) THEN cut_price(k) * ((held[k] + w) // parts_of(k)) END)), 0);

-- The rules for which a label holds anything, and those for which it has yet to visit a node.
CREATE OR REPLACE TEMP MACRO holding(held) AS list_filter(list_transform(held, lambda v, k: if(v <> 0, k, 0)), lambda k: k > 0);
CREATE OR REPLACE TEMP MACRO owing(held, rules) AS list_filter(rules, lambda k: wants_both(k) AND held[k] < 3);

-- What two labels must share for one to dominate the other.
CREATE OR REPLACE TEMP MACRO bound_to(held, rules) AS
    list_transform(list_filter(rules, lambda k: wants_both(k)), lambda k: 4 * k + held[k]);

-- The dominance price of the counters a over b, in these rules. The heuristic's is no less than with `lax`.
CREATE OR REPLACE TEMP MACRO counters_price(a, b, rules, lax) AS coalesce(list_sum(list_transform(rules, lambda k: CASE
    WHEN a IS NULL OR (lax AND NOT is_pair(k)) THEN 0
    WHEN is_cut(k) THEN if(a[k] > b[k], cut_price(k), 0)
    WHEN a[k] = b[k] OR (a[k] = 0 AND NOT wants_both(k)) THEN 0 ELSE 'inf'::DOUBLE END)), 0);

CREATE OR REPLACE TEMP MACRO every_rule() AS range(1, len(getvariable('counted')['forms']) + 1);

-- Of two labels at the two ends of an arc, one of each direction.
CREATE OR REPLACE TEMP MACRO counters_join_cost(a, b, counts) AS coalesce(list_sum(list_transform(a, lambda v, k: CASE
    WHEN NOT (counts OR is_pair(k)) THEN 0
    WHEN is_cut(k) THEN if(v + b[k] >= parts_of(k), cut_price(k), 0)
    WHEN if(wants_both(k), v | b[k] IN (1, 2), v | b[k] = 3) THEN 'inf'::DOUBLE END)), 0);

-- A label is in the sets of G^k for born <= k < gone. Dominance compares `weight`, `compared` and `visited`.
CREATE OR REPLACE TEMP TABLE the_labels AS
SELECT l.*, coalesce(l.dominated, never()) AS gone, n.node, coalesce(l.lagrangian_cost, l.cost) AS weight,
       list_filter(l.resources, lambda v, r: o.compared[r]) AS compared, o.prices, bit_set(v.visited) AS visited,
       c.counters, coalesce(o.heuristic, false) AS heuristic
FROM _label_lives l LEFT JOIN the_nodes n USING (node_id) LEFT JOIN the_rounds o USING (round)
LEFT JOIN (SELECT label, visited FROM _visited WHERE run = getvariable('run')) v USING (label)
LEFT JOIN (SELECT label, counters FROM _label_counters WHERE run = getvariable('run') AND NOT backward) c USING (label)
WHERE l.run = getvariable('run');

-- A cell is in the partition of G^k for since <= k < gone.
CREATE OR REPLACE TEMP TABLE the_cells AS
SELECT c.*, least(c.split, e.last) + 1 AS gone, n.node
FROM _cell_lives c
LEFT JOIN the_nodes n USING (node_id)
LEFT JOIN (SELECT round, max(iteration) AS last FROM the_iterations GROUP BY round) e USING (round)
WHERE c.run = getvariable('run');

-- A completion bound by way of stops has each node's distance to each stop, and then to the sink. A label's state is the
-- count of the stops left if they have an order, and else has a bit for each. `resources` holds what it is read from.
CREATE OR REPLACE TEMP TABLE the_toured AS
SELECT c.round, c.iteration, c.completion, c.stops, len(c.stops) AS count, coalesce(c.stops = q.stops, false) AS ordered,
       if(ordered, [q.own_resources + 1], list_transform(c.stops, lambda s: h.resources[list_position(h.subjects, s)])) AS resources
FROM _completions c JOIN the_run r USING (run) LEFT JOIN _questions q USING (instance_id)
LEFT JOIN (
    SELECT round, list(subject ORDER BY resource) AS subjects, list(resource ORDER BY resource) AS resources
    FROM _hidden WHERE run = getvariable('run') AND kind = 'via' GROUP BY round
) h USING (round)
WHERE len(c.stops) > 0 AND (ordered OR len(c.stops) <= 20);

-- From each stop that can be the next in a state, the least cost of visiting the rest and ending at the sink.
CREATE OR REPLACE TEMP VIEW the_tours AS
WITH RECURSIVE legs AS MATERIALIZED (
    SELECT t.iteration, t.completion, t.ordered, t.count, t.stop, d.distances
    FROM (SELECT *, unnest(stops) AS node_id, generate_subscripts(stops, 1) AS stop FROM the_toured) t
    JOIN (FROM _stop_distances WHERE run = getvariable('run')) d USING (iteration, completion, node_id)
), steps AS MATERIALIZED (
    SELECT * EXCLUDE (distances), unnest(distances) AS distance, generate_subscripts(distances, 1) AS next FROM legs
), tours(iteration, completion, state, stop, onward) AS (
    SELECT iteration, completion, 0::BIGINT, count + 1, 0::DOUBLE FROM the_toured
    UNION ALL
    SELECT t.iteration, t.completion, t.state + if(s.ordered, 1, 1::BIGINT << (s.stop - 1)), s.stop, min(s.distance + t.onward)
    FROM tours t JOIN steps s ON s.iteration = t.iteration AND s.completion = t.completion AND s.next = t.stop
    WHERE CASE WHEN s.ordered THEN s.stop = s.count - t.state ELSE (t.state >> (s.stop - 1)) & 1 = 0 END
    GROUP BY ALL
)
FROM tours;

CREATE OR REPLACE TEMP MACRO state_of(held, resources) AS
    list_sum(list_transform(resources, lambda r, k: floor(held[r])::BIGINT << (k - 1)))::BIGINT;

-- Each entry of B with its g: the most that a label at the tail may hold to fit the corner of μ.
CREATE OR REPLACE TEMP VIEW the_entries AS
SELECT e.*, a.tail_id, a.head_id, a.cost AS arc_cost, mu.node, mu.upper AS corner,
       a.use, a.maps, a.rules, coalesce(a.rules['coupled'], false) AS coupled, i.earliest, j.lower AS opens,
       capped(mu.upper, j.latest) AS reach, capped(_step_back(reach, a.use, a.maps, a.rules), i.latest) AS g
FROM _entries e
LEFT JOIN the_arcs a USING (round, arc)
LEFT JOIN the_cells mu ON mu.round = e.round AND mu.cell = e.cell AND mu.node_id = a.head_id
LEFT JOIN the_windows i ON i.round = e.round AND i.node_id = a.tail_id
LEFT JOIN the_windows j ON j.round = e.round AND j.node_id = a.head_id
WHERE e.run = getvariable('run');

-- The iteration that must prove the claim, and how. For a lower bound it is the first that gave it, and the kind of
-- proof is told from its rows. Runs stored before schema 0003 have the kind `bounds` without `sweep`.
CREATE OR REPLACE TEMP TABLE the_claim AS
WITH claiming AS (
    SELECT i.* FROM the_iterations i, the_run r
    WHERE r.status IN ('optimal', 'infeasible') OR i.lower_bound >= r.claim
    ORDER BY CASE WHEN r.status IN ('optimal', 'infeasible') THEN -i.iteration ELSE i.iteration END LIMIT 1
)
SELECT i.iteration, i.round, CASE
    WHEN r.status IN ('optimal', 'infeasible') THEN r.proof
    WHEN i.algorithm NOT LIKE 'adbs%' THEN 'closure'
    WHEN EXISTS (
        FROM _cell_bounds b JOIN the_cells c USING (run, round, cell)
        WHERE b.round = i.round AND b.iteration <= i.iteration AND c.node_id = r.sink_id AND at_most(r.claim, b.bound)
    ) THEN 'bounds'
    ELSE 'marks' END AS proof,
    i.round IN (
        SELECT round FROM _reached WHERE run = getvariable('run')
        UNION ALL SELECT round FROM _forward_bounds WHERE run = getvariable('run')) AS sweep,
    i.round IN (SELECT round FROM the_memories) AS passes,
    r.instance_id IN (FROM _ruled) OR EXISTS (FROM the_rounds WHERE prices IS NOT NULL) OR EXISTS (
        FROM _hidden WHERE run = getvariable('run') AND kind IN ('mirror', 'duration', 'departure')) AS ruled,
    r.status IN ('optimal', 'infeasible') AND r.instance_id IN (SELECT instance_id FROM _questions WHERE sinks = []) AS to_all
FROM the_run r LEFT JOIN claiming i ON true;
