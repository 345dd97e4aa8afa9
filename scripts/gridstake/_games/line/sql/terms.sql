-- Profit, and what counts as a tie. Every other query of the line game builds on these.
SET VARIABLE lifetime_price = $lifetime_price;
SET VARIABLE line_cost = $line_cost;
SET VARIABLE top_mw = $top_mw;
SET VARIABLE least_step_mw = $least_step_mw;
SET VARIABLE flat_share = $flat_share;
SET VARIABLE tie_share = 1e-9::DOUBLE;

-- Rows of energies and costs, with what each player makes of them over the project's life.
CREATE MACRO priced(outcomes) AS TABLE
SELECT
    *,
    getvariable('lifetime_price') * (
        leader_generated_mwh - leader_curtailed_mwh
        - leader_cost * leader_generated_mwh
        + fee * (follower_generated_mwh - follower_curtailed_mwh)
    ) - getvariable('line_cost') AS leader_profit,
    getvariable('lifetime_price') * (
        (1 - fee) * (follower_generated_mwh - follower_curtailed_mwh)
        - follower_cost * follower_generated_mwh
    ) + 0 AS follower_profit  -- Adding 0 turns -0.0 into 0.
FROM query_table(outcomes);

-- How far short of the best a profit may fall and still tie: a share of the worth of all that the player
-- would generate at the top of the grid. Any one capacity above 0 gives that, so each chunk can find it alone.
CREATE MACRO tie(generated_mwh, capacity_mw) AS
    getvariable('tie_share') * getvariable('lifetime_price') * getvariable('top_mw')
    * coalesce(generated_mwh / nullif(capacity_mw, 0), 0);

CREATE MACRO flat_from(best) AS best - getvariable('flat_share') * abs(best);
