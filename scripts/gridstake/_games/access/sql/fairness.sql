-- All the built generators of outcomes.sql together. Summing in order makes each the same on any number of threads.
CREATE OR REPLACE TABLE fairness AS
WITH sums AS (
    SELECT
        sampler, correlation, access_rule, realisation,
        sum(plant_mw ORDER BY place) * getvariable('hours_a_year') AS rated_mwh,
        sum(generated_mwh ORDER BY place) AS generated_mwh,
        sum(curtailed_mwh ORDER BY place) AS curtailed_mwh,
        sum(recovered_mwh ORDER BY place) AS recovered_mwh,
        sum(lost_revenue ORDER BY place) AS lost_revenue,
        avg(capacity_factor ORDER BY place) AS mean_capacity_factor,
        var_pop(capacity_factor ORDER BY place) AS capacity_factor_variance,
        max(curtailed_share) - min(curtailed_share) AS curtailed_share_gap,
        avg(events ORDER BY place) AS events_per_generator
    FROM outcomes
    WHERE built
    GROUP BY sampler, correlation, access_rule, realisation
)

SELECT
    * EXCLUDE (rated_mwh, recovered_mwh),
    coalesce(curtailed_mwh / nullif(generated_mwh, 0), 0) AS curtailed_share,
    generated_mwh / rated_mwh AS uncurtailed_capacity_factor,
    (generated_mwh - curtailed_mwh + recovered_mwh) / rated_mwh AS capacity_factor
FROM sums;

SELECT * FROM fairness ORDER BY sampler, correlation, access_rule, realisation;
