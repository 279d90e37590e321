-- Each Lagrangian multiplier through the iterations, with the subgradient that its step followed.
-- Those of apd-l, apd-lnd and ns belong to a node or an arc; those of the Lagrangian bound to neither.
-- Parameters: run, [node]
-- Needs: trace
SELECT m.node, m.arc, m.resource, m.iteration, m.subgradient, m.value, i.estimate, i.upper_bound
FROM multipliers m
JOIN iterations i ON i.run = m.run AND i.iteration = m.iteration
LEFT JOIN nodes n ON n.run = m.run AND n.node = m.node
WHERE m.run = getvariable('run') AND (getvariable('node') IS NULL OR m.node = getvariable('node'))
ORDER BY n.position, m.arc, m.resource, m.iteration;
