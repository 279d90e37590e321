-- Each partition refines the one before: a new cell lies within the cell that it replaces.
SELECT c.born AS iteration, c.node, c.cell, c.parent, CASE
    WHEN c.parent IS NULL THEN CASE
        WHEN c.born IS DISTINCT FROM o.iteration THEN 'it has no parent, yet is not among the first cells' END
    WHEN (p.node_id = c.node_id AND p.cell < c.cell AND p.born <= c.born AND p.split = c.born) IS NOT TRUE
        THEN 'its parent was not a cell of its node then'
    WHEN NOT (_fits(p.lower, c.lower) AND _fits(c.upper, p.upper)) THEN 'it reaches outside its parent'
    END AS fault
FROM the_cells c
LEFT JOIN the_rounds o ON o.round = c.round
LEFT JOIN the_cells p ON p.round = c.round AND p.cell = c.parent
WHERE fault IS NOT NULL
ORDER BY c.cell;
