-- Each number of fairness.sql, over the realisations.
SELECT sampler, correlation, access_rule, quantity, unnest(spread(amount))
FROM (
    UNPIVOT fairness
    ON COLUMNS(* EXCLUDE (sampler, correlation, access_rule, realisation))
    INTO NAME quantity VALUE amount
)
GROUP BY sampler, correlation, access_rule, quantity
ORDER BY sampler, correlation, access_rule, quantity;
