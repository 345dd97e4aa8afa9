-- One sampler's and rule's mean payoffs, as if they were a single realisation.
CREATE OR REPLACE TABLE mean_payoffs AS
SELECT 0 AS realisation, leader_mw, follower_mw, COLUMNS('_mwh$')
FROM stored_means
WHERE sampler = $sampler AND access_rule = $access_rule;

CREATE OR REPLACE VIEW payoffs AS SELECT * FROM mean_payoffs;
CREATE OR REPLACE VIEW cases AS SELECT * FROM all_cases;
CREATE OR REPLACE VIEW realised_payoffs AS SELECT * EXCLUDE (sampler, access_rule) FROM stored_payoffs;
