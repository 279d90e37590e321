-- The vertices of G^k: its live labels and their ancestors. Only a live label has a cell.
-- Parameters: run, iteration
WITH live AS MATERIALIZED (SELECT label, cell FROM labels_at(getvariable('run'), getvariable('iteration'))),
vertices AS (
    SELECT label FROM live UNION SELECT tail FROM network_at(getvariable('run'), getvariable('iteration'))
), marks AS (
    SELECT DISTINCT mark FROM cells_at(getvariable('run'), getvariable('iteration'))
)
SELECT label, node, cost, resources, cell, cell IS NOT NULL AS live, mark IS NOT NULL AS mark
FROM vertices JOIN labels USING (label) LEFT JOIN live USING (label) LEFT JOIN marks ON mark = label
WHERE run = getvariable('run')
ORDER BY label;
