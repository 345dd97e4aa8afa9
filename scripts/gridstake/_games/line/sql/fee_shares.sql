-- In what share of the realisations each fee of a fee sweep works.
CREATE OR REPLACE TABLE fee_shares AS
SELECT
    sampler, access_rule, case_id, scenario, leader_cost, follower_cost, fee,
    count_if(leader_profit >= 0) / count(*) AS leader_breaks_even,
    count_if(follower_mw > 0) / count(*) AS follower_builds,
    count_if(leader_profit >= 0 AND follower_mw > 0) / count(*) AS works
FROM equilibria
WHERE scenario IN (SELECT scenario FROM cases GROUP BY scenario HAVING count(DISTINCT fee) > 1)
GROUP BY ALL;

SELECT * EXCLUDE (case_id) FROM fee_shares ORDER BY sampler, access_rule, case_id;
