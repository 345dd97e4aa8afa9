-- What the follower is offered in each case, arranged for best_responses.sql.
--
-- One more MWh of generation pays if the share of it that is delivered exceeds the `hurdle`. A fee of 1 or
-- more leaves no hurdle that can be met.
CREATE OR REPLACE TABLE offers AS
SELECT
    row_number() OVER (ORDER BY follower_cost, fee)::INTEGER AS offer,
    follower_cost,
    fee,
    CASE WHEN fee < 1 THEN follower_cost / (1 - fee) END AS hurdle,
    CASE WHEN fee < 1 THEN row_number() OVER (ORDER BY hurdle NULLS LAST) END AS place
FROM (SELECT DISTINCT follower_cost, fee FROM cases);

-- Shares from 0 to 1 fall in buckets 0 to 4096, and any beyond them in the nearest.
CREATE OR REPLACE MACRO bucket_of(share) AS
    floor(CASE WHEN share < 0 THEN 0 WHEN share > 1 THEN 1 ELSE share END * 4096)::INTEGER;

-- For each bucket: the places of the hurdles in it, and the lowest hurdle in it or above.
CREATE OR REPLACE TABLE buckets AS
SELECT
    bucket,
    sum(hurdles) OVER (ORDER BY bucket)::INTEGER AS last_place,
    last_place - hurdles + 1 AS first_place,
    coalesce(min(lowest) OVER (ORDER BY bucket DESC), 'inf') AS next_hurdle
FROM (
    SELECT bucket::INTEGER AS bucket, count(hurdle)::INTEGER AS hurdles, min(hurdle) AS lowest
    FROM range(4097) AS every(bucket)
    LEFT JOIN offers ON bucket = bucket_of(hurdle)
    GROUP BY ALL
);

SET VARIABLE lowest_hurdle = (SELECT min(next_hurdle) FROM buckets);

-- The most that a tie can amount to, as a share of one step's generation, with as much again for rounding.
SET VARIABLE slack = (
    SELECT 2 * getvariable('tie_share') * getvariable('top_mw') / getvariable('least_step_mw')
        / coalesce(min(1 - fee), 1)
    FROM offers
    WHERE fee < 1
);
