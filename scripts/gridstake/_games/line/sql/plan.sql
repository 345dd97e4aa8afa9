-- The spread of the one plan's outcomes, and each player's chance of a loss.
SELECT
    sampler, access_rule, scenario, leader_cost, follower_cost, fee,
    leader_mw, follower_mw, flat_min_mw, flat_max_mw, quantity,
    unnest(spread(value)),
    CASE WHEN quantity LIKE '%profit' THEN count_if(value < 0) / count(*) END AS chance_of_loss
FROM plan_outcomes
UNPIVOT (value FOR quantity IN (COLUMNS('_(mwh|profit)$')))
GROUP BY
    sampler, access_rule, case_id, scenario, leader_cost, follower_cost, fee,
    leader_mw, follower_mw, flat_min_mw, flat_max_mw, quantity
ORDER BY case_id, quantity;
