CREATE TABLE _formulas (
    instance_id INTEGER NOT NULL, formula INTEGER NOT NULL, text VARCHAR NOT NULL, operations VARCHAR[] NOT NULL,
    numbers DOUBLE[] NOT NULL
);

CREATE TABLE _charges (
    instance_id INTEGER NOT NULL, arc INTEGER, node_id INTEGER, formula INTEGER NOT NULL
);

CREATE TABLE _gaps (
    instance_id INTEGER NOT NULL, node_id INTEGER NOT NULL, resource INTEGER NOT NULL, closes DECIMAL(18,6) NOT NULL,
    opens DECIMAL(18,6) NOT NULL
);

ALTER TABLE _maps ADD COLUMN formula INTEGER;
ALTER TABLE _resources ADD COLUMN no_wait BOOLEAN;
ALTER TABLE _resources ADD COLUMN max_duration DECIMAL(18,6);
ALTER TABLE _rounds ADD COLUMN prices DOUBLE[];

-- A program is a list of [operation, number], with each operation as its place in this list.
CREATE VIEW _programs AS
SELECT instance_id, formula, text, list_transform(operations, lambda o, k: [
    list_position(['number', 'resource', 'opposite', 'add', 'max', 'min', 'times', 'over', 'step', 'drop'], o),
    numbers[k]]::DOUBLE[]) AS program
FROM _formulas;

-- A program's result in millionths; NULL without one. It works on a stack whose top comes first.
-- An opposite is read from the place that `mirrors` gives for its resource, or else is minus the resource.
CREATE MACRO _formula(_program, _resources, _mirrors) AS list_reduce(_program, lambda _s, _i: CASE _i[1]
    WHEN 1 THEN [_i[2]] || _s
    WHEN 2 THEN [_millionths(_resources[_i[2]::INTEGER])::BIGINT::DOUBLE] || _s
    WHEN 3 THEN [_millionths(coalesce(_resources[_mirrors[_i[2]::INTEGER]], -_resources[_i[2]::INTEGER]))::BIGINT::DOUBLE] || _s
    WHEN 4 THEN [_s[1] + _s[2]] || _s[3:]
    WHEN 5 THEN [greatest(_s[1], _s[2])] || _s[3:]
    WHEN 6 THEN [least(_s[1], _s[2])] || _s[3:]
    WHEN 7 THEN [_s[1] * _i[2]] || _s[2:]
    WHEN 8 THEN [_s[1] / _i[2]] || _s[2:]
    WHEN 9 THEN [if(_s[1] > 0, 1e6, 0)] || _s[2:]
    WHEN 10 THEN [if(_s[1] < 0, -1e6, 0)] || _s[2:] END, []::DOUBLE[])[1];

CREATE VIEW _ruled AS
SELECT instance_id FROM _resources WHERE no_wait OR max_duration IS NOT NULL
UNION SELECT instance_id FROM _formulas UNION SELECT instance_id FROM _gaps;

-- What an arc needs beside its use and maps. Only the arcs of an instance that has rules are here.
-- `kinds`, `subjects` and `mirrors` are for a round to fill with its hidden resources.
CREATE VIEW _arc_rules AS
WITH charges AS (
    FROM _charges JOIN _programs USING (instance_id, formula)
), ruled AS (
    SELECT instance_id, coalesce(list(resource) FILTER (no_wait), []) AS no_wait
    FROM _ruled LEFT JOIN _resources USING (instance_id) GROUP BY instance_id
)
SELECT a.instance_id, a.arc, {
    'formulas': CASE WHEN f.uses IS NOT NULL THEN
        list_transform(a.use, lambda u, r: list_filter(f.uses, lambda e: e['resource'] = r)[1]['program']) END,
    'charge': c.program, 'head_charge': h.program, 'gaps': g.gaps, 'no_wait': ruled.no_wait,
    'lower': j.lower, 'upper': j.upper, 'tail_upper': i.upper,
    'coupled': f.uses IS NOT NULL OR c.program IS NOT NULL OR h.program IS NOT NULL OR g.gaps IS NOT NULL,
    'kinds': []::VARCHAR[], 'subjects': []::INTEGER[], 'mirrors': []::INTEGER[]} AS rules
