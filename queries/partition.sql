-- How one node's partition evolved, and which entry of B caused each split.
-- Sweep `made_in` cut the cell from `parent`, because `label` was too late for cell `for_cell` of node `for_node`.
-- Parameters: run, node
-- Needs: trace
SELECT c.cell, c.lower, c.upper, e.iteration AS made_in, c.split AS split_in, c.parent, c.entry,
       e.parent AS label, e.node AS for_node, e.cell AS for_cell
FROM cells c
LEFT JOIN (FROM entries WHERE run = getvariable('run')) e ON e.entry = c.entry
WHERE c.run = getvariable('run') AND c.node = getvariable('node')
ORDER BY c.cell;
