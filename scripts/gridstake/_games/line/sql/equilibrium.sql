WITH energies AS (
    SELECT
        *,
        leader_generated_mwh - leader_curtailed_mwh AS leader_delivered_mwh,
        follower_generated_mwh - follower_curtailed_mwh AS follower_delivered_mwh,
        dense_rank() OVER (ORDER BY sampler, access_rule, realisation) AS game
    FROM line_payoffs
),

-- Without hourly prices, a plant earns on what it delivers.
npvs AS (
    SELECT
        game, sampler, access_rule, realisation, leader_mw, follower_mw,
        coalesce(UNPACK(COLUMNS('leader_(earning|delivered)_mwh'))) AS leader_earning,
        coalesce(UNPACK(COLUMNS('follower_(earning|delivered)_mwh'))) AS follower_earning,
        l.per_earning_mwh * leader_earning + l.per_delivered_mwh * leader_delivered_mwh
            + l.per_carried_mwh * follower_earning + l.per_generated_mwh * leader_generated_mwh
            + l.per_mw * leader_mw + l.fixed AS leader_profit,
        f.per_earning_mwh * follower_earning + f.per_delivered_mwh * follower_delivered_mwh
            + f.per_carried_mwh * follower_earning + f.per_generated_mwh * follower_generated_mwh
            + f.per_mw * follower_mw AS follower_profit,
        1e-9 * (l.per_earning_mwh + l.per_delivered_mwh) * max(leader_generated_mwh) OVER grid AS leader_tie,
        1e-9 * (f.per_earning_mwh + f.per_delivered_mwh) * max(follower_generated_mwh) OVER grid AS follower_tie
    FROM energies, line_factors AS l, line_factors AS f
    WHERE l.player = 'leader' AND l.headline AND f.player = 'follower' AND f.headline
    WINDOW grid AS (PARTITION BY game)
),

-- Each player takes the smallest capacity that ties with its best.
responses AS (
    SELECT DISTINCT ON (game, leader_mw) *
    FROM npvs
    QUALIFY follower_profit >= max(follower_profit) OVER (PARTITION BY game, leader_mw) - follower_tie
    ORDER BY follower_mw
)

SELECT DISTINCT ON (game) sampler, access_rule, realisation, leader_mw, follower_mw, leader_profit, follower_profit
FROM responses
QUALIFY leader_profit >= max(leader_profit) OVER (PARTITION BY game) - leader_tie
ORDER BY game, leader_mw;
