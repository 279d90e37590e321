-- A performance profile: the share of instances that each algorithm solves within `ratio` times the best time.
-- It covers the instances that all of them have run, and has a row at 1 and wherever a share rises.
-- Parameters: [algorithms]
WITH timed AS (
    SELECT *, count(*) FILTER (common) OVER (PARTITION BY variant) AS instances,
           CASE WHEN common AND solved THEN greatest(seconds, 1e-9) END AS taken,
           taken / min(taken) OVER (PARTITION BY kind, subject) AS ratio
    FROM _trials
), steps AS (
    SELECT variant, algorithm, options, instances, ratio, 1 AS solved FROM timed WHERE ratio IS NOT NULL
    UNION ALL
    SELECT variant, algorithm, options, instances, 1, 0 FROM timed
)
SELECT algorithm, options, ratio, (sum(sum(solved)) OVER (PARTITION BY variant ORDER BY ratio))::BIGINT AS solved,
       instances, sum(sum(solved)) OVER (PARTITION BY variant ORDER BY ratio) / nullif(instances, 0) AS share
FROM steps
GROUP BY variant, algorithm, options, instances, ratio
ORDER BY variant, ratio;
