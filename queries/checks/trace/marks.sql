-- Each mark is the cheapest label under its cell's corner; ties go to smaller resources, then to the older.
WITH spells AS (
    SELECT c.round, c.node_id, c.node, c.cell, c.upper, c.since AS first, m.label AS mark, m.iteration AS since,
           lead(m.iteration, 1, c.gone) OVER w AS gone, row_number() OVER w AS nth
    FROM the_cells c LEFT JOIN _marks m ON m.run = c.run AND m.cell = c.cell
    WHERE c.since < c.gone
    WINDOW w AS (PARTITION BY c.cell ORDER BY m.iteration)
), marked AS MATERIALIZED (
    SELECT s.*, coalesce(l.cost, 'inf') AS value, l.resources,
           l.node_id = s.node_id AND l.born <= s.since AND s.gone <= l.gone AS present
    FROM spells s LEFT JOIN the_labels l ON l.round = s.round AND l.label = s.mark
), faults AS (
    SELECT coalesce(since, first) AS iteration, node, cell, mark, CASE
        WHEN nth = 1 AND since IS DISTINCT FROM first THEN 'its first mark is not stored'
        WHEN mark IS NULL THEN NULL
        WHEN present IS NOT TRUE THEN 'the mark is not in the node''s set'
        WHEN NOT _fits(resources, upper) THEN 'the mark exceeds the corner'
        END AS fault
    FROM marked
    UNION ALL
    SELECT min(greatest(m.since, l.born)), m.node, m.cell, m.mark,
           'label ' || arg_min(l.label, l.cost) || ' comes first'
    FROM marked m
    JOIN the_labels l ON l.round = m.round AND l.node_id = m.node_id AND l.cost <= m.value
        AND l.born < m.gone AND m.since < l.gone AND fits(l.resources, m.upper)
    WHERE l.born < l.gone AND (l.cost < m.value OR (l.resources, l.label) < (m.resources, m.mark))
    GROUP BY m.node, m.cell, m.mark
)
FROM faults WHERE fault IS NOT NULL ORDER BY ALL;
