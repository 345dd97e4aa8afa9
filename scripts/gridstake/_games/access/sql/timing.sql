-- Lost energy by month and by hour of day, over the realisations.
SELECT sampler, correlation, access_rule, place, generator, capacity_mw, period, number, unnest(band)
FROM (
    SELECT sampler, correlation, access_rule, place, period, number, spread(curtailed_mwh) AS band
    FROM drawn_timing
    GROUP BY ALL
)
JOIN generators USING (place)
ORDER BY sampler, correlation, access_rule, place, period, number;