FROM ruled
JOIN _arcs a USING (instance_id)
JOIN _nodes i ON i.instance_id = a.instance_id AND i.node_id = a.tail_id
JOIN _nodes j ON j.instance_id = a.instance_id AND j.node_id = a.head_id
LEFT JOIN charges c ON c.instance_id = a.instance_id AND c.arc = a.arc
LEFT JOIN charges h ON h.instance_id = a.instance_id AND h.node_id = a.head_id
LEFT JOIN (
    SELECT instance_id, arc, list({'resource': resource, 'program': program}) AS uses
    FROM _maps JOIN _programs USING (instance_id, formula) GROUP BY ALL
) f ON f.instance_id = a.instance_id AND f.arc = a.arc
LEFT JOIN (
    SELECT instance_id, node_id, list({'resource': resource, 'closes': closes, 'opens': opens}) AS gaps FROM _gaps GROUP BY ALL
) g ON g.instance_id = a.instance_id AND g.node_id = a.head_id;

-- Where the gap ends that began before `least` and ends after `most`; NULL if there is none.
CREATE MACRO _opening(_gaps, _resource, _least, _most) AS
    list_filter(_gaps, lambda _g: _g['resource'] = _resource AND _g['closes'] < _least AND _most < _g['opens'])[1]['opens'];

CREATE MACRO _waited(_value, _resource, _rules) AS list_transform([greatest(_value, _rules['lower'][_resource])],
    lambda _t: coalesce(_opening(_rules['gaps'], _resource, _t, _t), _t))[1];

-- Before waiting, for a resource that only adds and resets.
CREATE MACRO _arrival(_resources, _use, _maps, _resource) AS
    coalesce(_maps[_resource]['y'][1], _plus(_resources[_resource], _use[_resource]));

-- _extend under rules. A duration d is followed by its departure q: d' = max(d + t, q + a), q' = max(q, d + t - b).
CREATE MACRO _step(_resources, _use, _maps, _lower, _rules) AS
    list_transform(_extend(_resources, _use, _maps, _lower), lambda _x, _n: CASE
        WHEN _rules IS NULL OR _x IS NULL THEN _x
        WHEN _n <= len(_rules['lower']) THEN _waited(CASE WHEN _rules['formulas'][_n] IS NULL THEN _x ELSE
            greatest(least(floor(least(greatest(
                _formula(_rules['formulas'][_n], _resources, _rules['mirrors']) + 1e-3, -1e18), 1e18))::BIGINT,
                999999999999999999), -999999999999999999)::DECIMAL(18,0) * 0.000001 END, _n, _rules)
        ELSE list_transform([_rules['subjects'][_n]], lambda _of: CASE _rules['kinds'][_n]
            WHEN 'duration' THEN greatest(_x, _plus(_resources[_n + 1], _rules['lower'][_of]))
            WHEN 'departure' THEN if(_rules['upper'][_of] = _no_bound(), _x,
                greatest(_x, _resources[_n - 1]::DECIMAL(30,6) + _use[_of] - _rules['upper'][_of]))
            WHEN 'mirror' THEN list_transform([coalesce(_maps[_of]['y'][1], -_x)], lambda _y: CASE
                WHEN NOT list_contains(_rules['no_wait'], _of) THEN greatest(-_waited(_y, _of, _rules), _lower[_n])
                WHEN _opening(_rules['gaps'], _of, _arrival(_resources, _use, _maps, _of), _y) IS NULL
                    THEN greatest(-_y, _lower[_n]) END)[1]
            ELSE _x END)[1]
        END::DECIMAL(18,6));

-- _retract under rules. Along a coupled arc it is only an outer box.
CREATE MACRO _step_back(_corner, _use, _maps, _rules) AS
    list_transform(_retract(_corner, _use, _maps), lambda _x, _n: CASE
        WHEN _rules IS NULL THEN _x
        WHEN _rules['formulas'][_n] IS NOT NULL THEN _no_bound()
        ELSE list_transform([_rules['subjects'][_n]], lambda _of: CASE
            WHEN _rules['kinds'][_n] = 'duration' AND _rules['upper'][_of] < _no_bound()
                THEN greatest(least(_x, _corner[_n + 1]::DECIMAL(30,6) + _rules['upper'][_of] - _use[_of]), -_no_bound())
            WHEN _rules['kinds'][_n] = 'departure' AND _corner[_n - 1] < _no_bound()
                THEN least(_x, _plus(_corner[_n - 1], -_rules['lower'][_of]))
            WHEN _rules['kinds'][_n] IS DISTINCT FROM 'mirror' THEN _x
            WHEN NOT list_contains(_rules['no_wait'], _of) AND (_rules['gaps'] IS NOT NULL OR _corner[_n] >= -_rules['lower'][_of])
                THEN _no_bound()
            WHEN _maps[_of] IS NULL THEN _x
            WHEN -_maps[_of]['y'][1] <= _corner[_n] THEN _no_bound() END)[1]
        END::DECIMAL(18,6));

