-- The follower's best response to each leader capacity in `payoffs`, for each of `offers`.
-- Ties go to the smaller capacity.
--
-- Trying every offer on every cell would be most of a run. But a best response must beat the capacity
-- below it and at least tie with the one above, so its hurdle lies between the delivered shares of the
-- steps on either side. That leaves a cell or two for each offer, and assumes nothing about concavity.
CREATE OR REPLACE TABLE best_responses AS
WITH steps AS (
    -- Rows are stored in order. Were they not, fewer cells would be ruled out and the answer would be the same.
    SELECT
        *,
        CASE
            WHEN lag(realisation) OVER () = realisation
                AND lag(leader_mw) OVER () = leader_mw
                AND lag(follower_mw) OVER () < follower_mw
            THEN coalesce(
                1 - (follower_curtailed_mwh - lag(follower_curtailed_mwh) OVER ())
                / nullif(follower_generated_mwh - lag(follower_generated_mwh) OVER (), 0),
                0
            )
        END AS share_below
    FROM payoffs
),

peaks AS MATERIALIZED (
    SELECT * EXCLUDE (bucket, last_place, next_hurdle)
    FROM (
        SELECT *, bucket_of(share_above - getvariable('slack')) AS bucket
        FROM (
            SELECT
                *,
                coalesce(lead(share_below) OVER (), 0) AS share_above,
                -- Where delivery falls, or nothing lies below, no hurdle is ruled out here.
                CASE WHEN share_below >= 0 THEN share_below + getvariable('slack') ELSE 'inf' END AS reach
            FROM steps
        )
        WHERE reach >= getvariable('lowest_hurdle')
    )
    JOIN buckets USING (bucket)
    WHERE next_hurdle <= reach
),

candidates AS (
    SELECT cell.* EXCLUDE (place), offers.*
    FROM (
        SELECT peaks.*, unnest(range(peaks.first_place, buckets.last_place + 1)) AS place
        FROM peaks
        JOIN buckets ON bucket = bucket_of(coalesce(share_below, 1) + getvariable('slack'))
    ) AS cell
    JOIN offers USING (place)
    UNION ALL
    -- With no hurdle, delivering more only loses more.
    SELECT peaks.*, offers.*
    FROM peaks, offers
    WHERE offers.hurdle IS NULL AND coalesce(share_below, -1) < 0
),

costed AS (SELECT *, 0 AS leader_cost FROM candidates),

valued AS MATERIALIZED (
    SELECT realisation, leader_mw, offer, follower_mw, COLUMNS('_mwh$'), follower_profit FROM priced(costed)
),

good_enough AS (
    SELECT realisation, leader_mw, offer, max(follower_profit) - max(tie(follower_generated_mwh, follower_mw)) AS profit
    FROM valued
    GROUP BY ALL
)

SELECT
    realisation,
    leader_mw,
    offer,
    min(follower_mw) AS follower_mw,
    arg_min(COLUMNS('_mwh$'), follower_mw)
FROM valued
JOIN good_enough USING (realisation, leader_mw, offer)
WHERE follower_profit >= good_enough.profit
GROUP BY realisation, leader_mw, offer;

-- The same for each case, with both profits.
CREATE OR REPLACE VIEW responses AS
WITH outcomes AS (
    SELECT cases.*, best_responses.* EXCLUDE (offer)
    FROM best_responses
    JOIN offers USING (offer)
    JOIN cases USING (follower_cost, fee)
)

SELECT * FROM priced(outcomes);
