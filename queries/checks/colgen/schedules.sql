-- The integer solution and the LP's each meet every task, link and fleet, and cost what the run reports.
WITH solutions AS (
    SELECT 'integer' AS solution, objective AS reported FROM the_run WHERE objective IS NOT NULL
    UNION ALL
    SELECT 'lp', lp_objective FROM the_run WHERE lp_objective IS NOT NULL AND finished
), supplied AS (
    SELECT u.solution, t.row_id, sum(u.count * t.value) AS amount, sum(abs(u.count * t.value)) AS size
    FROM schedules u JOIN _colgen_terms t USING (run, column_id) GROUP BY ALL
), allowed AS (
    -- A row is forgiven the rounding of its terms. Version 0.1.0 promised less.
    SELECT s.solution, w.kind, w.name, w.lower, w.upper, coalesce(a.amount, 0) AS amount,
           CASE WHEN r.version = '0.1.0' THEN 1e-6 * (1 + coalesce(a.size, 0))
                ELSE if(s.solution = 'lp', 2e-9, 2e-13) * coalesce(a.size, 0) END AS slack
    FROM solutions s
    CROSS JOIN master_rows w
    CROSS JOIN the_run r
    LEFT JOIN supplied a ON a.solution = s.solution AND a.row_id = w.row_id
), totals AS (
    SELECT u.solution, sum(u.count * c.cost) AS cost, sum(abs(u.count * c.cost)) AS size,
           bool_and(u.count > 0 AND (u.solution = 'lp' OR u.count = round(u.count))) AS counted
    FROM schedules u JOIN _colgen_columns c USING (run, column_id) GROUP BY ALL
)
SELECT solution, kind || ' ' || name || ' gets ' || amount AS fault
FROM allowed WHERE (isfinite(amount) AND amount BETWEEN lower - slack AND upper + slack) IS NOT TRUE
UNION ALL
SELECT s.solution, if(t.counted IS FALSE, 'a count is not allowed', 'the schedules cost ' || coalesce(t.cost, 0))
FROM solutions s LEFT JOIN totals t USING (solution)
WHERE t.counted IS FALSE
   OR NOT abs(s.reported - coalesce(t.cost, 0)) <= if(s.solution = 'lp', 1e-6, 1e-9) * (1 + coalesce(t.size, 0))
ORDER BY ALL;
