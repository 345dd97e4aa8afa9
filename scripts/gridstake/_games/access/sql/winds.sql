-- The wind that each generator met, averaged over the realisations.
SELECT
    sampler, correlation, place, generator, capacity_mw,
    avg(mean_wind_ms ORDER BY realisation) AS mean_wind_ms,
    avg(sd_wind_ms ORDER BY realisation) AS sd_wind_ms,
    avg(correlation_reached ORDER BY realisation) AS correlation_reached
FROM drawn_winds
JOIN generators USING (place)
GROUP BY ALL
ORDER BY sampler, correlation, place;
