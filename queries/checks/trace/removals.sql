-- A label leaves its set only for a newer label that dominates it, a completion bound, a new pass or a user's rule.
SELECT l.dominated AS iteration, l.node, l.label, l.dominated_by, CASE
    WHEN l.extended > l.dominated THEN 'it was extended after it had left'
    WHEN l.dominated_by IS NULL THEN CASE
        WHEN NOT r.projects AND (r.algorithm <> 'apd-b' OR l.dominated < r.handed_over) THEN 'nothing dominated it' END
    WHEN (r.options::JSON ->> 'dominates') IS NOT NULL AND l.extended IS NULL AND d.node_id = l.node_id
        AND d.label <> l.label AND l.dominated BETWEEN d.born AND d.gone THEN NULL
    WHEN (d.node_id = l.node_id AND d.born = l.dominated AND d.label > l.label) IS NOT TRUE
        THEN 'that label did not arrive at its node then'
    WHEN NOT (d.weight <= l.weight AND _fits(d.compared, l.compared) AND among(d.visited, l.visited)
              AND at_most(d.weight + price(l.prices, d.resources, l.resources)
                          + counters_price(d.counters, l.counters, every_rule(), l.heuristic), l.weight))
        THEN 'that label does not dominate it'
    END AS fault
FROM the_labels l
CROSS JOIN the_run r
LEFT JOIN the_labels d ON d.round = l.round AND d.label = l.dominated_by
WHERE l.dominated IS NOT NULL AND fault IS NOT NULL
ORDER BY l.label;
