-- Each number of outcomes.sql, over the realisations in which the generator is built.
SELECT sampler, correlation, access_rule, place, generator, capacity_mw, quantity, unnest(band)
FROM (
    UNPIVOT (
        SELECT
            sampler, correlation, access_rule, place, generator, capacity_mw,
            spread(generated_mwh) AS generated_mwh,
            spread(curtailed_mwh) AS curtailed_mwh,
            spread(curtailed_share) AS curtailed_share,
            spread(lost_revenue) AS lost_revenue,
            spread(uncurtailed_capacity_factor) AS uncurtailed_capacity_factor,
            spread(capacity_factor) AS capacity_factor,
            spread(events) AS events,
            spread(recovered_mwh) AS recovered_mwh,
            spread(lost_access_hours) AS lost_access_hours
        FROM outcomes
        WHERE built
        GROUP BY ALL
    )
    ON COLUMNS(* EXCLUDE (sampler, correlation, access_rule, place, generator, capacity_mw))
    INTO NAME quantity VALUE band
)
WHERE $is_connection OR quantity NOT IN ('recovered_mwh', 'lost_access_hours')
ORDER BY sampler, correlation, access_rule, place, quantity;
