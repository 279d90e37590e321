-- The cell of G^k that holds a label, its mark, and what the sweeps made of it. Run checks/setup.sql first.
-- The entry of B is the latest along `arc` that was not split, though its split would have freed the label.
-- Parameters: run, iteration, label, [arc]
WITH it AS (FROM the_labels WHERE label = getvariable('label')),
around AS MATERIALIZED (
    SELECT c.* FROM the_cells c JOIN it USING (round, node_id)
    WHERE _fits(c.lower, it.resources) AND _fits(it.resources, c.upper)
), refusal AS (
    SELECT e.entry, e.iteration, e.outcome, e.reduced_cost
    FROM the_entries e JOIN around c ON c.cell = e.tail_cell, it
    WHERE e.iteration <= getvariable('iteration') AND e.outcome <> 'split'
      AND e.arc = coalesce(getvariable('arc'), e.arc) AND _fits(it.resources, e.g)
    ORDER BY e.entry DESC LIMIT 1
)
SELECT c.cell, _shown(c.lower) AS lower, _shown(c.upper) AS upper,
       (SELECT label FROM _marks m WHERE m.run = c.run AND m.cell = c.cell AND m.iteration <= getvariable('iteration')
        ORDER BY m.iteration DESC LIMIT 1) AS mark,
       EXISTS (FROM _pending p WHERE p.run = c.run AND p.iteration = getvariable('iteration')
           AND p.label = getvariable('label')) AS pending,
       EXISTS (FROM _cell_bounds b WHERE b.run = c.run AND b.round = c.round
           AND b.iteration <= getvariable('iteration') AND b.bound IS NOT NULL) AS filtered,
       (SELECT target FROM the_iterations WHERE iteration = r.iteration) AS target,
       (SELECT target FROM the_iterations, the_run WHERE iteration = getvariable('iteration')
            AND target < coalesce(upper_bound, 'inf') - gap) AS low_target,
       (SELECT coalesce(upper_bound, 'inf') FROM the_iterations WHERE iteration = getvariable('iteration')) AS upper_bound,
       coalesce(c.split = getvariable('iteration'), false) AS just_split,
       r.entry, r.iteration AS sweep, r.outcome, r.reduced_cost
FROM around c LEFT JOIN refusal r ON true
WHERE c.since <= getvariable('iteration') AND getvariable('iteration') < c.gone;
