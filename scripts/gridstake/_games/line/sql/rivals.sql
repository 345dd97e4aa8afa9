-- What two rivals build on mean payoffs: in turn, with the leader alone, and at the same time.
CREATE OR REPLACE TABLE choices AS
SELECT 'leader_first' AS arrangement, case_id, leader_mw, follower_mw, NULL::DOUBLE AS regret
FROM equilibria;

INSERT INTO choices BY NAME
WITH alone AS (SELECT * FROM mean_payoffs, cases WHERE follower_mw = 0),

best AS (
    SELECT case_id, max(leader_profit) - max(tie(leader_generated_mwh, leader_mw)) AS good_enough
    FROM priced(alone)
    GROUP BY case_id
)

SELECT 'leader_alone' AS arrangement, case_id, min(leader_mw) AS leader_mw, 0 AS follower_mw
FROM priced(alone)
JOIN best USING (case_id)
WHERE leader_profit >= good_enough
GROUP BY case_id;

-- Moving at once may have several equilibria on a grid, or none. So take the pair of capacities whose
-- larger regret is smallest, ties going to the smaller leader and then the smaller follower.
INSERT INTO choices BY NAME
WITH leader_terms AS (
    SELECT min(case_id) AS terms, list(case_id) AS case_ids, leader_cost, 0 AS follower_cost, fee
    FROM cases
    GROUP BY leader_cost, fee
),

leader_options AS (SELECT * FROM mean_payoffs, (SELECT * EXCLUDE (case_ids) FROM leader_terms)),

leader_best AS MATERIALIZED (
    SELECT unnest(case_ids) AS case_id, follower_mw, leader_best
    FROM (SELECT terms, follower_mw, max(leader_profit) AS leader_best FROM priced(leader_options) GROUP BY ALL)
    JOIN leader_terms USING (terms)
),

tolerance AS (
    SELECT max(greatest(tie(leader_generated_mwh, leader_mw), tie(follower_generated_mwh, follower_mw))) AS tolerance
    FROM mean_payoffs
),

-- Along the follower's responses only the leader has regrets, and the least of them bounds the answer.
bounds AS (
    SELECT case_id, min(leader_best - leader_profit) + any_value(tolerance) AS bound
    FROM responses
    JOIN leader_best USING (case_id, follower_mw), tolerance
    GROUP BY case_id
),

follower_best AS (
    SELECT case_id, leader_cost, follower_cost, fee, leader_mw, follower_profit AS follower_best, bound
    FROM responses
    JOIN bounds USING (case_id)
),

pairs AS (SELECT * FROM mean_payoffs JOIN follower_best USING (leader_mw)),

regrets AS MATERIALIZED (
    SELECT case_id, leader_mw, follower_mw, greatest(leader_best - leader_profit, follower_best - follower_profit, 0) AS regret
    FROM (SELECT * FROM priced(pairs) WHERE follower_best - follower_profit <= bound)
    JOIN leader_best USING (case_id, follower_mw)
),

least AS (SELECT case_id, min(regret) AS least_regret FROM regrets GROUP BY case_id)

SELECT 'simultaneous' AS arrangement, case_id, unnest(min({'leader_mw': leader_mw, 'follower_mw': follower_mw, 'regret': regret}))
FROM regrets
JOIN least USING (case_id), tolerance
WHERE regret <= least_regret + tolerance
GROUP BY case_id;
