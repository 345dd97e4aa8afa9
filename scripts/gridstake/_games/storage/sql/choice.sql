-- The leader's best among `outcomes`, each of which already has the followers' answer. Ties go to the
-- smaller wind farm, and then to the smaller line.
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
