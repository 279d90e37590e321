-- Shifted geometric means of time and labels for each algorithm, over the instances that all of them have run.
-- The mean of x is exp(avg(ln(x + s))) - s, where s is `shift` seconds (0.01 by default) or 100 labels.
-- Parameters: [algorithms], [shift]
WITH shifted AS (SELECT *, coalesce(getvariable('shift')::DOUBLE, 0.01) AS shift FROM _trials)
SELECT algorithm, options, count(*) FILTER (common) AS instances, count(*) FILTER (NOT common) AS left_out,
       count(*) FILTER (common AND proved) AS proved, count(*) FILTER (common AND solved) AS solved,
       exp(avg(ln(greatest(seconds + shift, 1e-9))) FILTER (common)) - shift AS mean_seconds,
       mean_seconds / min(mean_seconds) OVER (PARTITION BY kind) AS ratio,
       exp(avg(ln(labels + 100)) FILTER (common)) - 100 AS mean_labels
FROM shifted
GROUP BY kind, variant, algorithm, options, shift
ORDER BY kind, mean_seconds, variant;
