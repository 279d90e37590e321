-- The upper and lower bounds by iteration, with the best path.
-- Parameters: run
SELECT i.iteration, i.upper_bound, i.lower_bound, i.upper_bound - i.lower_bound AS gap, i.status,
       round(i.seconds, 6) AS seconds, p.nodes AS path
FROM iterations i LEFT JOIN paths p ON p.run = i.run AND p.path = i.path
WHERE i.run = getvariable('run')
ORDER BY i.iteration;
