-- Each iteration's counts of labels, cells, B, P and M are those of its rows.
WITH spells AS (
    SELECT round, figure, since, gone, count(*) AS members FROM (
        SELECT round, 'labels' AS figure, born AS since, gone FROM the_labels
        UNION ALL SELECT round, 'm_size', extended, never() FROM the_labels
        UNION ALL SELECT round, 'cells', since, gone FROM the_cells
        UNION ALL SELECT round, 'b_size', iteration, iteration + 1 FROM _entries WHERE run = getvariable('run')
        UNION ALL SELECT round, 'p_size', iteration, iteration + 1 FROM _pending WHERE run = getvariable('run')
    ) GROUP BY ALL
)
SELECT i.iteration, i.figure, i.reported, coalesce(sum(s.members), 0) AS stored
FROM the_iterations UNPIVOT (reported FOR figure IN (labels, cells, b_size, p_size, m_size)) i
LEFT JOIN spells s ON s.round = i.round AND s.figure = i.figure AND s.since <= i.iteration AND i.iteration < s.gone
GROUP BY ALL HAVING stored <> i.reported
ORDER BY ALL;
