-- No label in a set dominates another.
WITH held AS (FROM the_labels WHERE born < gone)
SELECT greatest(a.born, b.born) AS iteration, a.node, b.label, a.label AS dominated_by
FROM held a
JOIN held b ON b.round = a.round AND b.node_id = a.node_id AND b.label <> a.label
    AND a.weight <= b.weight AND a.born < b.gone AND b.born < a.gone AND fits(a.compared, b.compared)
    AND among(a.visited, b.visited)
-- A price is a sum, whose last digit may go either way.
WHERE price(a.prices, a.resources, b.resources) = 0 OR NOT at_most(b.weight, a.weight + price(a.prices, a.resources, b.resources))
ORDER BY ALL;
