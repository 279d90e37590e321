-- A node's cells are disjoint and cover its window.
-- By induction: the first cells tile the window, and the parts of each split tile the cell that was split.
-- Boxes tile a whole when each in turn is cut off what is left by one plane, and the last is the rest.
-- First cells that an earlier search left may lie otherwise. They tile when they are disjoint and their volumes add up,
-- which is tested modulo a prime that is larger than any side.
WITH sides AS (
    SELECT round, node_id, node, parent, cell, born,
           unnest(lower) AS low, unnest(upper) AS high, generate_subscripts(lower, 1) AS resource
    FROM the_cells
), cuts AS (
    SELECT *, min(low) OVER rest AS rest_low, max(high) OVER rest AS rest_high
    FROM sides
    WINDOW rest AS (
        PARTITION BY round, node_id, parent, resource ORDER BY cell DESC
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), hulls AS (
    SELECT round, node_id, node, parent, resource, min(born) AS born, min(low) AS low, max(high) AS high
    FROM sides GROUP BY ALL
), unchained AS MATERIALIZED (
    SELECT round, node_id, node, parent, born, cell
    FROM cuts
    GROUP BY ALL
    HAVING bool_or(low > high) OR (count(rest_low) > 0 AND NOT (
        count(*) FILTER (low <> rest_low OR high <> rest_high) = 1
        AND bool_or(low::DECIMAL(19,6) - rest_high = 0.000001 OR rest_low::DECIMAL(19,6) - high = 0.000001)))
), firsts AS MATERIALIZED (
    FROM the_cells SEMI JOIN (FROM unchained WHERE parent IS NULL) USING (round, node_id) WHERE parent IS NULL
), volumes AS (
    SELECT round, node_id, sum(sign * list_reduce(
               list_transform(lower, lambda v, r: _millionths(upper[r]) - _millionths(v) + 1),
               lambda volume, side: volume * side % 2305843009213693951, 1::HUGEINT)) % 2305843009213693951 AS missing,
           bool_and(_fits(lower, upper)) AS whole
    FROM (
        SELECT round, node_id, lower, upper, -1 AS sign FROM firsts
        UNION ALL SELECT round, node_id, lower, upper, 1 FROM the_windows SEMI JOIN firsts USING (round, node_id)
    ) GROUP BY ALL
), tiled AS (
    FROM volumes ANTI JOIN (
        SELECT round, node_id FROM firsts a JOIN firsts b USING (round, node_id)
        WHERE a.cell < b.cell AND fits(a.lower, b.upper) AND fits(b.lower, a.upper)
    ) USING (round, node_id)
    WHERE missing = 0 AND whole
)
SELECT born AS iteration, node, cell, 'it is empty, overlaps the cells after it, or leaves a gap' AS fault
FROM unchained u ANTI JOIN tiled t ON u.parent IS NULL AND t.round = u.round AND t.node_id = u.node_id
UNION
SELECT h.born, h.node, h.parent,
       CASE WHEN h.parent IS NULL THEN 'the first cells do not span the window' ELSE 'its parts do not span it' END
FROM hulls h
LEFT JOIN the_cells p ON p.round = h.round AND p.cell = h.parent
LEFT JOIN the_windows w ON w.round = h.round AND w.node_id = h.node_id
WHERE h.low IS DISTINCT FROM coalesce(p.lower, w.lower)[h.resource]
   OR h.high IS DISTINCT FROM coalesce(p.upper, w.upper)[h.resource]
UNION
SELECT w.iteration, w.node, NULL, 'the node has no cell'
FROM the_windows w ANTI JOIN (FROM the_cells WHERE parent IS NULL) USING (round, node_id)
UNION
SELECT min(born), node, parent, 'with no resource there is only one box'
FROM the_cells WHERE len(lower) = 0 GROUP BY round, node, parent HAVING count(*) > 1
ORDER BY ALL;
