-- Runs side by side. `excess` is how much dearer a run's path is than the best of these runs on its instance.
-- `labels` and `extended` count the labels made and extended in all rounds; `arcs` and `cells` are the last G^k's.
-- A summary from before schema 0011 did not count the labels made, and shows the least that they can have been.
-- Parameters: runs
WITH rounds AS (
    SELECT run, max(m_size) AS extended, max(greatest(labels, m_size)) AS labels, max(iteration) AS iteration
    FROM iterations WHERE list_contains(getvariable('runs'), run) GROUP BY run, round
), ends AS (
    SELECT run, sum(extended)::BIGINT AS extended, sum(labels)::BIGINT AS labels, max(iteration) AS iteration FROM rounds GROUP BY run
)
SELECT r.run, r.instance, r.algorithm, r.options, r.status, r.cost, r.lower_bound, r.cost - r.lower_bound AS gap,
       r.cost - min(r.cost) OVER (PARTITION BY r.instance_hash) AS excess,
       r.iterations, r.seconds, coalesce(o.labels_made, e.labels) AS labels, i.arcs, i.cells, e.extended
FROM runs r
JOIN _runs o ON o.run = r.run
LEFT JOIN ends e ON e.run = r.run
LEFT JOIN iterations i ON i.run = e.run AND i.iteration = e.iteration
WHERE list_contains(getvariable('runs'), r.run)
ORDER BY list_position(getvariable('runs'), r.run);
