-- The nodes, links and resources that were added to the network say what the question asks, and no more.
WITH q AS (
    SELECT q.*, r.source_id, r.sink_id, q.sources = q.sinks AS round_trip, len(q.stops) AS count,
           if(round_trip, own_nodes, NULL) AS twin,
           if(len(sinks) <> 1 OR through_sink, own_nodes + round_trip::INTEGER, NULL) AS last,
           if(len(sources) > 1 OR count > 0, own_nodes + round_trip::INTEGER + (last IS NOT NULL)::INTEGER, NULL) AS first,
           own_resources + (count > 0)::INTEGER + (max_arcs IS NOT NULL)::INTEGER AS before_guards
    FROM _questions q JOIN the_run r USING (instance_id)
), arcs AS MATERIALIZED (
    SELECT a.*, a.arc < q.own_arcs AS own FROM _arcs a JOIN q USING (instance_id)
), links(tail_id, head_id) AS (
    SELECT sources[1], twin FROM q WHERE round_trip AND through_sink
    UNION ALL SELECT unnest(if(sinks = [], range(own_nodes), sinks)), last FROM q WHERE last IS NOT NULL
    UNION ALL SELECT first, unnest(if(round_trip, [twin], sources)) FROM q WHERE first IS NOT NULL
), beside(added, node_id) AS (
    SELECT twin, sources[1] FROM q WHERE round_trip
    UNION ALL SELECT head_id, tail_id FROM links JOIN q ON head_id = last
    UNION ALL SELECT tail_id, head_id FROM links JOIN q ON tail_id = first
), added AS (
    SELECT resource, CASE WHEN resource > before_guards THEN 'guard'
                          WHEN count > 0 AND resource = own_resources + 1 THEN 'counter' ELSE 'arcs' END AS kind,
           sinks[resource - before_guards] AS sink
    FROM the_resources, q WHERE resource > own_resources
), faults AS (
    SELECT NULL AS node, NULL AS arc, 'the search''s source or sink is another' AS fault
    FROM q WHERE (source_id = coalesce(first, twin, sources[1]) AND sink_id = coalesce(last, sinks[1])) IS NOT TRUE
    UNION ALL
    SELECT NULL, NULL, 'a resource is missing, or was not asked for' FROM q
    WHERE (SELECT count(*) FROM the_resources) - before_guards NOT IN (0, if(through_sink, 0, len(sinks)))
    UNION ALL
    SELECT NULL, NULL, 'the stops are not those of --via and --in-order' FROM the_run r LEFT JOIN questions n USING (run)
    WHERE coalesce(n.stops, []) <> list_filter(via, lambda v, k: (r.options::JSON ->> 'in_order') = 'true'
        AND v IS DISTINCT FROM if(k > 1, via[k - 1], if(n.round_trip, n.sources[1], NULL)))
    UNION ALL
    SELECT NULL, arc, 'a link is missing, or was not asked for'
    FROM links l FULL JOIN (FROM arcs WHERE NOT own) a USING (tail_id, head_id)
    WHERE l.tail_id IS NULL OR a.arc IS NULL
    UNION ALL
    SELECT NULL, arc, 'it is not as the question leaves an arc' FROM arcs, q
    WHERE if(own, head_id >= own_nodes OR (tail_id >= own_nodes AND tail_id IS DISTINCT FROM twin) OR (round_trip AND tail_id = sources[1]),
             cost <> 0 OR len(list_filter(use[:own_resources], lambda u: u <> 0)) > 0)
    UNION ALL
    SELECT DISTINCT a.node, NULL, 'its windows do not hold those of the nodes that it stands for'
    FROM beside b JOIN the_nodes a ON a.node_id = b.added JOIN the_nodes n ON n.node_id = b.node_id, q
    WHERE NOT (_fits(a.lower[:own_resources], n.lower[:own_resources]) AND _fits(n.upper[:own_resources], a.upper[:own_resources]))
    UNION ALL
    SELECT node, NULL, 'its window of an added resource is another' FROM the_nodes, added, q
    WHERE lower[resource] <> if(kind = 'counter' AND node_id = source_id, count, 0)
       OR upper[resource] <> CASE kind WHEN 'arcs' THEN max_arcs WHEN 'guard' THEN 1
                                       ELSE if(node_id = sink_id, 0, count) END
    UNION ALL
    -- Each is tried from every value that it can have.
    SELECT NULL, a.arc, 'it does not count as the question says'
    FROM arcs a CROSS JOIN added d CROSS JOIN q
    LEFT JOIN _maps m ON m.instance_id = a.instance_id AND m.arc = a.arc AND m.resource = d.resource
    WHERE CASE
        WHEN d.kind = 'arcs' THEN m.arc IS NOT NULL OR a.use[d.resource] <> a.own::INTEGER
        WHEN d.kind = 'guard' AND a.own AND a.tail_id = d.sink THEN (m.x = [_no_bound()] AND m.y = [1]) IS NOT TRUE
        WHEN d.kind = 'guard' THEN m.arc IS NOT NULL OR a.use[d.resource] <> (a.tail_id = d.sink)::INTEGER
        WHEN m.arc IS NULL THEN a.use[d.resource] <> 0 OR list_contains(stops, a.head_id)
        ELSE len(list_filter(range(count + 1), lambda v: _map_value(m.x, m.y, v::DECIMAL(18,6)) IS DISTINCT FROM v - coalesce(
            stops[count - v + 1] = a.head_id, false)::INTEGER)) > 0 END
)
FROM faults ORDER BY ALL;
