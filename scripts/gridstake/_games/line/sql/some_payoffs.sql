-- A few realisations of a chunk. Each is a row group, so the others are not read.
SET VARIABLE first = $first;
SET VARIABLE last = $last;

CREATE OR REPLACE VIEW payoffs AS
SELECT realisation, leader_mw, follower_mw, COLUMNS('_mwh$')
FROM stored_payoffs
WHERE realisation BETWEEN getvariable('first') AND getvariable('last');
