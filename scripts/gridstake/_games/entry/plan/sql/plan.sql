-- For each rule, the case that the line's owner would pick, and the one that makes the surplus largest. Amounts within
-- $tie of the best are a tie, which goes to the earlier upgrade, then to the smaller line and then to the lower fee.
WITH cases AS (
    SELECT *, CASE WHEN rule = 'one_owner' THEN surplus ELSE owner_profit + leader_profit END AS takings
    FROM entry_plan_lines
),

owners AS (
    SELECT DISTINCT ON (sampler, rule) *
    FROM (FROM cases QUALIFY takings >= max(takings) OVER (PARTITION BY sampler, rule) - $tie)
    ORDER BY sampler, rule, list_position($upgrades, upgrade), line_mw, fee
),

best AS (
    SELECT DISTINCT ON (sampler, rule) *
    FROM (FROM cases QUALIFY surplus >= max(surplus) OVER (PARTITION BY sampler, rule) - $tie)
    ORDER BY sampler, rule, list_position($upgrades, upgrade), line_mw, fee
),

checks AS (
    SELECT sampler, rule, bool_and(settled) AS settled FROM cases GROUP BY ALL
)

SELECT
    sampler,
    rule,
    $level AS price_per_mwh,
    owners.upgrade AS owner_upgrade,
    owners.line_mw AS owner_line_mw,
    owners.fee AS owner_fee,
    owners.built_mw AS owner_built_mw,
    owners.takings AS owner_profit,
    owners.surplus AS owner_surplus,
    best.upgrade AS best_upgrade,
    best.line_mw AS best_line_mw,
    best.fee AS best_fee,
    best.built_mw AS best_built_mw,
    best.takings AS best_owner_profit,
    best.surplus AS best_surplus,
    one_owner_surplus,
    one_owner_surplus - owners.surplus AS surplus_lost,
    one_owner_surplus - best.surplus AS best_surplus_lost,
    checks.settled,
    owners.several_equilibria OR best.several_equilibria AS several_equilibria
FROM owners
JOIN best USING (sampler, rule)
JOIN checks USING (sampler, rule)
JOIN (SELECT sampler, surplus AS one_owner_surplus FROM best WHERE rule = 'one_owner') USING (sampler)
ORDER BY sampler, list_position($rules, rule);
