"""Whether a sampler ran long enough, and whether what it drew looks like the record."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import counted, warn
from gridstake._sampling.pair import variables

_LAGS = 49
_BINS = 40
_R_HAT_LIMIT = 1.01
_FEWEST_EFFECTIVE = 400
_FEWEST_REALISATIONS = 20


class Diagnostics(NamedTuple):
    summary: pl.DataFrame
    autocorrelation: pl.DataFrame
    distributions: pl.DataFrame


class Chains:
    """Running totals over the realisations of one variable, so that none need be kept."""

    def __init__(self, levels: Floats) -> None:
        self.levels = levels
        """The record's distinct values, which are all that a sampler can draw."""
        self.counts = np.zeros(len(levels))
        self._halves: list[tuple[float, float, int]] = []
        self._spectrum: Floats | None = None

    def add(self, chain: Floats) -> None:
        values, counts = np.unique(chain, return_counts=True)
        self.counts[np.searchsorted(self.levels, values)] += counts
        length = len(chain) // 2
        for half in (chain[:length], chain[len(chain) - length :]):
            if self._spectrum is None:
                # Block chains differ by a few missing hours, so leave room for longer ones.
                self._spectrum = np.zeros(2 ** math.ceil(math.log2(1.5 * length + _LAGS)) // 2 + 1)
            transform = np.fft.rfft(half - half.mean(), 2 * (len(self._spectrum) - 1))
            self._spectrum += (transform.real**2 + transform.imag**2) / length
            self._halves.append((half.mean(), half.var(ddof=1), length))

    def mixing(self) -> tuple[float | None, float | None, Floats]:
        """Split R-hat, effective samples per realisation, and autocorrelation by lag."""
        assert self._spectrum is not None
        means, variances, lengths = np.array(self._halves).T
        within, length = variances.mean(), lengths.mean()
        if not within > 1e-18:
            return None, None, np.full(_LAGS, np.nan)
        pooled = within * (length - 1) / length + means.var(ddof=1)
        unwrapped = int(min(lengths.min(), max(2 * (len(self._spectrum) - 1) - lengths.max(), 2)))
        covariance = np.fft.irfft(self._spectrum / len(means))[:unwrapped]
        correlation = 1 - (covariance[0] - covariance) / pooled
        # Geyer's rule: sum lags in pairs while the sums stay positive, never letting one rise.
        pairs = correlation[: unwrapped // 2 * 2].reshape(-1, 2).sum(axis=1)
        steps = 2 * np.minimum.accumulate(pairs).clip(min=0).sum() - 1
        return math.sqrt(pooled / within), 2 * length / max(steps, 0.1), correlation[:_LAGS]


def _record_autocorrelation(record: pl.DataFrame, variable: str) -> Floats:
    """Over pairs of hours that really are that far apart, whatever gaps lie between."""
    hour = ((record["time"] - record["time"][0]).dt.total_hours()).to_numpy()
    values = record[variable].to_numpy()
    centred, present = np.zeros((2, hour[-1] + 1 + _LAGS))
    centred[hour], present[hour] = values - values.mean(), 1
    size = hour[-1] + 1
    with np.errstate(invalid="ignore", divide="ignore"):
        means = [
            (centred[:size] * centred[lag : lag + size]).sum() / (present[:size] * present[lag : lag + size]).sum()
            for lag in range(_LAGS)
        ]
        return np.array(means) / (means[0] if np.ptp(values) else np.nan)


def _bin_edges(levels: Floats) -> Floats:
    """About _BINS bins, each a whole number of the record's steps wide where it has steps."""
    step = np.diff(levels).min() if len(levels) > 1 else 1.0
    width = step * max(1, round((levels[-1] - levels[0]) / step / _BINS))
    return np.asarray(levels[0] - step / 2 + width * np.arange((levels[-1] - levels[0] + step / 2) // width + 2))


def diagnose(record: pl.DataFrame, samplers: Mapping[str, Iterable[pl.DataFrame]]) -> Diagnostics:
    """Compare the realisations of each sampler with the record, and warn of a run that is too short."""
    names = variables(record)
    levels = {name: np.unique(record[name].to_numpy(), return_counts=True) for name in names}
    summary, lags, histograms = [], [], []
    for series, realisations in {"record": [record], **samplers}.items():
        chains = {name: Chains(levels[name][0]) for name in names}
        product, count = 0.0, 0
        for drawn in realisations:
            hours = {name: drawn[name].to_numpy() for name in names}
            for name in names:
                chains[name].add(hours[name])
            product += float((hours[names[0]] * hours[names[1]]).sum())
            count += 1

        rows: list[dict[str, Any]] = []
        for name, chain in chains.items():
            share = chain.counts / chain.counts.sum()
            mean = (share * chain.levels).sum()
            r_hat, effective, correlation = chain.mixing()
            if series == "record":
                r_hat, effective, correlation = None, None, _record_autocorrelation(record, name)
            key = {"series": series, "variable": name}
            rows.append(
                key
                | {
                    "mean": mean,
                    "sd": math.sqrt((share * (chain.levels - mean) ** 2).sum()),
                    "distance": np.abs(np.cumsum(share - levels[name][1] / record.height)).max(),
                    "split_r_hat": r_hat,
                    "effective_samples": effective,
                }
            )
            lags.append(pl.DataFrame(key | {"lag_hours": np.arange(len(correlation)), "autocorrelation": correlation}))
            shares, edges = np.histogram(chain.levels, _bin_edges(chain.levels), weights=share)
            histograms.append(pl.DataFrame(key | {"low": edges[:-1], "high": edges[1:], "share": shares}))

        leader, follower = rows[:2]
        covariance = product / chains[names[0]].counts.sum() - leader["mean"] * follower["mean"]
        sites = covariance / (leader["sd"] * follower["sd"]) if min(leader["sd"], follower["sd"]) > 1e-9 else None
        summary += [row | {"site_correlation": sites} for row in rows]
        _warn_if_short(series, count, pl.DataFrame(rows[:2]))
    return Diagnostics(pl.DataFrame(summary), pl.concat(lags).fill_nan(None), pl.concat(histograms))


def warn_if_few(realisations: int) -> None:
    if realisations < _FEWEST_REALISATIONS:
        warn(
            f"sampling.realisations: percentiles cannot be trusted from {counted(realisations, 'realisation')}. "
            f"Raise it to {_FEWEST_REALISATIONS} or more."
        )


def _warn_if_short(sampler: str, realisations: int, wind: pl.DataFrame) -> None:
    if sampler in ("gibbs", "blocks"):
        warn_if_few(realisations)
    # Real hours have no burn-in to outlast: when their halves differ, that is the weather.
    if sampler != "gibbs" or wind["split_r_hat"].null_count() == wind.height:
        return
    r_hat, effective = wind.select(pl.max("split_r_hat"), pl.min("effective_samples")).row(0)
    if r_hat > _R_HAT_LIMIT or effective < _FEWEST_EFFECTIVE:
        warn(
            f"gibbs: the chains are too short. Split R-hat is {r_hat:.3f} (it should be under {_R_HAT_LIMIT}) and each "
            f"is worth {effective:,.0f} independent hours (it should be {_FEWEST_EFFECTIVE} or more). Raise "
            "sampling.samples."
        )
