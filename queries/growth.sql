-- The growth of G^k by iteration, for every run on this run's instance, or for all runs.
-- Each round starts from no labels.
-- Parameters: [run]
SELECT i.run, if(r.handed_over IS NULL, r.algorithm, i.algorithm) AS algorithm, i.round, i.iteration, i.labels, i.arcs, i.cells,
       i.labels - lag(i.labels, 1, 0) OVER earlier AS labels_added,
       i.cells - lag(i.cells, 1, 0) OVER earlier AS cells_added
FROM iterations i JOIN runs r ON r.run = i.run
WHERE getvariable('run') IS NULL OR r.instance_hash = (SELECT instance_hash FROM runs WHERE run = getvariable('run'))
WINDOW earlier AS (PARTITION BY i.run, i.round ORDER BY i.iteration)
ORDER BY i.run, i.iteration;
