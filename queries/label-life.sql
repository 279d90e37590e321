-- One label's life: born, marked, extended, and dominated by which.
-- `other` is its parent, a child that it gave, a label that it dominated, or the one that dominated it.
-- Parameters: run, label
-- Needs: trace
WITH others AS (FROM labels WHERE run = getvariable('run')),
it AS (FROM others WHERE label = getvariable('label')),
events AS (
    SELECT born AS iteration, 1 AS step, 'born' AS event, node, cost, resources, parent AS other FROM it
    UNION ALL
    SELECT dominated, 2, 'dominated another', node, cost, resources, label FROM others
    WHERE dominated_by = getvariable('label')
    UNION ALL
    SELECT marked, 3, 'marked', node, cost, resources, NULL FROM it
    UNION ALL
    SELECT extended, 4, 'extended', node, cost, resources, NULL FROM it
    UNION ALL
    SELECT born, 5, 'gave a child', node, cost, resources, label FROM others WHERE parent = getvariable('label')
    UNION ALL
    SELECT it.dominated, 6, CASE WHEN d.label IS NULL THEN 'dropped' ELSE 'dominated by' END, it.node,
           coalesce(d.cost, it.cost), coalesce(d.resources, it.resources), d.label
    FROM it LEFT JOIN others d ON d.label = it.dominated_by
)
SELECT iteration, event, other, node, cost, resources
FROM events WHERE iteration IS NOT NULL
ORDER BY iteration, step, other;
