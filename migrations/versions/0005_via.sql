-- Entering a node that must be visited takes 1 off its hidden resource.
CREATE OR REPLACE VIEW _round_arcs AS
SELECT o.run, o.round, a.arc, a.tail_id, a.head_id, a.cost,
       CASE WHEN h.hidden IS NULL THEN a.use
       ELSE a.use || list_transform(h.hidden, lambda e:
           CASE WHEN e['kind'] = 'at_least' THEN -a.use[e['subject']]
                WHEN e['kind'] = 'via' THEN -(a.head_id = e['subject'])::INTEGER
                WHEN a.head_id = e['subject'] THEN 1
                WHEN NOT list_contains(n.neighbours, e['subject']) THEN -1
                ELSE 0 END::DECIMAL(18,6))
       END AS use,
       CASE WHEN m.maps IS NOT NULL THEN
           list_transform(a.use, lambda u, i: list_filter(m.maps, lambda e: e['resource'] = i)[1]['points'])
       END AS maps
FROM _rounds o
JOIN _runs r ON r.run = o.run
JOIN _instances s ON s.instance_id = r.instance_id
JOIN _arcs a ON a.instance_id = s.instance_id AND a.tail_id <> s.sink_id
LEFT JOIN (
    SELECT _hidden.run, round, list({'kind': kind, 'subject': subject} ORDER BY resource) AS hidden
    FROM _hidden GROUP BY ALL
) h ON h.run = o.run AND h.round = o.round
LEFT JOIN (SELECT instance_id, node_id, list(neighbour_id) AS neighbours FROM _neighbours GROUP BY ALL) n
    ON n.instance_id = a.instance_id AND n.node_id = a.head_id
LEFT JOIN (
    SELECT _run_maps.run, arc, list({'resource': resource, 'points': {'x': x, 'y': y}}) AS maps
    FROM _run_maps GROUP BY ALL
) m ON m.run = o.run AND m.arc = a.arc;

CREATE OR REPLACE VIEW resources AS
SELECT r.run, coalesce(o.round, 0) AS round, s.resource, s.name, false AS hidden, s.at_least
FROM _runs r
JOIN _resources s USING (instance_id)
LEFT JOIN (SELECT DISTINCT run, round FROM _iterations) o ON o.run = r.run
UNION ALL
SELECT h.run, h.round, h.resource,
       CASE h.kind WHEN 'at_least' THEN 'minus total ' || s.name WHEN 'via' THEN 'still to visit ' || n.node
            ELSE 'visits to ' || n.node END, true, NULL
FROM _hidden h
JOIN _runs r ON r.run = h.run
LEFT JOIN _resources s ON s.instance_id = r.instance_id AND s.resource = h.subject
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = h.subject;
