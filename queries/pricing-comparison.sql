-- The thesis's table for column generation: how much of the gap from apd-nd to apd each run closes, at what time.
-- Parameters: [run]
-- Needs: colgen
--
-- am_percent = 100 (C_nd - C) / (C_nd - C_apd), and t_percent = 100 (T - T_nd) / (T_apd - T_nd), where C is the
-- LP's last value and T the CPU time of its pricing. The references are runs of the same problem that were priced
-- by `apd-nd` alone and by `apd` alone, with the same --columns and --plain-duals, and whose LP was not cut short:
-- one among those asked for if possible, else the latest.
-- Set `run` for one run, `runs` for a list, or neither for all.
WITH lps AS (
    SELECT c.run, c.problem, c.problem_hash, c.pricing, c.lp_status, c.lp_objective,
           [r.options ->> 'columns', r.options ->> 'plain_duals'] AS settings,
           c.lp_status = 'optimal' OR (c.stopped_by IS NULL AND c.status NOT IN ('running', 'interrupted')) AS ended,
           coalesce(list_contains(getvariable('runs')::INTEGER[], c.run), c.run = getvariable('run'), true) AS asked,
           i.iterations, i.pricing_cpu_seconds, i.columns, i.searches, i.labels
    FROM colgen_runs c
    JOIN runs r ON r.run = c.run
    LEFT JOIN (
        SELECT run, count(*) AS iterations, sum(pricing_cpu_seconds) AS pricing_cpu_seconds,
               sum(columns)::BIGINT AS columns, sum(searches)::BIGINT AS searches, sum(labels)::BIGINT AS labels
        FROM colgen_iterations WHERE phase IN ('lp', 'estimate', 'feasibility') GROUP BY run
    ) i ON i.run = c.run
), refs AS (
    FROM lps WHERE pricing IN ('apd', 'apd-nd') AND ended AND lp_objective IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY problem_hash, settings, pricing ORDER BY asked DESC, run DESC) = 1
)
SELECT l.run, l.problem, l.pricing, l.lp_status, l.iterations,
       round(l.pricing_cpu_seconds, 3) AS pricing_cpu_seconds, l.lp_objective, l.columns, l.searches, l.labels,
       CASE WHEN nd.lp_objective - apd.lp_objective > 1e-9 * abs(apd.lp_objective)
            THEN round(100 * (nd.lp_objective - l.lp_objective) / (nd.lp_objective - apd.lp_objective), 1)
       END AS am_percent,
       -- With apd no slower than apd-nd the ratio would change its sign, and mislead.
       CASE WHEN apd.pricing_cpu_seconds > nd.pricing_cpu_seconds
            THEN round(100 * (l.pricing_cpu_seconds - nd.pricing_cpu_seconds)
                           / (apd.pricing_cpu_seconds - nd.pricing_cpu_seconds), 1)
       END AS t_percent
FROM lps l
LEFT JOIN refs nd ON nd.pricing = 'apd-nd' AND nd.problem_hash = l.problem_hash
    AND nd.settings IS NOT DISTINCT FROM l.settings
LEFT JOIN refs apd ON apd.pricing = 'apd' AND apd.problem_hash = l.problem_hash
    AND apd.settings IS NOT DISTINCT FROM l.settings
WHERE l.asked
ORDER BY l.run;
