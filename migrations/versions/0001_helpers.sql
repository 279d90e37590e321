-- What the public layer and the checks are built from. Here "no bound" is the largest DECIMAL(18,6).
-- Views always qualify `run`: DuckDB would confuse a bare one with the parameter of a macro that reads them.

CREATE MACRO _no_bound() AS 999999999999.999999::DECIMAL(18,6);

CREATE MACRO _finite(_value) AS CASE WHEN isfinite(_value) THEN _value END;

-- A vector as users see it: NULL where there is no bound.
CREATE MACRO _shown(_vector) AS list_transform(_vector, lambda _v: CASE WHEN abs(_v) < _no_bound() THEN _v END);

-- a <= b in every resource. A NULL on either side does not fit.
CREATE MACRO _fits(_a, _b) AS
    len(list_filter(_a, lambda _v, _r: NOT coalesce(_v <= _b[_r], false))) = 0;

-- Stops at ± no bound, where a plain sum would overflow.
CREATE MACRO _plus(_t, _step) AS
    (least(greatest(_t, -_no_bound() - least(_step, 0)), _no_bound() - greatest(_step, 0)) + _step)::DECIMAL(18,6);

CREATE MACRO _millionths(_value) AS (_value::DECIMAL(30,6) * 1000000)::HUGEINT;

-- The value at t of the line through points k - 1 and k, exactly, rounded up (1) or down (0) to a millionth.
CREATE MACRO _on_segment(_x, _y, _k, _t, _up) AS
    ((_millionths(_y[_k - 1])
      + ((_millionths(_t) - _millionths(_x[_k - 1])) * (_millionths(_y[_k]) - _millionths(_y[_k - 1]))
         + _up * (_millionths(_x[_k]) - _millionths(_x[_k - 1]) - 1))
        // (_millionths(_x[_k]) - _millionths(_x[_k - 1]))
     )::DECIMAL(18,0) * 0.000001)::DECIMAL(18,6);

-- F(t) for a map's points: flat before the first, the lower value at a jump, NULL (closed) after the last.
CREATE MACRO _map_value(_x, _y, _t) AS
    list_transform([len(list_filter(_x, lambda _p: _p < _t)) + 1], lambda _n:
        CASE WHEN _n > len(_x) THEN NULL WHEN _n = 1 THEN _y[1] ELSE _on_segment(_x, _y, _n, _t, 1) END)[1];

-- The largest t with F(t) <= f; NULL if there is none.
CREATE MACRO _map_inverse(_x, _y, _f) AS
    list_transform([len(list_filter(_y, lambda _p: _p <= _f)) + 1], lambda _n:
        CASE WHEN _n = 1 THEN NULL WHEN _n > len(_y) THEN _x[-1] ELSE _on_segment(_y, _x, _n, _f, 0) END)[1];

-- Resources after an arc of _round_arcs: max(lower, F(T)), not capped by the window. NULL where it is closed.
CREATE MACRO _extend(_resources, _use, _maps, _lower) AS
    list_transform(
        CASE WHEN _maps IS NULL THEN list_transform(_resources, lambda _v, _r: _plus(_v, _use[_r]))
        ELSE list_transform(_resources, lambda _v, _r:
            CASE WHEN _maps[_r] IS NULL THEN _plus(_v, _use[_r])
            ELSE _map_value(_maps[_r]['x'], _maps[_r]['y'], _v) END)
        END,
        lambda _w, _s: CASE WHEN _w < _lower[_s] THEN _lower[_s] ELSE _w END);

-- The largest T with F(T) <= the corner, not capped by the tail's window. NULL where there is none.
CREATE MACRO _retract(_corner, _use, _maps) AS
    list_transform(_corner, lambda _v, _r:
        CASE WHEN _maps[_r] IS NOT NULL THEN _map_inverse(_maps[_r]['x'], _maps[_r]['y'], _v)
             WHEN _v = _no_bound() THEN _v
             ELSE _plus(_v, -_use[_r]) END);

CREATE VIEW _run_nodes AS
SELECT r.run, n.* EXCLUDE (instance_id) FROM _runs r JOIN _nodes n USING (instance_id);

-- The points of each map. A callable's are the samples that the run took, less those where it is closed.
CREATE VIEW _run_maps AS
SELECT r.run, m.arc, m.resource, coalesce(m.x, s.x, []) AS x, coalesce(m.y, s.y, []) AS y
FROM _runs r
JOIN _maps m USING (instance_id)
LEFT JOIN (
    SELECT d.run, arc, resource, list(x ORDER BY x) AS x, list(y ORDER BY x) AS y
    FROM (SELECT DISTINCT _samples.run, arc, resource, x, y FROM _samples WHERE y < _no_bound()) d
    GROUP BY ALL
) s ON s.run = r.run AND s.arc = m.arc AND s.resource = m.resource;

