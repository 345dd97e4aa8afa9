-- How often each constraint binds, in the order of relief.
SELECT * EXCLUDE (position)
FROM drawn_constraints
JOIN constraints USING (position)
ORDER BY sampler, correlation, access_rule, realisation, position;
