-- What the proofs are written against: the iteration that proves the claim, and its round. Run checks/setup.sql first.

CREATE OR REPLACE TEMP TABLE the_end AS
SELECT r.run, i.proof, r.claim, r.source_id, r.sink_id, i.iteration, i.round, o.start, o.prices, i.ruled,
       s.earliest AS sink_earliest, s.latest AS sink_latest
FROM the_run r
CROSS JOIN the_claim i
LEFT JOIN the_rounds o ON o.round = i.round
LEFT JOIN the_windows s ON s.round = i.round AND s.node_id = r.sink_id;

-- The passes on which the proof rests. One under penalties stands alone.
CREATE OR REPLACE TEMP VIEW last_passes AS
WITH penalised AS (SELECT round FROM _penalties WHERE run = getvariable('run'))
SELECT p.* FROM _passes p JOIN the_end e USING (run)
WHERE p.round = e.round OR (p.round < e.round AND p.round NOT IN (FROM penalised) AND e.round NOT IN (FROM penalised));

CREATE OR REPLACE TEMP TABLE last_windows AS FROM the_windows SEMI JOIN the_end USING (round);

-- The open arcs out of reached nodes, each with the least resources that it can bring to its head.
CREATE OR REPLACE TEMP TABLE last_arcs AS
SELECT a.*, _step(i.earliest, a.use, a.maps, j.lower, a.rules) AS soonest
FROM the_arcs a
JOIN last_windows i ON i.round = a.round AND i.node_id = a.tail_id
JOIN last_windows j ON j.node_id = a.head_id
WHERE i.reached AND a.cost <> 'inf';

-- Given the proofs `earliest` and `latest`, every feasible path keeps to these arcs.
-- `cost` holds the charges at the least that they can be, and `own_cost` holds none.
CREATE OR REPLACE TEMP TABLE usable_arcs AS
SELECT a.* EXCLUDE (soonest) REPLACE (a.cost + _charged(i.earliest, j.earliest, a.rules) AS cost), a.cost AS own_cost,
       coalesce(a.rules['coupled'], false) AS coupled, i.node AS tail, j.node AS head, i.earliest AS tail_earliest, i.latest AS tail_latest
FROM last_arcs a
JOIN last_windows i ON i.node_id = a.tail_id
JOIN last_windows j ON j.node_id = a.head_id
WHERE i.useful AND j.useful AND _fits(a.soonest, j.latest);

-- A path that takes a coupled arc from a cell holds at most `top`, arrives with at least `arrival`, and pays `cost`.
CREATE OR REPLACE TEMP VIEW coupled_cells AS
SELECT * EXCLUDE (low, rules) REPLACE (cost + _charged(low, arrival, rules) AS cost) FROM (
    SELECT a.arc, a.own_cost AS cost, a.rules, c.cell, c.born, c.split, raised(c.lower, a.tail_earliest) AS low,
           capped(c.upper, a.tail_latest) AS top, _step(low, a.use, a.maps, j.lower, a.rules) AS arrival
    FROM usable_arcs a
    JOIN the_cells c ON c.round = a.round AND c.node_id = a.tail_id
    JOIN last_windows j ON j.node_id = a.head_id
    WHERE a.coupled
) WHERE _fits(low, top);

CREATE OR REPLACE TEMP TABLE last_lagrangian AS
SELECT g.* FROM _lagrangians g JOIN the_end e USING (run, round) ORDER BY g.iteration DESC LIMIT 1;

CREATE OR REPLACE TEMP VIEW last_distances AS
SELECT node_id, distance FROM _distances SEMI JOIN last_lagrangian USING (run, iteration);

CREATE OR REPLACE TEMP VIEW last_completions AS FROM _completions SEMI JOIN the_end USING (run, round);

CREATE OR REPLACE TEMP VIEW last_steps AS FROM _completion_steps SEMI JOIN the_end USING (run, round);

CREATE OR REPLACE TEMP VIEW last_stop_distances AS FROM _stop_distances SEMI JOIN the_end USING (run, round);

CREATE OR REPLACE TEMP TABLE last_forward AS FROM _forward_bounds SEMI JOIN the_end USING (run, round);

-- A path that holds T of a bound's resource at a node costs at least the value of the last step with `since` <= T.
CREATE OR REPLACE TEMP TABLE forward_stairs AS
SELECT iteration, bound, node_id, since, min(value) OVER (PARTITION BY iteration, bound, node_id ORDER BY since) AS value
FROM _forward_steps SEMI JOIN last_forward USING (run, iteration, bound);

-- One finite u >= 0 per resource, and 0 on those that may not be relaxed.
CREATE OR REPLACE TEMP MACRO admissible(u, width, barred) AS coalesce(
    len(u) = width
    AND len(list_filter(u, lambda v, r:
        (v = 0 OR (v > 0 AND isfinite(v) AND NOT list_contains(barred, r))) IS NOT TRUE)) = 0,
    false);
