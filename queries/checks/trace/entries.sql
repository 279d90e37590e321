-- Every entry of B is relatively infeasible: the mark of λ exceeds g, and would lower the value of μ.
-- Along a coupled arc, the lower corner of λ would lower that value, and the mark does not arrive at the same cost.
WITH tried AS MATERIALIZED (
    SELECT e.*, m.cost AS mark_cost, m.resources,
           m.node_id = e.tail_id AND m.born <= e.iteration AND e.iteration < m.gone AS present,
           l.lower AS tail_lower, l.upper AS tail_upper,
           CASE WHEN e.coupled THEN list_transform([raised(l.lower, e.earliest), m.resources], lambda x: list_transform(
               [_step(x, e.use, e.maps, e.opens, e.rules)],
               lambda y: CASE WHEN _fits(y, e.reach) THEN _charged(x, y, e.rules) END)[1]) END AS charges
    FROM the_entries e
    LEFT JOIN the_labels m ON m.round = e.round AND m.label = e.parent
    LEFT JOIN the_cells l ON l.round = e.round AND l.cell = e.tail_cell AND l.node_id = e.tail_id
), met AS (
    SELECT *, mark_cost + (arc_cost + coalesce(charges[1], 0)) AS cost FROM tried
), faults AS (
    SELECT iteration, node, entry, CASE
        WHEN corner IS NULL OR tail_lower IS NULL THEN 'its arc does not join its two cells'
        WHEN present IS NOT TRUE THEN 'its label is not in the tail''s set'
        WHEN NOT (coupled OR (_fits(tail_lower, g) AND _fits(g, tail_upper))) THEN 'λ does not contain g'
        WHEN NOT _fits(resources, tail_upper) THEN 'its label exceeds the corner of λ'
        WHEN coupled THEN CASE
            WHEN charges[1] IS NULL THEN 'nothing in λ arrives under the corner of μ'
            WHEN charges[2] <= charges[1] THEN 'its label arrives under the corner of μ as cheaply as any can' END
        WHEN _fits(resources, g) THEN 'its label fits g, so the extension is feasible for μ'
        END AS fault
    FROM met
    UNION
    SELECT e.iteration, e.node, e.entry, 'it is no cheaper than the value of μ'
    FROM met e
    JOIN the_labels l ON l.round = e.round AND l.node_id = e.head_id AND l.cost <= e.cost
        AND l.born <= e.iteration AND e.iteration < l.gone AND fits(l.resources, e.corner)
    UNION
    SELECT e.iteration, e.node, e.entry, 'its label is not the mark of λ'
    FROM met e
    JOIN the_labels l ON l.round = e.round AND l.node_id = e.tail_id AND l.cost < e.mark_cost
        AND l.born <= e.iteration AND e.iteration < l.gone AND fits(l.resources, e.tail_upper)
)
FROM faults WHERE fault IS NOT NULL ORDER BY ALL;
