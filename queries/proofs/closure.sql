-- Every feasible extension of a kept label is dominated by a kept label, or cannot beat the claim.
WITH kept AS MATERIALIZED (
    SELECT label, node_id, node, cost, resources, e.prices,
           list_transform(resources, lambda v, r: if(e.prices[r] IS NULL, v, -_no_bound())) AS untraded
    FROM the_labels JOIN the_end e USING (round)
    WHERE born <= e.iteration AND e.iteration < gone
), extensions AS (
    SELECT parent, arc, node_id, so_far + (own_cost + _charged(before, resources, rules)) AS cost, resources
    FROM (
        SELECT l.label AS parent, a.arc, a.head_id AS node_id, l.cost AS so_far, a.own_cost, a.rules, l.resources AS before,
               _step(l.resources, a.use, a.maps, j.lower, a.rules) AS resources
        FROM kept l JOIN usable_arcs a ON a.tail_id = l.node_id JOIN last_windows j ON j.node_id = a.head_id
    )
    UNION ALL
    SELECT NULL, NULL, source_id, 0, start FROM the_end
), feasible AS MATERIALIZED (
    SELECT row_number() OVER () AS id, x.*
    FROM extensions x JOIN last_windows w USING (node_id)
    WHERE w.useful AND _fits(x.resources, w.latest)
), stairs AS (
    SELECT iteration, completion, node_id, until,
           min(value) OVER (PARTITION BY iteration, completion, node_id ORDER BY until DESC) AS value
    FROM last_steps
), toured AS (
    -- A state whose tour is missing cannot be ended, since a stop's own distances are there if a path can use it.
    SELECT x.id, x.iteration, x.completion, coalesce(min(d.distances[t.stop] + t.onward), 'inf') AS value
    FROM (
        SELECT x.id, x.node_id, t.iteration, t.completion, state_of(x.resources, t.resources) AS state
        FROM feasible x, (FROM the_toured SEMI JOIN the_end USING (round)) t
    ) x
    LEFT JOIN the_tours t USING (iteration, completion, state)
    LEFT JOIN last_stop_distances d USING (iteration, completion, node_id)
    GROUP BY ALL
), bounded AS (
    SELECT x.id
    FROM (
        SELECT *, if(ray, 0, cost) + dot(multipliers, excess) AS penalised, if(ray, 0, abs(cost)) + dot_size(multipliers, excess) AS size
        FROM (
            SELECT x.id, x.node_id, x.cost, c.iteration, c.completion, c.multipliers, c.ray, e.claim,
                   coalesce(x.resources[c.resource], -_no_bound()) AS held,
                   list_transform(x.resources, lambda v, r: v::DECIMAL(19,6) - e.sink_latest[r]) AS excess
            FROM feasible x, last_completions c, the_end e
            -- At the sink a bound holds the charge that has been paid by then.
            WHERE NOT (e.ruled AND x.node_id = e.sink_id)
        )
    ) x
    ASOF LEFT JOIN stairs s
        ON s.iteration = x.iteration AND s.completion = x.completion AND s.node_id = x.node_id AND x.held <= s.until
    LEFT JOIN toured t ON t.id = x.id AND t.iteration = x.iteration AND t.completion = x.completion
    WHERE CASE WHEN x.ray THEN x.penalised + greatest(coalesce(s.value, 'inf'), t.value) > 1e-9 * (1 + x.size)
               ELSE at_most_rounded(x.claim, x.penalised + greatest(coalesce(s.value, 'inf'), t.value),
                                    x.size + abs(greatest(s.value, t.value))) END
), open AS MATERIALIZED (
    SELECT x.*, x.cost + 1e-9 * greatest(1, abs(x.cost)) AS most
    FROM feasible x ANTI JOIN bounded USING (id)
    WHERE x.node_id <> (SELECT sink_id FROM the_end) OR NOT at_most((SELECT claim FROM the_end), x.cost)
), dominated AS (
    SELECT x.id
    FROM open x JOIN kept l ON l.node_id = x.node_id AND l.cost <= x.most AND fits(l.untraded, x.resources)
    WHERE l.cost + price(l.prices, l.resources, x.resources) <= x.most
      AND isfinite(x.cost) AND x.node_id <> (SELECT sink_id FROM the_end)
)
SELECT w.node, x.parent, x.arc, x.cost, x.resources
FROM open x ANTI JOIN dominated USING (id) JOIN last_windows w USING (node_id)
UNION ALL
SELECT l.node, l.label, NULL, l.cost, l.resources
FROM kept l JOIN the_end e ON l.node_id = e.sink_id
WHERE NOT at_most(e.claim, l.cost)
ORDER BY ALL;
