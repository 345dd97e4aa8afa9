-- The responses that could turn out to be an equilibrium or to lie in its flat range. The best in one
-- chunk of leader capacities is no higher than the best in all, so nothing that matters is left out.
WITH cut AS (
    SELECT realisation, case_id, flat_from(max(leader_profit)) - max(tie(leader_generated_mwh, leader_mw)) AS profit
    FROM responses
    GROUP BY ALL
)

SELECT $sampler AS sampler, $access_rule AS access_rule, responses.*
FROM responses
JOIN cut USING (realisation, case_id)
WHERE leader_profit >= cut.profit;
