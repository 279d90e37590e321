-- The upper bound is the cost of the cheapest label at the sink.
-- It may be lower after an iteration that was cut short. On an elementary instance that label may be no path.
SELECT i.iteration, i.upper_bound, min(l.cost) AS cheapest_label
FROM the_iterations i
JOIN the_run r ON NOT r.elementary
LEFT JOIN the_labels l ON l.node_id = r.sink_id AND l.born <= i.iteration AND i.iteration < l.gone
GROUP BY i.iteration, i.upper_bound, i.complete
HAVING NOT at_most(coalesce(i.upper_bound, 'inf'), coalesce(cheapest_label, 'inf'))
    OR (i.complete AND NOT at_most(coalesce(cheapest_label, 'inf'), coalesce(i.upper_bound, 'inf')))
ORDER BY i.iteration;
