import numpy as np
import polars as pl
import pytest
from scipy import signal, stats

from gridstake import GridstakeWarning
from gridstake._sampling.diagnostics import Chains, diagnose
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from tests.records import example_record

VARIABLES = ["leader_wind_kn", "follower_wind_kn", "demand_mw"]


def mixing(chains):
    totals = Chains(np.unique(chains))
    for chain in chains:
        totals.add(chain)
    return totals.mixing()


def gibbs(count, samples):
    drawn = realisations(example_record(), Sampling(samples=samples), "gibbs", 1, range(count))
    return list(drawn)


def test_an_autoregression_has_its_known_autocorrelation_and_effective_size():
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(30, 6000)))
    r_hat, effective, correlation = mixing(chains)
    assert r_hat == pytest.approx(1, abs=0.005)
    assert effective == pytest.approx(6000 * 0.2 / 1.8, rel=0.1)
    assert correlation == pytest.approx(0.8 ** np.arange(len(correlation)), abs=0.02)


def test_split_r_hat_is_its_definition_and_sees_a_drift():
    chains = np.random.default_rng(2).normal(size=(4, 200)) + np.linspace(0, 3, 200)
    halves = chains.reshape(8, 100)
    within = halves.var(axis=1, ddof=1).mean()
    expected = np.sqrt((0.99 * within + halves.mean(axis=1).var(ddof=1)) / within)
    assert mixing(chains)[0] == pytest.approx(expected)
    assert expected > 1.1


@pytest.mark.filterwarnings("error")
def test_a_long_run_is_compared_with_the_record_and_not_warned_of():
    record, chains = example_record(), gibbs(20, 10_000)
    found = diagnose(record, {"gibbs": chains})
    leader, follower = (np.concatenate([chain[name] for chain in chains]) for name in VARIABLES[:2])
    row = found.summary.filter(series="gibbs", variable="leader_wind_kn")
    distance = stats.ks_2samp(leader, record["leader_wind_kn"], method="asymp").statistic
    expected = leader.mean(), leader.std(), distance, np.corrcoef(leader, follower)[0, 1]
    assert row["mean", "sd", "distance", "site_correlation"].row(0) == pytest.approx(expected)
    lag = found.autocorrelation.filter(series="gibbs", variable="leader_wind_kn", lag_hours=1)["autocorrelation"].item()
    assert lag == pytest.approx(expected[3] ** 2, abs=0.02)
    assert found.distributions.group_by("series", "variable").agg(pl.sum("share"))["share"].to_list() == pytest.approx(
        [1] * 6
    )


def test_the_records_autocorrelation_minds_its_gaps():
    whole, holed = (
        diagnose(record, {}).autocorrelation.filter(variable="leader_wind_kn", lag_hours=6)["autocorrelation"].item()
        for record in (example_record(), example_record().filter(pl.col("time").dt.hour() % 3 > 0))
    )
    assert holed == pytest.approx(whole, abs=0.005)


def test_a_short_run_is_warned_of():
    with pytest.warns(GridstakeWarning) as caught:
        diagnose(example_record(), {"gibbs": gibbs(3, 200)})
    assert "percentiles cannot be trusted" in str(caught[0].message)
    assert "chains are too short" in str(caught[1].message)


def test_a_constant_has_no_correlation():
    record = example_record().head(100).with_columns(pl.lit(0.0).alias(name) for name in VARIABLES)
    found = diagnose(record, {"historic": [record]})
    assert found.summary["site_correlation"].is_null().all()
    assert found.autocorrelation["autocorrelation"].is_null().all()
