-- Each quantity of an investor, and of the line as a whole, over the realisations.
WITH quantities AS (
    SELECT sampler, rule, upgrade, line_mw, fee, investor, quantity, value
    FROM entry_equilibria
    UNPIVOT (value FOR quantity IN (capacity_mw, generated_mwh, curtailed_mwh, earning_mwh, profit, regret))
    UNION ALL
    SELECT sampler, rule, upgrade, line_mw, fee, NULL, quantity, value
    FROM entry_lines
    UNPIVOT (
        value FOR quantity IN (built_mw, delivered_mwh, curtailed_mwh, owner_profit, leader_profit, surplus, surplus_lost)
    )
)

SELECT sampler, rule, upgrade, line_mw, fee, investor, quantity, unnest(spread(value))
FROM quantities
GROUP BY sampler, rule, upgrade, line_mw, fee, investor, quantity
ORDER BY sampler, rule, list_position($upgrades, upgrade), line_mw, fee, investor NULLS FIRST, quantity;