-- The arcs that a round may use, which excludes those out of the sink. `use` covers the hidden resources too.
-- `maps` is NULL on an arc with none, and otherwise holds {x, y} or NULL for each resource.
CREATE VIEW _round_arcs AS
SELECT o.run, o.round, a.arc, a.tail_id, a.head_id, a.cost,
       CASE WHEN h.hidden IS NULL THEN a.use
       ELSE a.use || list_transform(h.hidden, lambda e:
           CASE e['kind'] WHEN 'at_least' THEN -a.use[e['subject']]
           ELSE (a.head_id = e['subject'])::INTEGER::DECIMAL(18,6) END)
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
LEFT JOIN (
    SELECT _run_maps.run, arc, list({'resource': resource, 'points': {'x': x, 'y': y}}) AS maps
    FROM _run_maps GROUP BY ALL
) m ON m.run = o.run AND m.arc = a.arc;

-- A label is in G^k's label sets when born <= k < dominated, within its round.
CREATE VIEW _label_lives AS
SELECT l.* RENAME (iteration AS born), d.iteration AS dominated, d.dominated_by, e.iteration AS extended
FROM _labels l
LEFT JOIN _dominations d ON d.run = l.run AND d.label = l.label
LEFT JOIN _extensions e ON e.run = l.run AND e.label = l.label;

-- A cell is in G^k's partition when since <= k <= split, within its round.
CREATE VIEW _cell_lives AS
SELECT c.* RENAME (iteration AS born), c.iteration + (c.parent IS NOT NULL)::INTEGER AS since, s.split
FROM _cells c
LEFT JOIN (SELECT _cells.run, parent, min(iteration) AS split FROM _cells GROUP BY ALL) s
    ON s.run = c.run AND s.parent = c.cell;

-- Every partition of every iteration.
CREATE VIEW _partitions AS
SELECT i.run, i.iteration, i.round, c.cell, c.node_id, c.lower, c.upper
FROM _iterations i
JOIN _cell_lives c ON c.run = i.run AND c.round = i.round
WHERE i.iteration BETWEEN c.since AND coalesce(c.split, 2147483647);

-- The same, with each cell's mark and L.
CREATE VIEW _cell_states AS
SELECT p.*, m.label AS mark, b.bound
FROM _partitions p
LEFT JOIN (
    SELECT *, lead(iteration, 1, 2147483647) OVER (PARTITION BY _marks.run, cell ORDER BY iteration) AS until
    FROM _marks
) m ON m.run = p.run AND m.cell = p.cell AND m.iteration <= p.iteration AND p.iteration < m.until
LEFT JOIN (
    SELECT *, lead(iteration, 1, 2147483647) OVER (PARTITION BY _cell_bounds.run, cell ORDER BY iteration) AS until
    FROM _cell_bounds
) b ON b.run = p.run AND b.cell = p.cell AND b.iteration <= p.iteration AND p.iteration < b.until;

-- For every iteration, the labels born so far in its round.
CREATE VIEW _label_states AS
SELECT i.run, i.iteration, l.* EXCLUDE (run),
       coalesce(l.dominated > i.iteration, true) AS live, coalesce(l.extended <= i.iteration, false) AS in_m
FROM _iterations i
JOIN _label_lives l ON l.run = i.run AND l.round = i.round AND l.born <= i.iteration;

-- The same, with the node's name and the cell that contains the label.
-- The first resource is compared apart, which spares most pairs the slower test of whole vectors.
CREATE VIEW _placed_labels AS
SELECT l.*, n.node, c.cell
FROM _label_states l
JOIN _run_nodes n ON n.run = l.run AND n.node_id = l.node_id
LEFT JOIN _partitions c
    ON c.run = l.run AND c.iteration = l.iteration AND c.node_id = l.node_id
    AND coalesce(c.lower[1], 0) <= coalesce(l.resources[1], 0)
    AND coalesce(l.resources[1], 0) <= coalesce(c.upper[1], 0)
    AND CASE WHEN len(l.resources) <= 1 THEN true
             WHEN l.resources[2] NOT BETWEEN c.lower[2] AND c.upper[2] THEN false
             ELSE _fits(l.resources, c.upper) AND _fits(c.lower, l.resources) END;
