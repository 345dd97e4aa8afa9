-- The leader's profit in one case, on some of the capacities of one variant's mean payoffs.
WITH outcomes AS (
    SELECT *, $leader_cost AS leader_cost, $follower_cost AS follower_cost, $fee AS fee
    FROM mean_payoffs
    WHERE sampler = $sampler
        AND access_rule = $access_rule
        AND leader_mw IN (SELECT unnest($capacities))
        AND follower_mw IN (SELECT unnest($capacities))
)

SELECT leader_mw, follower_mw, leader_profit / 1e6 AS profit
FROM priced(outcomes)
ORDER BY leader_mw, follower_mw;
