-- Each generator's loss for each constraint. A realisation with no such loss has no row, yet counts in the mean.
WITH built AS (
    SELECT sampler, correlation AS aimed_at, access_rule, place, count(*) AS realisations
    FROM drawn_losses
    WHERE built
    GROUP BY ALL
)

SELECT
    sampler, correlation, access_rule, place, generator, "constraint",
    sum(curtailed_mwh ORDER BY realisation) / realisations AS curtailed_mwh
FROM drawn_causes
JOIN built USING (sampler, access_rule, place)
JOIN generators USING (place)
JOIN constraints USING (position)
WHERE correlation IS NOT DISTINCT FROM aimed_at
GROUP BY sampler, correlation, access_rule, place, generator, "constraint", realisations
ORDER BY sampler, correlation, access_rule, place, curtailed_mwh DESC, "constraint";
