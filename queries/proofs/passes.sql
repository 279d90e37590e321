-- In each pass, every extension of a kept label is dominated, or joins no label of the pass before to beat the claim.
-- So each pass in turn has a label for every stretch of a path that would beat it, and the last has none at the sink.
-- A pass ignores the resources that it does not compare. Going backward they are negated, so that less is better.
WITH passes AS MATERIALIZED (
    SELECT *, max(pass) FILTER (backward) OVER earlier AS last_backward, max(pass) FILTER (NOT backward) OVER earlier AS last_forward,
           CASE WHEN backward THEN last_forward ELSE last_backward END AS opposite
    FROM (
        SELECT p.round, p.backward, p.compared, 2 * p.round + (NOT p.backward)::INTEGER AS pass, if(p.backward, -1, 1) AS sign
        FROM _passes p JOIN the_end e USING (run) WHERE p.round <= e.round
    ) WINDOW earlier AS (ORDER BY pass)
), kept AS MATERIALIZED (
    SELECT p.pass, l.*, list_transform(l.resources, lambda v, r: if(p.compared[r], p.sign * v, -_no_bound())) AS held
    FROM (
        SELECT round, false AS backward, label, node_id, cost, resources, visited FROM the_labels WHERE dominated IS NULL
        UNION ALL
        SELECT round, true, label, node_id, cost, resources, bit_set(visited) FROM _backward_labels SEMI JOIN the_end USING (run)
    ) l JOIN passes p USING (round, backward)
), steps AS (
    -- Each usable arc in each pass's direction, with the least that the rest of a path costs from its far end.
    SELECT p.pass, p.backward, p.compared, if(p.backward, a.head_id, a.tail_id) AS near, w.node_id, a.arc, a.cost, a.use, a.maps,
           a.own_cost, a.rules, w.lower, w.latest, m.remembers, m.itself,
           CASE WHEN w.node_id = e.sink_id THEN 0 WHEN p.opposite IS NULL THEN '-inf' ELSE coalesce(f.floor, 'inf') END AS floor
    FROM passes p CROSS JOIN usable_arcs a CROSS JOIN the_end e
    JOIN last_windows w ON w.node_id = if(p.backward, a.tail_id, a.head_id)
    JOIN the_memories m ON m.round = p.round AND m.backward = p.backward AND m.node_id = w.node_id
    LEFT JOIN (SELECT pass, node_id, min(cost) AS floor FROM kept GROUP BY ALL) f ON f.pass = p.opposite AND f.node_id = w.node_id
), extensions AS (
    -- Of those that differ only in cost, the cheapest stands for all.
    SELECT pass, node_id, resources, visited, min(cost) AS cost, arg_min(label, cost) AS parent, arg_min(arc, cost) AS arc
    FROM (
        SELECT pass, node_id, label, arc, so_far + if(backward, cost, own_cost + _charged(before, after, rules)) AS cost, visited,
               list_transform(after, lambda v, r: if(compared[r], v, 0)) AS resources
        FROM (
            SELECT s.*, l.label, l.cost AS so_far, l.resources AS before, (l.visited & s.remembers) | s.itself AS visited,
                   CASE WHEN s.backward THEN capped(_step_back(l.resources, s.use, s.maps, s.rules), s.latest)
                        ELSE _step(l.resources, s.use, s.maps, s.lower, s.rules) END AS after
            FROM kept l JOIN steps s ON s.pass = l.pass AND s.near = l.node_id
            WHERE l.cost + s.cost + s.floor < (SELECT claim FROM the_end) AND bit_count(l.visited & s.itself) = 0
        )
        UNION ALL
        SELECT p.pass, m.node_id, NULL, NULL, 0, m.itself, if(p.backward, e.sink_latest, e.start)
        FROM passes p CROSS JOIN the_end e
        JOIN the_memories m ON m.round = p.round AND m.backward = p.backward AND m.node_id = if(p.backward, e.sink_id, e.source_id)
    ) GROUP BY ALL
), feasible AS MATERIALIZED (
    SELECT row_number() OVER () AS id, x.* EXCLUDE (resources), p.backward, p.opposite, w.node,
           list_transform(x.resources, lambda v, r: if(p.compared[r], p.sign * v, -_no_bound())) AS held
    FROM extensions x JOIN passes p USING (pass) JOIN last_windows w USING (node_id)
    WHERE w.reached AND w.useful AND len(list_filter(x.resources, lambda v, r:
        p.compared[r] AND if(p.backward, v >= w.earliest[r], v <= w.latest[r]) IS NOT TRUE)) = 0
), entering AS MATERIALIZED (
    -- Also for a node that no arc enters, as the source may be.
    WITH uses AS (FROM the_least_uses SEMI JOIN the_end USING (round))
    SELECT node_id, resource, coalesce(least, 0) AS least
    FROM last_windows CROSS JOIN (SELECT DISTINCT resource FROM uses) LEFT JOIN uses USING (node_id, resource)
), limits AS (
    -- Forward, a node is out of reach once no arc into it fits. Backward, once no arc into the label's node leaves
    -- enough for it.
    SELECT *, bit_or(itself) OVER (PARTITION BY backward, resource ORDER BY most) AS beyond FROM (
        SELECT backward, n.resource, c.itself,
               CASE WHEN backward THEN -w.earliest[n.resource] WHEN w.latest[n.resource] = _no_bound() THEN _no_bound()
                    ELSE _plus(w.latest[n.resource], -n.least) END AS most
        FROM the_critical_nodes c JOIN last_windows w USING (node_id) JOIN entering n USING (node_id)
        CROSS JOIN (VALUES (true), (false)) d(backward)
    )
), unreachable AS (
    SELECT x.id, bit_or(l.beyond) AS nodes
    FROM (
        SELECT x.id, x.backward, n.resource, _plus(x.held[n.resource], if(x.backward, n.least, 0)) AS value
        FROM feasible x JOIN entering n USING (node_id) WHERE x.held[n.resource] > -_no_bound()
    ) x ASOF JOIN limits l ON l.backward = x.backward AND l.resource = x.resource AND x.value > l.most
    GROUP BY x.id
), dominated AS (
    SELECT x.id
    FROM (
        SELECT x.*, x.cost + 1e-9 * greatest(1, abs(x.cost)) AS most, coalesce(x.visited | u.nodes, x.visited) AS free
        FROM feasible x LEFT JOIN unreachable u USING (id)
    ) x
    JOIN kept l ON l.pass = x.pass AND l.node_id = x.node_id AND l.cost <= x.most AND fits(l.held, x.held)
    WHERE l.visited & x.free = l.visited
), open AS MATERIALIZED (
    SELECT x.*, list_transform(x.held, lambda v: -v) AS room, x.visited & ~coalesce(c.itself, bit_set([0::BIGINT])) AS others
    FROM feasible x ANTI JOIN dominated USING (id) LEFT JOIN the_critical_nodes c USING (node_id)
), joined AS (
    SELECT x.id
    FROM open x CROSS JOIN the_end e
    JOIN kept l ON l.pass = x.opposite AND l.node_id = x.node_id AND l.cost < e.claim - x.cost AND fits(l.held, x.room)
    WHERE bit_count(l.visited & x.others) = 0
      AND NOT at_most_rounded(e.claim, x.cost + l.cost, abs(x.cost) + abs(l.cost) + getvariable('path_size'))
)
SELECT x.pass // 2 AS round, x.backward, x.node, x.parent, x.arc, x.cost
FROM open x, the_end e
WHERE CASE WHEN x.node_id = e.sink_id THEN x.backward ELSE x.opposite IS NULL OR x.id IN (FROM joined) END
UNION ALL
SELECT x.pass // 2, false, x.node, x.parent, x.arc, x.cost
FROM feasible x JOIN the_end e ON x.node_id = e.sink_id AND x.pass = 2 * e.round + 1
WHERE NOT at_most_rounded(e.claim, x.cost, getvariable('path_size'))
UNION ALL
SELECT round, backward, NULL, label, NULL, cost FROM kept WHERE NOT isfinite(cost) OR visited IS NULL
ORDER BY ALL;
