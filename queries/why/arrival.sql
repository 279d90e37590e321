-- What met a label's extension along an arc; with no arc, the label itself. Run checks/setup.sql first.
-- `dominated_by` was in the head's set in iteration `at`. `promise` is the cost plus the best completion bound then.
-- Parameters: run, iteration, label, at, [arc]
WITH it AS MATERIALIZED (
    SELECT l.round, w.node_id, w.node,
           CASE WHEN a.arc IS NULL THEN l.resources ELSE _step(l.resources, a.use, a.maps, w.lower, a.rules) END AS after,
           after AS resources, coalesce(a.cost + _charged(l.resources, after, a.rules), 0) AS paid, cuts_paid(l.counters, c.adds) AS for_cuts,
           l.cost + paid + for_cuts AS cost, l.weight + paid + for_cuts AS weight, l.counters AS earlier, l.heuristic,
           if(a.arc IS NULL, l.counters, counted(l.counters, c.adds, false, true)) AS counters,
           w.upper, w.latest, w.useful, a.arc, (l.visited & m.remembers) | m.itself AS visited, m.itself
    FROM the_labels l
    LEFT JOIN the_arcs a ON a.round = l.round AND a.arc = getvariable('arc')
    JOIN the_windows w ON w.round = l.round AND w.node_id = coalesce(a.head_id, l.node_id)
    LEFT JOIN the_countings c ON c.node_id = a.head_id
    LEFT JOIN the_memories m ON m.round = l.round AND m.node_id = w.node_id AND NOT m.backward
    WHERE l.label = getvariable('label')
), out_of_reach AS (
    SELECT bit_or(c.itself) AS nodes
    FROM it JOIN the_rounds o USING (round) JOIN the_least_uses n USING (round)
    JOIN the_critical_nodes c ON c.node_id = n.node_id
    JOIN the_windows w ON w.round = it.round AND w.node_id = c.node_id
    WHERE o.compared[n.resource] AND _plus(it.resources[n.resource], n.least) > w.latest[n.resource]
), stranded AS (
    SELECT w.node
    FROM (SELECT *, unnest(owing(counters, holding(counters))) AS rule FROM it) it JOIN the_visit_rules v USING (rule)
    JOIN the_windows w ON w.round = it.round AND w.node_id = v.node_ids[3 - it.counters[rule]]
    LEFT JOIN the_least_uses n ON n.round = w.round AND n.node_id = w.node_id
    WHERE NOT w.useful OR _plus(it.resources[n.resource], n.least) > w.latest[n.resource]
    ORDER BY rule LIMIT 1
), penalty AS (
    -- Chapter 4's stored pass follows the iteration's step in ns and at the end of apd-lnd, and otherwise precedes it.
    SELECT coalesce(sum(m.value * (it.resources[m.resource]::DOUBLE - it.upper[m.resource]::DOUBLE)), 0) AS penalty
    FROM it CROSS JOIN the_run r
    JOIN _multipliers m ON m.run = r.run AND m.round = it.round AND m.node_id = it.node_id
    WHERE coalesce(m.arc, it.arc) = it.arc AND m.iteration = getvariable('at') - CASE
        WHEN r.algorithm = 'ns' THEN 0
        WHEN r.algorithm = 'apd-lnd' AND r.stopped_by IS NULL AND getvariable('at') = r.iterations - 1 THEN 0
        ELSE 1 END
), dominator AS (
    SELECT d.label
    FROM it CROSS JOIN penalty JOIN the_rounds o USING (round) JOIN the_labels d USING (round, node_id), the_run r
    WHERE (d.label <> getvariable('label') OR it.arc IS NOT NULL) AND getvariable('at') BETWEEN d.born AND d.gone
      AND (d.born = getvariable('at') OR NOT r.projects)
      AND at_most(d.weight + price(o.prices, d.resources, it.resources)
                  + counters_price(d.counters, it.counters, every_rule(), it.heuristic), it.weight + penalty)
      AND _fits(d.compared, list_filter(it.resources, lambda v, i: o.compared[i]))
      AND among(d.visited, coalesce(it.visited | (FROM out_of_reach), it.visited))
    ORDER BY d.gone > getvariable('iteration') DESC, d.weight, d.label
    LIMIT 1
), toured AS (
    SELECT c.iteration, c.completion, coalesce(min(d.distances[t.stop] + t.onward), 'inf') AS value
    FROM it JOIN the_toured c USING (round)
    LEFT JOIN the_tours t
        ON t.iteration = c.iteration AND t.completion = c.completion AND t.state = state_of(it.resources, c.resources)
    LEFT JOIN _stop_distances d
        ON d.run = getvariable('run') AND d.iteration = c.iteration AND d.completion = c.completion AND d.node_id = it.node_id
    GROUP BY ALL
), completed AS (
    SELECT any_value(c.ray) AS ray, any_value(if(c.ray, 0, it.cost) + dot(c.multipliers,
           list_transform(it.resources, lambda v, i: v::DECIMAL(19,6) - sink.latest[i])))
           + greatest(any_value(t.value), coalesce(min(s.value) FILTER (
               c.resource IS NULL OR it.node_id = r.sink_id OR it.resources[c.resource] <= s.until), 'inf')) AS promise
    FROM it CROSS JOIN the_run r
    JOIN the_windows sink ON sink.round = it.round AND sink.node_id = r.sink_id
    JOIN _completions c ON c.run = r.run AND c.round = it.round AND c.iteration <= getvariable('at')
    LEFT JOIN _completion_steps s
        ON s.run = c.run AND s.iteration = c.iteration AND s.completion = c.completion AND s.node_id = it.node_id
    LEFT JOIN toured t ON t.iteration = c.iteration AND t.completion = c.completion
    GROUP BY c.iteration, c.completion
), promises AS (
    SELECT if(ray, 'inf', promise) AS promise FROM completed WHERE ray IS NOT TRUE OR promise > 1e-3
    UNION ALL
    -- With one resource and no multipliers, a sweep's W bounds the next marking.
    SELECT any_value(it.cost) + coalesce(min(r.onward) FILTER (c.node_id = it.node_id), 'inf')
    FROM it JOIN _reached r ON r.run = getvariable('run') AND r.round = it.round JOIN the_cells c USING (cell)
    WHERE r.iteration < getvariable('at') AND r.priced IS NULL AND len(r.envelope) <= 1
    GROUP BY r.iteration
    UNION ALL
    -- A pass takes an arrival at the sink only if it is the best so far, and others if they can join a backward label.
    SELECT it.cost FROM it JOIN the_rounds o USING (round) JOIN the_run ON node_id = sink_id
    WHERE o.heuristic OR it.visited IS NOT NULL
    UNION ALL
    SELECT any_value(it.cost - if(p.counts, it.for_cuts, 0))
           + coalesce(min(b.cost + counters_join_cost(it.earlier, c.counters, p.counts)), 'inf')
    FROM it JOIN (
        SELECT p.* FROM _passes p JOIN it ON p.round <= it.round
        WHERE p.run = getvariable('run') AND p.backward ORDER BY p.round DESC LIMIT 1
    ) p ON it.visited IS NOT NULL
    LEFT JOIN _backward_labels b ON b.run = p.run AND b.round = p.round AND b.node_id = it.node_id
        AND len(list_filter(it.resources, lambda v, i: p.compared[i] AND v > b.resources[i])) = 0
        AND among(bit_set(b.visited) & it.visited, it.itself)
    LEFT JOIN _label_counters c ON c.run = b.run AND c.round = b.round AND c.backward AND c.label = b.label
    GROUP BY p.round
)
SELECT node, it.cost, resources, weight + penalty AS weight, latest, useful, (FROM dominator) AS dominated_by,
       counters, (FROM stranded) AS stranded, i.upper_bound IS NULL AND isfinite(below) AS is_below,
       visited IS NOT NULL AS remembers, node_id = sink_id AS at_sink,
       (SELECT max(promise) FROM promises) AS promise, coalesce(i.upper_bound, nullif(below, 'inf')) AS upper_bound, i.complete,
       at_most_rounded(coalesce(i.upper_bound, below) - gap, (SELECT max(promise) FROM promises), abs(it.cost))
           AS hopeless
FROM it, penalty, the_iterations i, the_run
WHERE i.iteration = getvariable('at');
