-- The integer solution and the LP's each meet every task, link and fleet but for their slacks, and cost what the run reports.
WITH solutions AS (
    SELECT 'integer' AS solution, objective AS reported FROM the_run WHERE objective IS NOT NULL
    UNION ALL
    SELECT 'lp', lp_objective FROM the_run WHERE lp_objective IS NOT NULL AND finished
), supplied AS (
    SELECT u.solution, t.row_id, sum(u.count * t.value) AS amount, sum(abs(u.count * t.value)) AS size
    FROM schedules u JOIN column_terms t USING (run, column_id) GROUP BY ALL
), allowed AS (
    -- A row is forgiven the rounding of its terms. Version 0.1.0 promised less.
    -- One with a slack must lie just so far outside its range.
    SELECT s.solution, w.kind, w.name, coalesce(a.amount, 0) AS amount,
           CASE k.side WHEN 'under' THEN w.lower - k.amount WHEN 'over' THEN w.upper + k.amount END AS stated,
           coalesce(stated, w.lower) AS lower, coalesce(stated, w.upper) AS upper,
           CASE WHEN r.version = '0.1.0' THEN 1e-6 * (1 + coalesce(a.size, 0))
                ELSE if(s.solution = 'lp', 2e-9, 2e-13) * (coalesce(a.size, 0) + coalesce(k.amount, 0)) END AS rounding
    FROM solutions s
    CROSS JOIN master_rows w
    CROSS JOIN the_run r
    LEFT JOIN supplied a ON a.solution = s.solution AND a.row_id = w.row_id
    LEFT JOIN slacks k ON k.solution = s.solution AND k.row_id = w.row_id
), totals AS (
    SELECT u.solution, sum(u.count * c.cost) AS cost, sum(abs(u.count * c.cost)) AS size,
           bool_and(u.count > 0 AND (u.solution = 'lp' OR u.count = round(u.count))) AS counted
    FROM schedules u JOIN _colgen_columns c USING (run, column_id) GROUP BY ALL
), paid AS (
    SELECT solution, sum(cost) AS cost FROM colgen_slacks WHERE run = getvariable('run') GROUP BY ALL
)
SELECT solution, kind || ' ' || name || ' gets ' || amount AS fault
FROM allowed WHERE (isfinite(amount) AND amount BETWEEN lower - rounding AND upper + rounding) IS NOT TRUE
UNION ALL
SELECT s.solution, if(t.counted IS FALSE, 'a count is not allowed', 'the schedules and slacks cost ' || (coalesce(t.cost, 0) + coalesce(p.cost, 0)))
FROM solutions s LEFT JOIN totals t USING (solution) LEFT JOIN paid p USING (solution)
WHERE t.counted IS FALSE
   OR NOT abs(s.reported - coalesce(t.cost, 0) - coalesce(p.cost, 0))
          <= if(s.solution = 'lp', 1e-6, 1e-9) * (1 + coalesce(t.size, 0) + coalesce(p.cost, 0))
UNION ALL
SELECT k.solution, 'the slack of row ' || k.row_id || ' is stored twice, has no price or no amount, or is of no solution'
FROM slacks k LEFT JOIN master_rows w USING (row_id) LEFT JOIN solutions s USING (solution) GROUP BY k.solution, k.row_id
HAVING count(*) > 1 OR bool_and(s.reported IS NOT NULL AND isfinite(k.amount) AND k.amount > 0
                                AND CASE k.side WHEN 'under' THEN w.under WHEN 'over' THEN w."over" END >= 0) IS NOT TRUE
ORDER BY ALL;
