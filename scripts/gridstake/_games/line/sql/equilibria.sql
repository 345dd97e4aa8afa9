-- The leader's best among `contenders`, each of which already has the follower's best response.
-- Ties go to the smaller capacity.
CREATE OR REPLACE TABLE equilibria AS
WITH best AS (
    SELECT
        sampler, access_rule, realisation, case_id,
        max(leader_profit) AS profit,
        max(tie(leader_generated_mwh, leader_mw)) AS tolerance
    FROM contenders
    GROUP BY ALL
),

chosen AS (
    SELECT
        sampler, access_rule, realisation, case_id,
        min(leader_mw) FILTER (leader_profit >= profit - tolerance) AS leader_mw,
        min(leader_mw) AS flat_min_mw,
        max(leader_mw) AS flat_max_mw
    FROM contenders
    JOIN best USING (sampler, access_rule, realisation, case_id)
    WHERE leader_profit >= flat_from(profit) - tolerance
    GROUP BY ALL
)

SELECT *, getvariable('top_mw') IN (leader_mw, follower_mw) AS at_grid_edge
FROM contenders
JOIN chosen USING (sampler, access_rule, realisation, case_id, leader_mw);

SELECT * EXCLUDE (case_id) FROM equilibria ORDER BY sampler, access_rule, realisation, case_id;
