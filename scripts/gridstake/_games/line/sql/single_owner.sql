-- One owner sizes the second farm as a follower would who paid no fee and bore all the curtailment.
-- So these two views let best_responses.sql do the work.
CREATE OR REPLACE VIEW payoffs AS
SELECT
    * REPLACE (
        0::DOUBLE AS leader_curtailed_mwh,
        leader_curtailed_mwh + follower_curtailed_mwh AS follower_curtailed_mwh
    )
FROM mean_payoffs;

CREATE OR REPLACE VIEW cases AS SELECT * REPLACE (0::DOUBLE AS fee) FROM all_cases;
