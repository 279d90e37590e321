-- Where an entry of B has them, its dual is F_i(g) and its reduced cost is c + F_i(g) - V(μ).
WITH priced AS MATERIALIZED (FROM the_entries WHERE dual IS NOT NULL OR reduced_cost IS NOT NULL),
questions AS (
    SELECT entry, round, iteration, 'F' AS asked, tail_id AS node_id, g AS corner FROM priced
    UNION ALL SELECT entry, round, iteration, 'V', head_id, corner FROM priced
), cheapest AS (
    SELECT q.entry, min(l.cost) FILTER (asked = 'F') AS f, min(l.cost) FILTER (asked = 'V') AS v
    FROM questions q
    JOIN the_labels l ON l.round = q.round AND l.node_id = q.node_id
        AND l.born <= q.iteration AND q.iteration < l.gone AND fits(l.resources, q.corner)
    GROUP BY q.entry
)
SELECT iteration, node, entry, dual, coalesce(f, 'inf') AS true_dual, reduced_cost,
       coalesce(arc_cost + f - coalesce(v, 'inf'), 'inf') AS true_reduced_cost
FROM priced LEFT JOIN cheapest USING (entry)
WHERE NOT (same_cost(dual, true_dual) AND same_cost(reduced_cost, true_reduced_cost))
ORDER BY entry;
