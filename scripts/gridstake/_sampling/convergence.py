"""How the mean of a Gibbs chain settles. Only each chain's means are kept, never the chain."""

from collections.abc import Iterable

import polars as pl
from scipy import special

from gridstake._sampling.draw import seeded
from gridstake._sampling.study import Convergence, Sampling
from gridstake._series.tables import WEATHER

_VARIABLES = [column.name for column in WEATHER]


def chain_means(
    record: pl.DataFrame, sampling: Sampling, convergence: Convergence, seed: int, numbers: Iterable[int]
) -> pl.DataFrame:
    """The means of the chains in `numbers`, at each length that either table needs of them."""
    from gridstake._sampling.gibbs import Gibbs

    gibbs = Gibbs(record, sampling)
    rows = []
    for number in numbers:
        lengths = set(convergence.samples if number < convergence.at_realisations else ())
        lengths |= {convergence.at_samples} if number < max(convergence.realisations) else set()
        for samples in sorted(lengths):
            chain = gibbs.chain(seeded(seed, "gibbs", number), samples)
            rows.append((samples, number, *(chain[name].mean() for name in _VARIABLES)))
    return pl.DataFrame(rows, ["samples", "realisation", *_VARIABLES], orient="row")


def summarise(means: pl.DataFrame, record: pl.DataFrame, convergence: Convergence) -> pl.DataFrame:
    designs = [("samples", samples, convergence.at_realisations) for samples in sorted(convergence.samples)]
    designs += [("realisations", convergence.at_samples, count) for count in sorted(convergence.realisations)]
    rows = []
    for varied, samples, count in designs:
        chains = means.filter(pl.col("samples") == samples, pl.col("realisation") < count).sort("realisation")
        for name in _VARIABLES:
            drawn, truth = chains[name].to_numpy(), record[name].to_numpy().mean()
            rows.append(
                {
                    "varied": varied,
                    "samples": samples,
                    "realisations": count,
                    "variable": name,
                    "record_mean": truth,
                    "mean": drawn.mean(),
                    "sd_of_mean": drawn.std(ddof=1),
                    "confidence_width": 2 * special.stdtrit(count - 1, 0.975) * drawn.std(ddof=1) / count**0.5,
                    "largest_error": abs(drawn - truth).max() / truth if truth else None,
                }
            )
    return pl.DataFrame(rows)
