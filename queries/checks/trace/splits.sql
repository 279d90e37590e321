-- A split adds at most R cells, and is the one that its entry of B asked for.
WITH made AS (
    SELECT born, node, parent, entry, count(*) - 1 AS added, max(len(lower)) AS resources
    FROM the_cells WHERE parent IS NOT NULL GROUP BY ALL
), asked AS (
    FROM _entries WHERE run = getvariable('run') AND outcome = 'split'
)
SELECT coalesce(m.born, a.iteration) AS iteration, m.node, coalesce(m.parent, a.tail_cell) AS cell,
       coalesce(m.entry, a.entry) AS entry, m.added, CASE
    WHEN m.parent IS NULL THEN 'the entry''s cell was not split'
    WHEN m.added NOT BETWEEN 1 AND m.resources THEN 'it must add from 1 to ' || m.resources || ' cells'
    WHEN a.entry IS NULL THEN 'no entry of B asked for it'
    END AS fault
FROM made m FULL JOIN asked a ON a.entry = m.entry AND a.tail_cell = m.parent AND a.iteration = m.born
WHERE fault IS NOT NULL
ORDER BY ALL;
