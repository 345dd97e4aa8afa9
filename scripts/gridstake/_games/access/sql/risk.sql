-- The candidate's risk bands, with revenue at its own price level.
SELECT
    * EXCLUDE (mean, p10, p50, p90),
    COLUMNS(['mean', 'p10', 'p50', 'p90']) * if(quantity = 'lost_revenue', $candidate_price, 1)
FROM drawn_risk
ORDER BY access_rule, queue, years, quantity;
