-- The labels that descend from a label, by generation.
-- Parameters: run, label
-- Needs: trace
WITH RECURSIVE tree AS MATERIALIZED (FROM labels WHERE run = getvariable('run')),
family AS (
    SELECT 1 AS generation, * FROM tree WHERE parent = getvariable('label')
    UNION ALL
    SELECT generation + 1, tree.* FROM family JOIN tree ON tree.parent = family.label AND tree.label > family.label
)
SELECT generation, label, parent, node, cost, resources, born, dominated, dominated_by
FROM family ORDER BY generation, label;