-- What the charges of an arc and of its head add, between these values.
CREATE MACRO _charged(_before, _after, _rules) AS CASE WHEN _rules['coupled'] THEN
    coalesce(_formula(_rules['charge'], _before, _rules['mirrors']) / 1e6, 0)
    + coalesce(_formula(_rules['head_charge'], _after, _rules['mirrors']) / 1e6, 0) ELSE 0 END;

CREATE OR REPLACE VIEW _run_maps AS
SELECT r.run, m.arc, m.resource, coalesce(m.x, s.x, []) AS x, coalesce(m.y, s.y, []) AS y
FROM _runs r
JOIN _maps m ON m.instance_id = r.instance_id AND m.formula IS NULL
LEFT JOIN (
    SELECT d.run, arc, resource, list(x ORDER BY x) AS x, list(y ORDER BY x) AS y
    FROM (SELECT DISTINCT _samples.run, arc, resource, x, y FROM _samples WHERE y < _no_bound()) d
    GROUP BY ALL
) s ON s.run = r.run AND s.arc = m.arc AND s.resource = m.resource;

-- A duration's use takes in the wait that no path avoids.
CREATE OR REPLACE VIEW _round_arcs AS
SELECT o.run, o.round, a.arc, a.tail_id, a.head_id, a.cost,
       CASE WHEN h.hidden IS NULL THEN a.use
       ELSE a.use || list_transform(h.hidden, lambda e:
           CASE WHEN e['kind'] IN ('at_least', 'mirror') THEN -a.use[e['subject']]
                WHEN e['kind'] = 'duration' THEN greatest(a.use[e['subject']], CASE
                    WHEN u.rules['tail_upper'][e['subject']] < _no_bound() THEN least(
                        u.rules['lower'][e['subject']]::DECIMAL(19,6) - u.rules['tail_upper'][e['subject']], 999999999999) END)
                WHEN e['kind'] = 'departure' THEN 0
                WHEN e['kind'] = 'via' THEN -(a.head_id = e['subject'])::INTEGER
                WHEN a.head_id = e['subject'] THEN 1
                WHEN NOT list_contains(n.neighbours, e['subject']) THEN -1
                ELSE 0 END::DECIMAL(18,6))
       END AS use,
       CASE WHEN m.maps IS NOT NULL THEN
           list_transform(a.use, lambda u, i: list_filter(m.maps, lambda e: e['resource'] = i)[1]['points'])
       END AS maps,
       CASE WHEN u.rules IS NOT NULL THEN struct_update(u.rules,
           kinds := list_transform(a.use, lambda v: NULL::VARCHAR) || list_transform(h.hidden, lambda e: e['kind']),
           subjects := list_transform(a.use, lambda v: NULL::INTEGER) || list_transform(h.hidden, lambda e: e['subject']),
           mirrors := list_transform(a.use, lambda v, i:
               (len(a.use) + list_position(h.hidden, {'kind': 'mirror', 'subject': i::INTEGER}))::INTEGER))
       END AS rules
FROM _rounds o
JOIN _runs r ON r.run = o.run
JOIN _instances s ON s.instance_id = r.instance_id
JOIN _arcs a ON a.instance_id = s.instance_id AND a.tail_id <> s.sink_id
LEFT JOIN _arc_rules u ON u.instance_id = a.instance_id AND u.arc = a.arc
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
SELECT r.run, coalesce(o.round, 0) AS round, s.resource, s.name, false AS hidden, s.at_least,
       coalesce(s.no_wait, false) AS no_wait, s.max_duration
FROM _runs r
JOIN _resources s USING (instance_id)
LEFT JOIN (SELECT DISTINCT run, round FROM _iterations) o ON o.run = r.run
UNION ALL
SELECT h.run, h.round, h.resource,
       CASE h.kind WHEN 'at_least' THEN 'minus total ' || s.name WHEN 'via' THEN 'still to visit ' || n.node
            WHEN 'mirror' THEN 'minus ' || s.name WHEN 'duration' THEN 'duration of ' || s.name
            WHEN 'departure' THEN 'minus departure of ' || s.name ELSE 'visits to ' || n.node END, true, NULL, false, NULL
FROM _hidden h
JOIN _runs r ON r.run = h.run
LEFT JOIN _resources s ON s.instance_id = r.instance_id AND s.resource = h.subject
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = h.subject;

