-- Each number of an equilibrium, over the realisations.
SELECT
    sampler, scenario, leader_cost, follower_cost, fee, surplus_price, storage_cost, with_storage, quantity,
    unnest(spread(value))
FROM equilibria
UNPIVOT (value FOR quantity IN (COLUMNS('_(mw|mwh|profit|npv|regret|share)$')))
GROUP BY sampler, case_id, scenario, leader_cost, follower_cost, fee, surplus_price, storage_cost, with_storage, quantity
ORDER BY sampler, case_id, quantity;
