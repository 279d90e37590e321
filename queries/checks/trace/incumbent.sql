-- The upper bound is the cost of the cheapest label at the sink.
-- It may be lower where an arrival gave a path but no label: in an iteration that was cut short, as one may be before
-- a hand-over, and within the gap that apd-b was allowed. Where repeats are limited or there are visit rules, the cheapest
-- label may be no path. A tour that takes only some of the stops comes with a path that is no label.
SELECT i.iteration, coalesce(i.upper_bound, r.below) AS incumbent, least(min(l.cost), r.below) AS cheapest_label
FROM the_iterations i
JOIN the_run r ON NOT (r.elementary OR r.ng OR EXISTS (FROM the_visit_rules))
LEFT JOIN the_iterations before ON before.iteration = r.handed_over - 1 AND before.iteration < i.iteration
LEFT JOIN the_labels l ON l.node_id = r.sink_id AND l.born <= i.iteration AND i.iteration < l.gone
GROUP BY i.iteration, i.upper_bound, i.complete, i.algorithm, r.gap, r.below, before.upper_bound
HAVING NOT at_most(incumbent, cheapest_label)
    OR (i.complete AND incumbent IS DISTINCT FROM before.upper_bound
        AND NOT EXISTS (FROM the_toured, the_run WHERE NOT ordered AND count < len(via))
        AND NOT at_most(cheapest_label, incumbent + CASE WHEN i.algorithm = 'apd-b' THEN r.gap ELSE 0 END))
ORDER BY i.iteration;
