-- Runs side by side, iteration by iteration.
-- Parameters: runs
SELECT i.iteration, i.run, if(r.handed_over IS NULL, r.algorithm, i.algorithm) AS algorithm,
       i.upper_bound AS cost, i.lower_bound, i.upper_bound - i.lower_bound AS gap,
       i.seconds, i.labels, i.arcs, i.cells
FROM iterations i JOIN runs r ON r.run = i.run
WHERE list_contains(getvariable('runs'), i.run)
ORDER BY i.iteration, list_position(getvariable('runs'), i.run);
