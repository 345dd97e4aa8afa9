-- The candidate's outcome in each design, over the realisations.
WITH outcomes AS (
    SELECT
        sampler, correlation, access_rule, capacity_mw, beside_mw, battery_mwh, battery_mw, place,
        {
            'curtailed_mwh': curtailed_mwh,
            'recovered_mwh': recovered_mwh,
            'delivered_mwh': delivered_mwh,
            'curtailed_share': coalesce(curtailed_mwh / nullif(generated_mwh, 0), 0),
            'net_curtailed_share': coalesce((curtailed_mwh - recovered_mwh) / nullif(generated_mwh, 0), 0),
            'lost_revenue': (curtailed_earning_mwh - battery_earning_mwh) * $candidate_price,
            'lost_access_hours': lost_access_hours
        }::MAP(TEXT, DOUBLE) AS amounts
    FROM drawn_designs
),

bands AS (
    SELECT * EXCLUDE (amount), spread(amount) AS band
    FROM (
        SELECT * EXCLUDE (amounts), unnest(map_keys(amounts)) AS quantity, unnest(map_values(amounts)) AS amount
        FROM outcomes
    )
    GROUP BY ALL
)

SELECT * EXCLUDE (band), unnest(band)
FROM bands
ORDER BY sampler, correlation, access_rule, capacity_mw, beside_mw, battery_mwh, place, quantity;
