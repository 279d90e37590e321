-- No formula decreases, the hidden resources of the rules admit every feasible path, and each price covers its harm.
WITH own AS (
    SELECT count(*)::INTEGER AS width FROM the_resources
), hidden AS (
    FROM _hidden SEMI JOIN the_end USING (run, round) WHERE kind IN ('mirror', 'duration', 'departure')
), programs AS (
    FROM _programs SEMI JOIN the_run USING (instance_id)
), placed AS (
    -- `writes` is the resource whose use it is.
    SELECT DISTINCT formula, resource AS writes, false AS at_sink FROM _maps SEMI JOIN the_run USING (instance_id) WHERE formula IS NOT NULL
    UNION SELECT formula, NULL, node_id IS NOT DISTINCT FROM sink_id FROM _charges JOIN the_run USING (instance_id)
), operations AS (
    SELECT formula, unnest(program)[1] AS operation, unnest(program)[2] AS number, generate_subscripts(program, 1) AS place FROM programs
), reads AS (
    SELECT DISTINCT formula, operation, try_cast(number AS INTEGER) AS resource, writes, at_sink
    FROM operations JOIN placed USING (formula) WHERE operation IN (2, 3)
), facts AS (
    SELECT s.*, n.lower[s.resource] AS start, n.upper[s.resource] AS last_start,
           EXISTS (FROM _arcs a WHERE a.instance_id = s.instance_id AND a.use[s.resource] < 0) AS falls,
           EXISTS (FROM _maps m WHERE m.instance_id = s.instance_id AND m.resource = s.resource) AS mapped,
           EXISTS (FROM _maps m WHERE m.instance_id = s.instance_id AND m.resource = s.resource AND m.formula IS NULL
                   AND m.x IS DISTINCT FROM [_no_bound()]) AS bent,
           s.resource IN (SELECT writes FROM placed WHERE writes IS NOT NULL) AS written,
           (SELECT max(opens) FROM _gaps g WHERE g.instance_id = s.instance_id AND g.resource = s.resource) AS last_gap,
           (SELECT max(lower[s.resource]) FROM the_nodes) AS last_opening
    FROM the_resources s CROSS JOIN the_run r JOIN the_nodes n ON n.node_id = r.source_id
), floors AS (
    -- The highest floor of a mirror that its resource's own window does not explain. Values beyond it are all alike.
    SELECT h.subject AS resource, max(w.lower[h.resource]) AS floor
    FROM hidden h, last_windows w
    WHERE h.kind = 'mirror' AND w.lower[h.resource] > greatest(-w.upper[h.subject], -999999999999) GROUP BY ALL
), slopes AS (
    -- The most that a formula grows by for each unit of a resource, or of a mirror under its floor.
    -- Each part of the formula is three numbers on the stack: its least value, its greatest, and its slope.
    SELECT r.*, list_reduce(program, lambda s, i: CASE
        WHEN i[1] = 1 THEN [i[2], i[2], 0] || s
        WHEN i = [r.operation, r.resource] THEN [-1e18, if(i[1] = 3, _millionths(f.floor)::BIGINT::DOUBLE, 1e18), 1] || s
        WHEN i[1] <= 3 THEN [-1e18, 1e18, 0] || s
        WHEN i[1] = 4 THEN [s[1] + s[4], s[2] + s[5], s[3] + s[6]] || s[7:]
        WHEN i[1] <= 6 AND s[2] <= s[4] THEN if(i[1] = 5, s[4:6], s[1:3]) || s[7:]
        WHEN i[1] <= 6 AND s[5] <= s[1] THEN if(i[1] = 5, s[1:3], s[4:6]) || s[7:]
        WHEN i[1] = 5 THEN [greatest(s[1], s[4]), greatest(s[2], s[5]), greatest(s[3], s[6])] || s[7:]
        WHEN i[1] = 6 THEN [least(s[1], s[4]), least(s[2], s[5]), greatest(s[3], s[6])] || s[7:]
        WHEN i[1] = 7 THEN [s[1] * i[2], s[2] * i[2], s[3] * i[2]] || s[4:]
        WHEN i[1] = 8 THEN [s[1] / i[2], s[2] / i[2], s[3] / i[2]] || s[4:]
        WHEN i[1] = 9 THEN [if(s[1] > 0, 1e6, 0), if(s[2] > 0, 1e6, 0), if(s[3] > 0 AND s[1] <= 0 AND s[2] > 0, 'inf'::DOUBLE, 0)] || s[4:]
        ELSE [if(s[1] < 0, -1e6, 0), if(s[2] < 0, -1e6, 0), if(s[3] > 0 AND s[1] < 0 AND s[2] >= 0, 'inf'::DOUBLE, 0)] || s[4:]
        END, []::DOUBLE[])[3] AS slope
    FROM reads r JOIN programs USING (formula) LEFT JOIN floors f USING (resource)
    WHERE r.operation = 2 OR f.floor IS NOT NULL
), faults AS (
    SELECT NULL AS node, NULL AS resource, 'formula ' || formula || ' is no program, or could decrease' AS fault
    FROM (
        SELECT *, sum(CASE WHEN operation <= 3 THEN 1 WHEN operation <= 6 THEN -1 ELSE 0 END) OVER (PARTITION BY formula ORDER BY place) AS depth
        FROM operations
    ) FULL JOIN (SELECT DISTINCT formula FROM placed) USING (formula) CROSS JOIN own
    GROUP BY formula
    HAVING (count(DISTINCT place) = count(*) AND arg_max(depth, place) = 1 AND bool_and(coalesce(
        depth > 0 AND isfinite(number) AND CASE WHEN operation IN (2, 3) THEN number = floor(number) AND number BETWEEN 1 AND width
        WHEN operation IN (7, 8) THEN number > 0 ELSE operation > 0 END, false))) IS NOT TRUE
    UNION ALL
    SELECT NULL, resource, 'two of its gaps overlap, or one is inverted'
    FROM _gaps SEMI JOIN the_run USING (instance_id)
    QUALIFY closes >= opens OR closes < lag(opens) OVER (PARTITION BY node_id, resource ORDER BY closes, opens)
    UNION ALL
    SELECT NULL, resource, 'a formula falls as it grows, and it has no mirror'
    FROM reads WHERE operation = 3 AND resource NOT IN (SELECT subject FROM hidden WHERE kind = 'mirror')
    UNION ALL
    SELECT w.node, h.resource, CASE
        WHEN f.resource IS NULL THEN 'it follows no resource'
        WHEN h.kind = 'mirror' THEN CASE
            WHEN f.bent OR f.written THEN 'its resource does more than add and reset'
            WHEN (e.start[h.resource] = -f.start AND w.upper[h.resource] >= -w.lower[h.subject]) IS NOT TRUE
                THEN 'it does not hold minus its resource'
            WHEN l.floor IS NOT NULL AND (f.falls OR -l.floor < greatest(f.last_opening, f.last_gap)
                     OR EXISTS (FROM slopes s WHERE s.operation = 3 AND s.resource = h.subject AND s.slope > 0))
                THEN 'it forgets a surplus that a path may need' END
        WHEN f.max_duration IS NULL THEN 'the instance has no such limit'
        WHEN f.mapped OR f.last_gap IS NOT NULL OR f.no_wait
             OR EXISTS (FROM reads r WHERE r.resource = h.subject AND (r.operation = 3 OR NOT r.at_sink))
            THEN 'another rule depends on when a path leaves'
        WHEN NOT EXISTS (FROM hidden o WHERE o.subject = h.subject AND o.kind NOT IN (h.kind, 'mirror')
                         AND o.resource = h.resource + if(h.kind = 'duration', 1, -1))
            THEN 'a duration and its departure do not stand together'
        WHEN h.kind = 'duration' THEN CASE WHEN (
            e.start[h.resource] = 0 AND w.lower[h.resource] <= if(f.falls, -999999999999, 0)
            AND w.upper[h.resource] >= if(f.falls AND w.node_id <> e.sink_id, _no_bound(), f.max_duration)) IS NOT TRUE
            THEN 'this asks for a shorter duration than the limit' END
        WHEN (e.start[h.resource] = -least(f.last_start, 999999999999) AND w.lower[h.resource] <= e.start[h.resource]
              AND w.upper[h.resource] >= -f.start) IS NOT TRUE
            THEN 'this does not let a path leave at any time in the source''s window'
        END
    FROM hidden h CROSS JOIN last_windows w CROSS JOIN the_end e
    LEFT JOIN facts f ON f.resource = h.subject LEFT JOIN floors l ON l.resource = h.subject
    UNION ALL
    SELECT NULL, p.resource, CASE
        WHEN f.resource IS NULL OR f.bent OR f.no_wait OR f.last_gap IS NOT NULL OR f.max_duration IS NOT NULL
             OR EXISTS (FROM last_windows w WHERE w.upper[p.resource] < _no_bound())
            THEN 'it is traded, yet more of it can stop a path'
        WHEN p.price < 0 OR EXISTS (FROM slopes s WHERE s.operation = 2 AND s.resource = p.resource
                 AND NOT CASE WHEN s.at_sink THEN at_most(s.slope / p.price, 1) OR s.slope = 0
                              WHEN s.writes = p.resource THEN s.slope <= 1 ELSE false END)
            THEN 'it is traded, yet more of it can cost more than its price' END
    FROM (SELECT unnest(prices) AS price, generate_subscripts(prices, 1) AS resource FROM the_end) p
    LEFT JOIN facts f USING (resource) WHERE p.price IS NOT NULL
    UNION ALL
    SELECT NULL, resource, 'a pass does not compare it, yet a rule depends on it'
    FROM _passes p JOIN the_end e USING (run),
         (SELECT resource FROM reads UNION SELECT resource FROM hidden UNION SELECT resource FROM facts WHERE no_wait)
    WHERE p.round <= e.round AND NOT p.compared[resource]
)
SELECT DISTINCT * FROM faults WHERE fault IS NOT NULL ORDER BY ALL;
