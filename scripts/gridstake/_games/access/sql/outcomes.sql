-- Each generator's loss in money and in capacity factor.
SET VARIABLE hours_a_year = $hours_a_year;

CREATE OR REPLACE VIEW outcomes AS
SELECT
    drawn_losses.* EXCLUDE (curtailed_earning_mwh, discharged_mwh),
    generator,
    capacity_mw,
    plant_mw,
    coalesce(discharged_mwh / nullif(full_mwh, 0), 0) AS battery_cycles,
    coalesce(curtailed_mwh / nullif(generated_mwh, 0), 0) AS curtailed_share,
    (curtailed_earning_mwh - battery_earning_mwh) * price_per_mwh AS lost_revenue,
    battery_earning_mwh * price_per_mwh AS recovered_revenue,
    generated_mwh / plant_mw / getvariable('hours_a_year') AS uncurtailed_capacity_factor,
    (generated_mwh - curtailed_mwh + recovered_mwh) / plant_mw / getvariable('hours_a_year') AS capacity_factor
FROM drawn_losses
JOIN generators USING (place);

SELECT * EXCLUDE (plant_mw) FROM outcomes ORDER BY sampler, correlation, access_rule, realisation, place;