CREATE OR REPLACE VIEW entries AS
SELECT run, iteration, entry, node, cell, parent, so_far + (cost + _charged(before, resources, rules)) AS cost, resources,
       outcome, arc, tail_node, tail_cell, dual, reduced_cost
FROM (
    SELECT e.*, n.node, l.cost AS so_far, l.resources AS before, a.cost, a.rules, t.node AS tail_node,
           _step(l.resources, a.use, a.maps, w.lower, a.rules) AS resources
    FROM _entries e
    JOIN _labels l ON l.run = e.run AND l.label = e.parent
    JOIN _round_arcs a ON a.run = e.run AND a.round = e.round AND a.arc = e.arc
    JOIN _round_nodes w ON w.run = e.run AND w.round = e.round AND w.node_id = a.head_id
    JOIN _run_nodes n ON n.run = e.run AND n.node_id = a.head_id
    JOIN _run_nodes t ON t.run = e.run AND t.node_id = a.tail_id
) AS _e;

CREATE VIEW formulas AS
SELECT r.run, f.arc, n.node, s.name AS resource, p.text AS formula
FROM _runs r
JOIN (
    SELECT instance_id, arc, NULL AS node_id, resource, formula FROM _maps
    UNION ALL SELECT instance_id, arc, node_id, NULL, formula FROM _charges
) f USING (instance_id)
JOIN _formulas p USING (instance_id, formula)
LEFT JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = f.node_id
LEFT JOIN _resources s ON s.instance_id = r.instance_id AND s.resource = f.resource;

CREATE VIEW gaps AS
SELECT n.run, n.node, s.name AS resource, g.closes, g.opens
FROM _runs r
JOIN _gaps g USING (instance_id)
JOIN _resources s USING (instance_id, resource)
JOIN _run_nodes n ON n.run = r.run AND n.node_id = g.node_id;

CREATE VIEW path_charges AS
SELECT s.run, s.path, s.step, n.node, k.kind, p.text AS formula,
       _formula(p.program, if(c.arc IS NULL, s.resources, b.resources), []::INTEGER[]) / 1e6 AS amount
FROM _path_steps s
JOIN _path_steps b ON b.run = s.run AND b.path = s.path AND b.step = s.step - 1
JOIN _runs r ON r.run = s.run
CROSS JOIN (VALUES ('arc'), ('node')) k(kind)
JOIN _charges c ON c.instance_id = r.instance_id AND if(c.arc IS NULL, 'node', 'arc') = k.kind
    AND coalesce(c.arc, c.node_id) = if(k.kind = 'arc', s.arc, s.node_id)
JOIN _programs p ON p.instance_id = c.instance_id AND p.formula = c.formula
JOIN _nodes n ON n.instance_id = r.instance_id AND n.node_id = s.node_id;

-- An extension costs its charges too.
CREATE OR REPLACE MACRO network_at(run, k) AS TABLE
WITH RECURSIVE
_live AS MATERIALIZED (FROM labels_at(run, k)),
_tree AS MATERIALIZED (
    SELECT label, parent, arc, tail, head, cost
    FROM (
        SELECT _l.run, _l.label, _l.parent, _l.arc, _a.tail, _a.head,
               if(_p.cost + _a.cost = _l.cost OR _r.instance_id NOT IN (FROM _ruled), _a.cost, _l.cost - _p.cost) AS cost
        FROM _labels _l JOIN arcs _a ON _a.run = _l.run AND _a.arc = _l.arc
        JOIN _labels _p ON _p.run = _l.run AND _p.label = _l.parent JOIN _runs _r ON _r.run = _l.run
    ) AS _s(_run) WHERE _run = run
),
_vertices(label) AS (SELECT label FROM _live UNION SELECT parent FROM _vertices JOIN _tree USING (label))
SELECT parent AS tail, label AS head, 'extension' AS kind, cost, _tree.tail AS tail_node,
       _tree.head AS head_node, arc
FROM _vertices JOIN _tree USING (label)
UNION ALL
SELECT label, cheaper, 'chain', 0, node, node, NULL
FROM (SELECT *, lag(label) OVER (PARTITION BY cell ORDER BY cost, resources, label) AS cheaper FROM _live)
WHERE cheaper IS NOT NULL;

CREATE OR REPLACE VIEW rounds AS
SELECT o.run, o.round, o.iteration, coalesce(o.heuristic, false) AS heuristic, o.compared, o.prices FROM _rounds o;
