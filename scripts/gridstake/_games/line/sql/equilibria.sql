-- The leader's best among `contenders`, each of which already has the follower's best response.
-- Ties go to the smaller capacity.
WITH best AS (
    SELECT realisation, case_id, max(leader_profit - tie) AS good_enough
    FROM contenders
    GROUP BY ALL
),

chosen AS (
    SELECT
        realisation, case_id,
        min(leader_mw) FILTER (leader_profit >= good_enough) AS leader_mw,
        min(leader_mw) AS flat_min_mw,
        max(leader_mw) AS flat_max_mw
    FROM contenders
    JOIN best USING (realisation, case_id)
    GROUP BY ALL
)

SELECT * EXCLUDE (tie)
FROM contenders
JOIN chosen USING (realisation, case_id, leader_mw)
ORDER BY realisation, case_id;
