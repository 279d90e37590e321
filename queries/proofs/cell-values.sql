-- V(μ) <= c + V(λ) for every usable arc and cell, V is at most 0 at the start, and the claim at the sink.
-- V is the cost of the cell's mark. A run proved by bounds before schema 0003 has L in its place, and may put the
-- Lagrangian bound at g in place of L(λ).
-- Along a coupled arc it must hold for every λ whose lower corner arrives under the corner of μ, at its cost there.
-- By induction on its arcs, no path that fits a cell's corner costs less than the value.
WITH marks AS (
    SELECT m.cell, CASE WHEN m.label IS NULL THEN 'inf' ELSE l.cost END AS value
    FROM _marks m JOIN the_end e USING (run, round) LEFT JOIN the_labels l ON l.label = m.label
    WHERE e.proof = 'marks' AND m.iteration <= e.iteration
    QUALIFY m.iteration = max(m.iteration) OVER (PARTITION BY m.cell)
), bounds AS (
    SELECT b.cell, b.bound AS value
    FROM _cell_bounds b JOIN the_end e USING (run, round)
    WHERE e.proof = 'bounds' AND b.iteration <= e.iteration
    QUALIFY b.iteration = max(b.iteration) OVER (PARTITION BY b.cell)
), valued AS MATERIALIZED (
    SELECT c.cell, c.node_id, c.node, c.lower, c.upper, v.value
    FROM the_cells c
    JOIN the_end e ON e.round = c.round AND c.since <= e.iteration AND e.iteration < c.gone
    LEFT JOIN (FROM marks UNION ALL FROM bounds) v USING (cell)
), floors AS (
    SELECT node_id, min(value) AS floor FROM valued GROUP BY node_id
), demands AS MATERIALIZED (
    SELECT mu.cell, mu.node, mu.value, a.arc, a.tail_id, a.cost, a.coupled, capped(mu.upper, j.latest) AS reach,
           capped(_step_back(reach, a.use, a.maps, a.rules), a.tail_latest) AS g
    FROM usable_arcs a
    JOIN valued mu ON mu.node_id = a.head_id
    JOIN last_windows j ON j.node_id = a.head_id
    LEFT JOIN floors f ON f.node_id = a.tail_id
    -- Most pairs hold for every cell of the tail, whichever contains g.
    WHERE NOT at_most(mu.value, a.cost + f.floor) AND _fits(a.tail_earliest, g)
), penalised AS (
    SELECT d.*, pi.distance, u.multipliers, list_transform(d.g, lambda v, r: v::DECIMAL(19,6) - e.start[r]) AS used
    FROM demands d CROSS JOIN the_end e
    LEFT JOIN last_lagrangian u ON e.proof = 'bounds'
    LEFT JOIN last_distances pi ON pi.node_id = d.tail_id AND e.proof = 'bounds'
    WHERE NOT d.coupled
), open AS MATERIALIZED (
    SELECT cell, node, value, arc, tail_id, cost, g
    FROM penalised
    WHERE NOT at_most_rounded(value, cost + distance - dot(multipliers, used),
                              abs(cost) + abs(distance) + dot_size(multipliers, used))
), located AS (
    SELECT d.cell, d.arc, l.cell AS tail_cell, l.value AS tail_value
    FROM open d JOIN valued l ON l.node_id = d.tail_id AND fits(l.lower, d.g) AND fits(d.g, l.upper)
)
SELECT node, cell, value, NULL AS arc, NULL AS tail_cell, NULL AS at_most, 'the cell has no value' AS fault
FROM valued WHERE isnan(value) IS NOT FALSE
UNION ALL
SELECT c.node, c.cell, c.value, NULL, NULL, 0, 'the start fits the corner at no cost'
FROM the_end e LEFT JOIN valued c ON c.node_id = e.source_id AND _fits(e.start, c.upper)
WHERE NOT at_most(c.value, 0)
UNION ALL
SELECT d.node, d.cell, d.value, d.arc, l.tail_cell, d.cost + l.tail_value, 'this arc may bring a cheaper path'
FROM open d LEFT JOIN located l USING (cell, arc)
WHERE NOT at_most_rounded(d.value, d.cost + l.tail_value, abs(d.cost) + abs(l.tail_value))
UNION ALL
SELECT d.node, d.cell, d.value, d.arc, l.cell, c.cost + l.value, 'this arc may bring a cheaper path'
FROM demands d JOIN coupled_cells c USING (arc) JOIN valued l ON l.cell = c.cell
WHERE NOT at_most_rounded(d.value, c.cost + l.value, abs(c.cost) + abs(l.value)) AND _fits(c.arrival, d.reach)
UNION ALL
SELECT c.node, c.cell, c.value, NULL, NULL, NULL, 'the value at the sink is under the claim'
FROM the_end e LEFT JOIN valued c ON c.node_id = e.sink_id AND _fits(e.sink_latest, c.upper)
WHERE NOT at_most(e.claim, c.value)
ORDER BY ALL;
