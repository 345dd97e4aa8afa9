-- The leader's best strategy in `outcomes`, where each row already has the followers' response. Ties go to the
-- smaller plant, and then to the smaller line.
WITH best AS (
    SELECT case_id, max(leader_profit) - $tie AS good_enough
    FROM outcomes
    WHERE realisation = $realisation
    GROUP BY case_id
)

SELECT DISTINCT ON (case_id) * EXCLUDE (good_enough)
FROM outcomes
JOIN best USING (case_id)
WHERE realisation = $realisation AND leader_profit >= good_enough
ORDER BY case_id, leader_mw, line_mw;
