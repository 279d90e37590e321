-- The upper bound never rises, the lower bound never falls, and the lower never passes the upper.
WITH bounds AS (
    SELECT iteration, path, upper_bound, lower_bound,
           coalesce(upper_bound, 'inf') AS high,
           -- NULL also stands for a lower bound of +inf, which ends a run as infeasible unless it is cut short.
           coalesce(lower_bound, CASE WHEN status = 'infeasible' THEN 'inf' ELSE '-inf' END::DOUBLE) AS low,
           NOT complete AND upper_bound IS NULL AND lower_bound IS NULL AS undecided,
           lag(high, 1, 'inf'::DOUBLE) OVER w AS high_before, lag(low, 1, '-inf'::DOUBLE) OVER w AS low_before
    FROM the_iterations
    WINDOW w AS (ORDER BY iteration)
)
SELECT b.iteration, upper_bound, lower_bound, CASE
    WHEN NOT at_most(high, high_before) THEN 'the upper bound rose'
    WHEN NOT at_most_rounded(low_before, low, getvariable('path_size')) AND NOT undecided
        THEN 'the lower bound fell'
    WHEN NOT at_most(low, high) THEN 'the lower bound is above the upper bound'
    WHEN upper_bound IS DISTINCT FROM p.cost THEN 'the upper bound is not the cost of its path'
    END AS fault
FROM bounds b LEFT JOIN _paths p ON p.run = getvariable('run') AND p.path = b.path
WHERE fault IS NOT NULL
ORDER BY b.iteration;
