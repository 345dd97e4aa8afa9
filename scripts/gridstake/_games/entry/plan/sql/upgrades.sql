-- Each upgrade against having none, with the same rule, line and fee. $costs are in the order of $upgrades.
WITH cases AS (
    SELECT lines.*, plant.profit
    FROM entry_plan_lines AS lines
    JOIN (
        SELECT sampler, rule, upgrade, line_mw, fee, sum(profit ORDER BY investor) AS profit
        FROM entry_plan_equilibria
        GROUP BY ALL
    ) AS plant
        ON (lines.sampler, lines.rule, lines.upgrade, lines.fee) = (plant.sampler, plant.rule, plant.upgrade, plant.fee)
        AND lines.line_mw IS NOT DISTINCT FROM plant.line_mw
)

SELECT
    built.sampler,
    built.rule,
    built.upgrade,
    built.line_mw,
    built.fee,
    $costs[list_position($upgrades, built.upgrade)] AS cost,
    built.surplus - unbuilt.surplus AS gain,
    gain + cost AS worth,
    built.profit - unbuilt.profit AS investors_gain,
    built.owner_profit - unbuilt.owner_profit AS owner_gain,
    built.built_mw - unbuilt.built_mw AS added_mw,
    built.delivered_mwh - unbuilt.delivered_mwh AS added_mwh,
    built.settled AND unbuilt.settled AS settled
FROM cases AS built
JOIN cases AS unbuilt
    ON (built.sampler, built.rule, built.fee) = (unbuilt.sampler, unbuilt.rule, unbuilt.fee)
    AND built.line_mw IS NOT DISTINCT FROM unbuilt.line_mw
WHERE built.upgrade != 'none' AND unbuilt.upgrade = 'none'
ORDER BY built.sampler, list_position($rules, built.rule), list_position($upgrades, built.upgrade), built.line_mw, built.fee;
