-- Lost energy by month and hour of day, averaged over the realisations.
SELECT sampler, correlation, access_rule, month, hour, avg(curtailed_mwh ORDER BY realisation) AS curtailed_mwh
FROM drawn_month_hour
GROUP BY ALL
ORDER BY sampler, correlation, access_rule, month, hour;
