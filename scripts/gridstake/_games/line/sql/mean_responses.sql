-- Every response on mean payoffs is kept: the report draws the whole curve.
CREATE OR REPLACE TABLE contenders AS
SELECT $sampler AS sampler, $access_rule AS access_rule, * FROM responses;

SELECT * EXCLUDE (case_id, realisation) FROM contenders ORDER BY case_id, leader_mw;
