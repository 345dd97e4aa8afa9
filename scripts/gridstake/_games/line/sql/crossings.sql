-- Where, along each swept value, a gap first closes in each realisation; and the spread of that point.
WITH sweeps AS (
    SELECT scenario, swept
    FROM cases
    UNPIVOT (value FOR swept IN (leader_cost, follower_cost, fee))
    GROUP BY ALL
    HAVING count(DISTINCT value) > 1
),

gaps AS (
    SELECT
        sampler, access_rule, realisation, scenario, swept,
        CASE swept WHEN 'leader_cost' THEN leader_cost WHEN 'fee' THEN fee ELSE follower_cost END AS value,
        CASE WHEN swept <> 'leader_cost' THEN leader_cost END AS leader_cost,
        CASE WHEN swept <> 'follower_cost' THEN follower_cost END AS follower_cost,
        CASE WHEN swept <> 'fee' THEN fee END AS fee,
        leader_mw - follower_mw AS equal_capacity,
        leader_profit - follower_profit AS equal_profit,
        leader_profit AS leader_breaks_even
    FROM equilibria
    JOIN sweeps USING (scenario)
),

steps AS (
    SELECT
        *,
        lag(gap) OVER along AS last_gap,
        lag(value) OVER along AS last_value,
        CASE
            WHEN last_gap IS NULL AND gap = 0 THEN value
            WHEN last_gap <> 0 AND sign(gap) <> sign(last_gap)
                THEN last_value + (value - last_value) * last_gap / (last_gap - gap)
        END AS point
    FROM gaps
    UNPIVOT (gap FOR crossing IN (equal_capacity, equal_profit, leader_breaks_even))
    WINDOW along AS (
        PARTITION BY sampler, access_rule, realisation, scenario, swept, leader_cost, follower_cost, fee, crossing
        ORDER BY value
    )
),

firsts AS (
    SELECT
        sampler, access_rule, realisation, scenario, swept, leader_cost, follower_cost, fee, crossing,
        min(point) AS point,
        count(point) AS times
    FROM steps
    GROUP BY ALL
)

SELECT
    sampler, access_rule, scenario, swept, leader_cost, follower_cost, fee, crossing,
    count(point) / count(*) AS share_crossing,
    count_if(times > 1) / count(*) AS share_repeated,
    unnest(spread(point))
FROM firsts
GROUP BY sampler, access_rule, scenario, swept, leader_cost, follower_cost, fee, crossing
ORDER BY sampler, access_rule, scenario, swept, leader_cost, follower_cost, fee, crossing;
