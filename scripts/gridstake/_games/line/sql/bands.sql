-- Each number of an equilibrium, over the realisations.
SELECT sampler, access_rule, scenario, leader_cost, follower_cost, fee, quantity, unnest(spread(value))
FROM equilibria
UNPIVOT (value FOR quantity IN (COLUMNS('_(mw|mwh|profit|irr|lcoe)$')))
GROUP BY sampler, access_rule, case_id, scenario, leader_cost, follower_cost, fee, quantity
ORDER BY sampler, access_rule, case_id, quantity;
