-- Each unbroken run of fees that work often enough. A run is numbered by the count of failing fees below it.
WITH marked AS (
    SELECT
        *,
        works >= $confidence AS enough,
        count(*) FILTER (works < $confidence) OVER (sweep ORDER BY fee) AS run,
        min(fee) OVER sweep AS first_fee,
        max(fee) OVER sweep AS last_fee,
        bool_or(works >= $confidence) OVER sweep AS any_enough
    FROM fee_shares
    WINDOW sweep AS (PARTITION BY sampler, access_rule, scenario, leader_cost, follower_cost)
),

runs AS (
    SELECT
        sampler, access_rule, scenario, leader_cost, follower_cost,
        min(case_id) AS case_id,
        min(fee) FILTER (enough) AS min_fee,
        max(fee) FILTER (enough) AS max_fee,
        bool_or(enough AND fee = first_fee AND fee > 0) AS cut_off_below,
        bool_or(enough AND fee = last_fee) AS cut_off_above
    FROM marked
    WHERE enough OR (NOT any_enough AND fee = first_fee)
    GROUP BY sampler, access_rule, scenario, leader_cost, follower_cost, run
)

SELECT
    * EXCLUDE (case_id),
    $confidence AS confidence,
    CASE count(min_fee) OVER (PARTITION BY sampler, access_rule, scenario, leader_cost, follower_cost)
        WHEN 0 THEN 'empty'
        WHEN 1 THEN 'single'
        ELSE 'split'
    END AS status
FROM runs
ORDER BY sampler, access_rule, case_id;
