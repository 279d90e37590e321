-- No stored path has a reduced cost under the bound that pricing reported, or under the margin of an arc that it takes.
WITH promises AS (
    SELECT column_id, r.iteration, p.bound AS least, 'it is under the bound of pricing' AS fault
    FROM master_columns c JOIN reduced_costs r USING (column_id)
    JOIN _colgen_pricings p ON p.run = c.run AND p.iteration = r.iteration AND p.network_id = c.network_id
    UNION
    SELECT column_id, s.iteration, s.margin, 'it is under the margin of a dropped arc'
    FROM column_steps JOIN drop_arcs a USING (network_id, arc) JOIN supports s ON s.iteration = a.dropped_at AND s.margin IS NOT NULL
)
SELECT column_id, iteration, reduced_cost, least, fault
FROM promises JOIN reduced_costs USING (column_id, iteration)
WHERE reduced_cost <> 'inf' AND (reduced_cost + 1e-9 * size >= least) IS NOT TRUE
ORDER BY ALL;
