-- The splits that led to the final path, then those that led nowhere.
-- A split led to the path if it made the corner that got one of the path's labels extended, or the corner whose
-- entry of B caused another such split.
-- Parameters: run, [node]
-- Needs: trace
WITH RECURSIVE
history AS MATERIALIZED (FROM labels WHERE run = getvariable('run')),
causes AS MATERIALIZED (
    SELECT entry, node, cell, parent FROM entries WHERE run = getvariable('run') AND outcome = 'split'
),
-- One part of a split cell keeps its corner, so a corner is owed to the oldest cell that has it.
corners AS MATERIALIZED (
    SELECT cell, round, node, upper, since, split,
           first_value(entry) OVER (PARTITION BY round, node, upper ORDER BY cell) AS entry
    FROM cells WHERE run = getvariable('run')
),
answer AS MATERIALIZED (
    SELECT p.arcs, i.round FROM paths p JOIN iterations i USING (run, iteration)
    WHERE run = getvariable('run') AND rank = 1
),
links AS MATERIALIZED (
    SELECT arc FROM arcs JOIN questions USING (run) WHERE run = getvariable('run') AND arc >= own_arcs
),
path(label, step) AS (
    SELECT label, 1 FROM history JOIN answer USING (round) WHERE parent IS NULL
    UNION ALL
    SELECT l.label, step + (l.arc NOT IN (FROM links))::INTEGER FROM path JOIN history l ON l.parent = path.label, answer
    WHERE l.arc = answer.arcs[step] OR l.arc IN (FROM links)
),
-- The corners above a label of the path when it was extended, less those above a cheaper label, which had another mark.
above AS MATERIALIZED (
    SELECT l.label, l.node, l.round, l.cost, l.extended, c.cell, c.upper, c.entry
    FROM path JOIN history l USING (label)
    JOIN corners c ON c.round = l.round AND c.node = l.node
        AND l.extended BETWEEN c.since AND coalesce(c.split, l.extended)
    WHERE len(list_filter(l.resources, lambda v, r: v > c.upper[r])) = 0
),
held AS (
    SELECT a.label, a.cell FROM above a
    JOIN history m ON m.round = a.round AND m.node = a.node AND m.cost < a.cost AND m.born <= a.extended
    WHERE len(list_filter(m.resources, lambda v, r: v > a.upper[r])) = 0
),
useful(entry) AS (
    SELECT entry FROM above ANTI JOIN held USING (label, cell)
    UNION
    SELECT c.entry FROM useful JOIN causes e USING (entry) JOIN corners c ON c.cell = e.cell
)
SELECT CASE WHEN u.entry IS NULL THEN 'nowhere' ELSE 'path' END AS led_to, s.iteration, s.node, s.cell, s.parts,
       s.entry, e.parent AS label, e.node AS for_node, e.cell AS for_cell
FROM splits s JOIN causes e ON e.entry = s.entry LEFT JOIN useful u ON u.entry = s.entry
WHERE s.run = getvariable('run') AND s.node = coalesce(getvariable('node'), s.node)
ORDER BY led_to DESC, s.entry;
