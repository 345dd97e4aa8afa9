-- The energies and profits of each arrangement's choice.
WITH outcomes AS (
    SELECT *
    FROM choices
    JOIN all_cases USING (case_id)
    JOIN mean_payoffs USING (leader_mw, follower_mw)
)

SELECT
    $sampler AS sampler,
    $access_rule AS access_rule,
    * EXCLUDE (case_id, realisation),
    leader_profit + follower_profit AS joint_profit
FROM priced(outcomes)
ORDER BY case_id, arrangement;
