-- In each pass, every extension of a kept label is dominated, or joins no label of the pass before to beat the claim.
-- So each pass in turn has a label for every stretch of a path that would beat it, and the last has none at the sink.
-- A pass ignores the resources that it does not compare. Going backward they are negated, so that less is better.
WITH passes AS MATERIALIZED (
    SELECT *, max(pass) FILTER (backward) OVER earlier AS last_backward, max(pass) FILTER (NOT backward) OVER earlier AS last_forward,
           CASE WHEN backward THEN last_forward ELSE last_backward END AS opposite
    FROM (
        SELECT p.round, p.backward, p.compared, coalesce(p.counts, true) AS counts, 2 * p.round + (NOT p.backward)::INTEGER AS pass, if(p.backward, -1, 1) AS sign
        FROM last_passes p
    ) WINDOW earlier AS (ORDER BY pass)
), kept AS MATERIALIZED (
    SELECT p.pass, l.*, list_transform(l.resources, lambda v, r: if(p.compared[r], p.sign * v, -_no_bound())) AS held,
           holding(l.counters) AS counted, bound_to(l.counters, counted) AS ties, hash(list_filter(counted, lambda k: if(p.counts, closes(k), is_pair(k)))) AS open_rules
    FROM (
        SELECT round, false AS backward, label, node_id, cost, resources, visited, counters FROM the_labels WHERE dominated IS NULL
        UNION ALL
        SELECT round, true, label, node_id, cost, resources, bit_set(visited), counters
        FROM _backward_labels SEMI JOIN the_end USING (run)
        LEFT JOIN (FROM _label_counters WHERE backward) USING (run, round, label)
    ) l JOIN passes p USING (round, backward)
), directed AS MATERIALIZED (
    SELECT p.pass, p.round, p.backward, p.compared, p.opposite, a.arc, a.cost, a.use, a.maps, a.own_cost, a.rules,
           if(p.backward, a.head_id, a.tail_id) AS near, if(p.backward, a.tail_id, a.head_id) AS far
    FROM passes p CROSS JOIN usable_arcs a
), steps AS (
    -- Each usable arc in each pass's direction, with the least that the rest of a path costs from its far end.
    SELECT a.pass, a.backward, a.compared, a.near, w.node_id, a.arc, a.cost, a.use, a.maps,
           a.own_cost, a.rules, w.lower, w.latest, m.remembers, m.itself,
           CASE WHEN w.node_id = e.sink_id THEN 0 WHEN a.opposite IS NULL THEN '-inf' ELSE coalesce(f.floor, 'inf') END AS floor
    FROM directed a CROSS JOIN the_end e
    JOIN last_windows w ON w.node_id = a.far
    JOIN the_memories m ON m.round = a.round AND m.backward = a.backward AND m.node_id = a.far
    LEFT JOIN (SELECT pass, node_id, min(cost) AS floor FROM kept GROUP BY ALL) f ON f.pass = a.opposite AND f.node_id = a.far
), extensions AS (
    -- Of those that differ only in cost, the cheapest stands for all. `earlier` has the parent's counters.
    SELECT pass, node_id, resources, visited, earlier, min(cost) AS cost, arg_min(label, cost) AS parent, arg_min(arc, cost) AS arc
    FROM (
        SELECT pass, node_id, label, arc, so_far + if(backward, cost, own_cost + _charged(before, after, rules)) AS cost, visited, earlier,
               list_transform(after, lambda v, r: if(compared[r], v, 0)) AS resources
        FROM (
            SELECT s.*, l.label, l.cost AS so_far, l.resources AS before, (l.visited & s.remembers) | s.itself AS visited,
                   l.counters AS earlier,
                   CASE WHEN s.backward THEN capped(_step_back(l.resources, s.use, s.maps, s.rules), s.latest)
                        ELSE _step(l.resources, s.use, s.maps, s.lower, s.rules) END AS after
            FROM kept l JOIN steps s ON s.pass = l.pass AND s.near = l.node_id
            WHERE l.cost + s.cost + s.floor < (SELECT claim FROM the_end) AND bit_count(l.visited & s.itself) = 0
        )
        UNION ALL
        SELECT p.pass, m.node_id, NULL, NULL, 0, m.itself, list_transform(every_rule(), lambda k: 0), if(p.backward, e.sink_latest, e.start)
        FROM passes p CROSS JOIN the_end e
        JOIN the_memories m ON m.round = p.round AND m.backward = p.backward AND m.node_id = if(p.backward, e.sink_id, e.source_id)
    ) GROUP BY ALL
), within AS MATERIALIZED (
    -- An opposite label that counts has paid at this node too, so a join goes by the cost and counters before it.
    SELECT row_number() OVER () AS id, x.* EXCLUDE (resources, cost), p.backward, p.opposite, w.node,
           list_transform(x.resources, lambda v, r: if(p.compared[r], p.sign * v, -_no_bound())) AS held,
           x.cost + if(p.counts, cuts_paid(x.earlier, c.adds), 0) AS paid, if(o.counts, x.cost, paid) AS joining, o.counts,
           counted(x.earlier, c.adds, p.backward, p.counts) AS counters, holding(counters) AS counted
    FROM extensions x JOIN passes p USING (pass) JOIN last_windows w USING (node_id) LEFT JOIN the_countings c USING (node_id)
    LEFT JOIN passes o ON o.pass = p.opposite
    WHERE w.reached AND w.useful AND len(list_filter(x.resources, lambda v, r:
        p.compared[r] AND if(p.backward, v >= w.earliest[r], v <= w.latest[r]) IS NOT TRUE)) = 0
), entering AS MATERIALIZED (
    -- Also for a node that no arc enters, as the source may be.
    WITH uses AS (FROM the_least_uses SEMI JOIN the_end USING (round))
    SELECT node_id, resource, coalesce(least, 0) AS least
    FROM last_windows CROSS JOIN (SELECT DISTINCT resource FROM uses) LEFT JOIN uses USING (node_id, resource)
), reach AS MATERIALIZED (
    -- Forward, a node is out of reach once no arc into it fits. Backward, once no arc into the label's node leaves
    -- enough for it.
    SELECT backward, node_id, n.resource,
           CASE WHEN backward THEN -w.earliest[n.resource] WHEN w.latest[n.resource] = _no_bound() THEN _no_bound()
                ELSE _plus(w.latest[n.resource], -n.least) END AS most
    FROM last_windows w JOIN entering n USING (node_id) CROSS JOIN (VALUES (true), (false)) d(backward)
), debts AS MATERIALIZED (
    SELECT x.id, x.backward, x.node_id, x.held, v.node_ids[3 - x.counters[rule]] AS owed
    FROM (SELECT *, unnest(owing(counters, counted)) AS rule FROM within) x JOIN the_visit_rules v USING (rule)
), stranded AS (
    SELECT d.id FROM debts d JOIN last_windows w ON w.node_id = d.owed, the_end e
    WHERE NOT (w.reached AND w.useful) OR d.node_id = e.sink_id
    UNION ALL
    SELECT d.id
    FROM debts d JOIN entering n USING (node_id) JOIN reach l ON l.backward = d.backward AND l.node_id = d.owed AND l.resource = n.resource
    WHERE d.held[n.resource] > -_no_bound() AND _plus(d.held[n.resource], if(d.backward, n.least, 0)) > l.most
), feasible AS MATERIALIZED (
    SELECT * RENAME (paid AS cost), bound_to(counters, counted) AS ties FROM within ANTI JOIN stranded USING (id)
    WHERE list_count(counters) IS NOT DISTINCT FROM len(counters)
), limits AS (
    SELECT backward, resource, most, bit_or(itself) OVER (PARTITION BY backward, resource ORDER BY most) AS beyond
    FROM reach JOIN the_critical_nodes USING (node_id)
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
    JOIN kept l ON l.pass = x.pass AND l.node_id = x.node_id AND hash(l.ties) = hash(x.ties) AND l.cost <= x.most AND fits(l.held, x.held)
    WHERE l.visited & x.free = l.visited AND CASE WHEN x.counters IS NULL THEN true
        ELSE l.ties = x.ties AND l.cost + counters_price(l.counters, x.counters, l.counted, false) <= x.most END
), open AS MATERIALIZED (
    SELECT x.*, list_transform(x.held, lambda v: -v) AS room, x.visited & ~coalesce(c.itself, bit_set([0::BIGINT])) AS others,
           hash(list_filter(holding(x.earlier), lambda k: if(x.counts, closes(k), is_pair(k)))) AS open_rules
    FROM feasible x ANTI JOIN dominated USING (id) LEFT JOIN the_critical_nodes c USING (node_id)
), joined AS (
    SELECT x.id
    FROM open x CROSS JOIN the_end e
    JOIN kept l ON l.pass = x.opposite AND l.node_id = x.node_id AND l.open_rules = x.open_rules
        AND l.cost < e.claim - x.joining AND fits(l.held, x.room)
    WHERE bit_count(l.visited & x.others) = 0
      AND NOT at_most_rounded(e.claim, x.joining + l.cost + counters_join_cost(x.earlier, l.counters, x.counts),
                              abs(x.cost) + abs(l.cost) + getvariable('path_size'))
)
SELECT x.pass // 2 AS round, x.backward, x.node, x.parent, x.arc, x.cost
FROM open x, the_end e
WHERE CASE WHEN x.node_id = e.sink_id THEN x.backward ELSE x.opposite IS NULL OR x.id IN (FROM joined) END
UNION ALL
SELECT x.pass // 2, false, x.node, x.parent, x.arc, x.cost
FROM feasible x JOIN the_end e ON x.node_id = e.sink_id AND x.pass = 2 * e.round + 1
WHERE NOT at_most_rounded(e.claim, x.cost, getvariable('path_size'))
UNION ALL
SELECT round, backward, NULL, label, NULL, cost FROM kept
WHERE NOT isfinite(cost) OR visited IS NULL OR len(counters) IS DISTINCT FROM len(every_rule())
   OR len(list_filter(counters, lambda v, k: (v >= 0 AND v < if(is_cut(k), parts_of(k), if(wants_both(k) AND NOT closes(k), 4, 3))) IS NOT TRUE)) > 0
ORDER BY ALL;
