-- Runs side by side. `excess` is how much dearer a run's path is than the best of these runs on its instance.
-- Sizes are those of the last G^k; `extended` counts the labels extended in all rounds.
-- Parameters: runs
WITH rounds AS (
    SELECT run, max(m_size) AS extended, max(iteration) AS iteration
    FROM iterations WHERE list_contains(getvariable('runs'), run) GROUP BY run, round
), ends AS (
    SELECT run, sum(extended)::BIGINT AS extended, max(iteration) AS iteration FROM rounds GROUP BY run
)
SELECT r.run, r.instance, r.algorithm, r.options, r.status, r.cost, r.lower_bound, r.cost - r.lower_bound AS gap,
       r.cost - min(r.cost) OVER (PARTITION BY r.instance_hash) AS excess,
       r.iterations, r.seconds, i.labels, i.arcs, i.cells, e.extended
FROM runs r
LEFT JOIN ends e ON e.run = r.run
LEFT JOIN iterations i ON i.run = e.run AND i.iteration = e.iteration
WHERE list_contains(getvariable('runs'), r.run)
ORDER BY list_position(getvariable('runs'), r.run);
