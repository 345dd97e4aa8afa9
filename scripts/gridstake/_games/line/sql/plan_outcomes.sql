-- How the equilibrium on mean payoffs fares in each realisation.
CREATE OR REPLACE TABLE plan_outcomes AS
WITH outcomes AS (
    SELECT *
    FROM realised_payoffs
    JOIN (
        SELECT case_id, scenario, leader_cost, follower_cost, fee, leader_mw, follower_mw, flat_min_mw, flat_max_mw
        FROM equilibria
    ) USING (leader_mw, follower_mw)
)

SELECT $sampler AS sampler, $access_rule AS access_rule, * FROM priced(outcomes);

SELECT * EXCLUDE (case_id, flat_min_mw, flat_max_mw) FROM plan_outcomes ORDER BY realisation, case_id;
