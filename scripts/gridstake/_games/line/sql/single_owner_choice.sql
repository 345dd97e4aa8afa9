-- The single owner's first farm, given the second that single_owner.sql finds for each size of it.
INSERT INTO choices BY NAME
WITH joint AS (SELECT *, leader_profit + follower_profit AS profit FROM responses),

best AS (
    SELECT case_id, max(profit) - max(tie(leader_generated_mwh, leader_mw)) AS good_enough
    FROM joint
    GROUP BY case_id
)

SELECT
    'single_owner' AS arrangement,
    case_id,
    min(leader_mw) AS leader_mw,
    arg_min(follower_mw, leader_mw) AS follower_mw
FROM joint
JOIN best USING (case_id)
WHERE profit >= good_enough
GROUP BY case_id;
