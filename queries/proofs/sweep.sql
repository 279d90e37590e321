-- Going back from the sink, every demand is ruled out by a forward bound or met by a cell that the sweep reached.
-- A demand is a node, the most g that a path may hold there, and the least W and W^u of going on. A cell meets it
-- if its envelope holds g and its W and W^u are no larger. Where the start fits an envelope, one reaches the claim.
WITH swept AS (
    SELECT max(r.iteration) AS iteration FROM _reached r JOIN the_end e USING (run, round) WHERE r.iteration <= e.iteration
), prices AS MATERIALIZED (
    -- W^u is under the sweep's latest forward bound.
    SELECT f.* FROM last_forward f, swept s WHERE f.iteration <= s.iteration ORDER BY f.iteration DESC, f.bound DESC LIMIT 1
), floors AS MATERIALIZED (
    SELECT w.node_id, f.iteration, f.bound, coalesce(s.least, 'inf') AS least,
           list_transform(w.latest, lambda v, r: v::DECIMAL(19,6) - e.start[r]) AS room,
           dot(f.multipliers, room) AS penalty, dot_size(f.multipliers, room) AS size
    FROM last_windows w CROSS JOIN last_forward f CROSS JOIN the_end e
    LEFT JOIN (SELECT iteration, bound, node_id, min(value) AS least FROM forward_stairs GROUP BY ALL) s
        ON s.iteration = f.iteration AND s.bound = f.bound AND s.node_id = w.node_id
), needed AS MATERIALIZED (
    -- A forward bound may settle it alone, and be newer than any sweep.
    FROM the_end e
    WHERE NOT EXISTS (
        FROM floors WHERE node_id = e.sink_id
        AND at_most_rounded(e.claim, least - penalty, abs(least) + size + getvariable('path_size')))
), reached AS MATERIALIZED (
    SELECT r.cell, c.node_id, c.node, r.envelope, r.onward, coalesce(r.priced, '-inf') AS priced
    FROM _reached r SEMI JOIN swept USING (iteration) SEMI JOIN needed USING (run, round)
    JOIN the_cells c USING (round, cell)
), arcs AS (
    SELECT a.*, a.cost + dot(p.multipliers, a.use) AS priced_cost, abs(a.cost) + dot_size(p.multipliers, a.use) AS size,
           coalesce(n.floor, '-inf') AS floor, coalesce(f.least, '-inf') AS priced_floor
    FROM usable_arcs a
    LEFT JOIN prices p ON true
    LEFT JOIN (SELECT node_id, max(least - penalty) AS floor FROM floors GROUP BY ALL) n ON n.node_id = a.tail_id
    LEFT JOIN floors f ON f.iteration = p.iteration AND f.bound = p.bound AND f.node_id = a.tail_id
), tops AS (
    SELECT r.node_id, min(r.onward) AS top FROM reached r JOIN last_windows w USING (node_id)
    WHERE r.priced = '-inf' AND _fits(w.latest, r.envelope) GROUP BY ALL
), pairs AS MATERIALIZED (
    SELECT mu.cell, a.arc, a.tail_id AS node_id, mu.onward + a.cost AS onward, mu.priced + a.priced_cost AS priced,
           a.size + abs(mu.onward) + coalesce(abs(_finite(mu.priced)), 0) AS size, a.coupled, a.cost,
           capped(mu.envelope, j.latest) AS reach, capped(_step_back(reach, a.use, a.maps, a.rules), a.tail_latest) AS g
    FROM arcs a
    JOIN reached mu ON mu.node_id = a.head_id
    JOIN last_windows j ON j.node_id = a.head_id
    LEFT JOIN tops t ON t.node_id = a.tail_id
    CROSS JOIN needed e
    -- Most are settled for the whole of the tail's window, whatever g is.
    WHERE CASE WHEN at_most(t.top, a.cost + mu.onward) OR at_most(e.claim, a.floor + a.cost + mu.onward)
                    OR at_most(e.claim, a.priced_floor + a.priced_cost + mu.priced) THEN false
               ELSE _fits(a.tail_earliest, g) END
), demands AS MATERIALIZED (
    SELECT row_number() OVER () AS id, * FROM (
        SELECT cell, arc, node_id, onward, priced, size, g FROM pairs WHERE NOT coupled
        UNION ALL
        -- A coupled arc makes a demand on each cell that the sweep left at its tail.
        SELECT p.cell, arc, node_id, onward + (c.cost - p.cost), priced + (c.cost - p.cost), size + abs(c.cost), capped(g, c.top)
        FROM pairs p JOIN coupled_cells c USING (arc) JOIN swept s ON c.born <= s.iteration AND s.iteration < coalesce(c.split, never())
        WHERE _fits(c.arrival, p.reach)
        UNION ALL
        SELECT NULL, NULL, e.sink_id, 0, -coalesce(f.penalty, 0), coalesce(f.size, 0), e.sink_latest
        FROM needed e LEFT JOIN (FROM floors SEMI JOIN prices USING (iteration, bound)) f ON f.node_id = e.sink_id
    )
), ruled_out AS (
    SELECT d.id
    FROM (
        SELECT *, dot(multipliers, used) AS penalty, dot_size(multipliers, used) AS penalty_size
        FROM (
            SELECT d.*, f.iteration, f.bound, f.multipliers, e.claim, p.bound IS NOT NULL AS prices,
                   coalesce(d.g[f.resource], -_no_bound()) AS held,
                   list_transform(d.g, lambda v, r: v::DECIMAL(19,6) - e.start[r]) AS used
            FROM demands d, the_end e, last_forward f LEFT JOIN prices p USING (iteration, bound)
        )
    ) d
    ASOF LEFT JOIN forward_stairs s
        ON s.iteration = d.iteration AND s.bound = d.bound AND s.node_id = d.node_id AND d.held >= s.since
    WHERE s.value IS NULL OR at_most_rounded(
        d.claim, s.value + greatest(d.onward - d.penalty, CASE WHEN d.prices THEN d.priced END),
        d.size + abs(s.value) + d.penalty_size + getvariable('path_size'))
), open AS MATERIALIZED (
    FROM demands ANTI JOIN ruled_out USING (id)
), met AS (
    SELECT d.id
    FROM open d JOIN reached l ON l.node_id = d.node_id AND fits(d.g, l.envelope)
    WHERE at_most_rounded(l.onward, d.onward, d.size) AND at_most_rounded(l.priced, d.priced, d.size)
)
SELECT w.node, d.cell, d.arc, d.onward, 'a cheaper path may go on from here' AS fault
FROM open d ANTI JOIN met USING (id) LEFT JOIN last_windows w USING (node_id)
UNION ALL
SELECT node, cell, NULL, onward, 'its W is not a number' FROM reached WHERE isnan(onward) OR isnan(priced)
UNION ALL
SELECT r.node, r.cell, NULL, r.onward, 'W at the start is under the claim'
FROM reached r JOIN the_end e ON e.source_id = r.node_id
WHERE _fits(e.start, r.envelope) AND NOT at_most_rounded(e.claim, greatest(r.onward, r.priced), getvariable('path_size'))
ORDER BY ALL;
