import polars as pl

from gridstake._sampling.basis import Pair
from gridstake._sampling.wind_tables import wind_tables
from gridstake._series.assemble import assemble
from gridstake._series.ingest import readings
from gridstake._series.record import Record
from gridstake._series.study import Feed, Uses
from gridstake._series.tables import ALL_QUALITY, QUALITY, RECORD, SERIES
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    given, params = snakemake.input, snakemake.params
    feeds = [Feed.model_validate_json(feed) for feed in params.feeds]
    read = readings(*map(step.read, (given.hours, given.rows, given.facts)))
    found = assemble(feeds, read, [Uses.model_validate_json(uses) for uses in params.uses])
    with step.writer(RECORD, snakemake.output.record) as append:
        for rows in found.rows:
            append(rows)

    shared, pair = feeds[: params.shared], params.pair and Pair.model_validate_json(params.pair)
    tables = {SERIES: found.series, ALL_QUALITY: found.quality}
    if shared:
        tables[QUALITY] = found.quality.filter(pl.col("source").is_in([feed.name for feed in shared]))
    tables |= wind_tables(Record(snakemake.output.record), [feed for feed in shared if feed.wind], found.series, pair)
    step.save(tables.items())
