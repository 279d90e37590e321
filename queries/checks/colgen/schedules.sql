-- The integer solution and the LP's each meet every task, link and fleet, and cost what the run reports.
WITH solutions AS (
    SELECT 'integer' AS solution, objective AS reported FROM colgen_runs
    WHERE run = getvariable('run') AND objective IS NOT NULL
    UNION ALL
    SELECT 'lp', lp_objective FROM colgen_runs
    WHERE run = getvariable('run') AND lp_objective IS NOT NULL AND status NOT IN ('running', 'interrupted')
), used AS (
    FROM _colgen_schedules WHERE run = getvariable('run')
), supplied AS (
    SELECT u.solution, t.row_id, sum(u.count * t.value) AS amount, sum(abs(t.value)) AS size
    FROM used u JOIN _colgen_terms t USING (run, column_id) GROUP BY ALL
), totals AS (
    SELECT u.solution, sum(u.count * c.cost) AS cost, sum(abs(u.count * c.cost)) AS size,
           bool_and(u.count > 0 AND (u.solution = 'lp' OR u.count = round(u.count))) AS counted
    FROM used u JOIN _colgen_columns c USING (run, column_id) GROUP BY ALL
)
SELECT s.solution, w.kind || ' ' || w.name || ' gets ' || coalesce(a.amount, 0) AS fault
FROM solutions s
JOIN _colgen_rows w ON w.run = getvariable('run')
LEFT JOIN supplied a ON a.solution = s.solution AND a.row_id = w.row_id
WHERE NOT coalesce(a.amount, 0) BETWEEN w.lower - 1e-6 * (1 + coalesce(a.size, 0))
                                    AND w.upper + 1e-6 * (1 + coalesce(a.size, 0))
UNION ALL
SELECT s.solution, if(t.counted IS FALSE, 'a count is not allowed', 'the schedules cost ' || coalesce(t.cost, 0))
FROM solutions s LEFT JOIN totals t USING (solution)
WHERE t.counted IS FALSE
   OR NOT abs(s.reported - coalesce(t.cost, 0)) <= if(s.solution = 'lp', 1e-6, 1e-9) * (1 + coalesce(t.size, 0))
ORDER BY ALL;
