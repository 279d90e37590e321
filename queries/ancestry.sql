-- A label's path: its ancestors from the source on.
-- Parameters: run, label
-- Needs: trace
WITH RECURSIVE tree AS MATERIALIZED (FROM labels WHERE run = getvariable('run')),
line AS (
    FROM tree WHERE label = getvariable('label')
    UNION
    SELECT tree.* FROM line JOIN tree ON tree.label = line.parent
)
SELECT label, node, arc, cost, resources, born, extended, dominated, dominated_by
FROM line ORDER BY label;
