"""The paper's findings, on its three generators and its Weibull wind, with the E82's power curve."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

from gridstake._games.access.drawn import LOSSES
from gridstake._games.access.study import Access
from tests.games.access.comparing import on_weibull, summarised, weathers

PAPER = Access(weibull={"correlation": [0, 0.25, 0.5, 0.75, 1], "methods": ["mixture", "copula"]})
both_methods = pytest.mark.parametrize("method", PAPER.weibull.methods)


@pytest.fixture(scope="module")
def found():
    return summarised(PAPER, *(on_weibull(PAPER, method, range(12)) for method in PAPER.weibull.methods))


def by_rule(found, quantity, correlation=1, method="mixture"):
    rows = found["fairness_bands"].filter(sampler=method, correlation=correlation, quantity=quantity)
    return dict(rows["access_rule", "mean"].rows())


def shares(found, rule, sampler="mixture"):
    rows = found["bands"].filter(sampler=sampler, correlation=1, access_rule=rule, quantity="curtailed_share")
    return rows["mean"].to_numpy()


@both_methods
@pytest.mark.parametrize("correlation", PAPER.weibull.correlation)
def test_lifo_is_least_fair_and_pro_rata_has_most_events(found, method, correlation):
    variance = by_rule(found, "capacity_factor_variance", correlation, method)
    assert variance["lifo"] > variance["rota"] > max(variance["frr"], variance["pro_rata"])
    events = by_rule(found, "events_per_generator", correlation, method)
    assert max(events, key=events.get) == "pro_rata"


def test_pro_rata_is_exactly_fair_at_full_correlation(found):
    assert found["fairness"].filter(correlation=1, access_rule="pro_rata")["capacity_factor_variance"].max() < 1e-28


def test_frr_is_nearly_as_fair_with_far_fewer_events_and_rota_has_about_as_few(found):
    variance, events = by_rule(found, "capacity_factor_variance"), by_rule(found, "events_per_generator")
    assert variance["frr"] < 1e-4 * variance["rota"]
    assert events["frr"] < 0.8 * events["pro_rata"]
    assert events["rota"] == pytest.approx(events["frr"], rel=0.05)


def test_rota_hurts_small_generators(found):
    large, *small = shares(found, "rota")
    assert min(small) > shares(found, "pro_rata").max() > large


@both_methods
def test_curtailment_rises_with_correlation(found, method):
    rows = found["fairness_bands"].filter(sampler=method, access_rule="lifo", quantity="curtailed_mwh")
    assert (np.diff(rows["mean"]) > 0).all()


def test_the_third_generator_loses_76_percent_under_lifo_where_the_paper_has_67(found):
    assert shares(found, "lifo")[2] == pytest.approx(0.76, abs=0.01)


@pytest.mark.parametrize("years", [1, 5, 25])
def test_frr_converges_to_pro_rata_at_full_correlation(years):
    """However long the run, no one is more than a quota or two from its Pro Rata loss."""
    access = Access(weibull={"correlation": 1, "years": years}, rules=["pro_rata", "frr"])
    lost = on_weibull(access, "mixture", range(2))[LOSSES]
    pro_rata, frr = (lost.filter(access_rule=rule)["curtailed_mwh"].to_numpy() for rule in access.rules)
    assert (np.abs(frr - pro_rata) * years <= 2 * np.tile([7, 2, 3], 2)).all()
    assert pro_rata.min() > 1000


@pytest.mark.parametrize("years", [1, 10])
def test_frr_spares_the_last_of_a_long_queue_however_long_it_runs(years):
    """The paper claims convergence in general. But quotas can be renewed faster than the last can spend its own."""
    ten = [{"name": place, "capacity_mw": 1} for place in range(10)]
    access = Access(generators=ten, limit_mw=2, weibull={"correlation": 1, "years": years}, rules=["pro_rata", "frr"])
    last = on_weibull(access, "mixture", [0])[LOSSES].filter(place=10)
    assert (last["curtailed_mwh"] / last["generated_mwh"]).to_list() == pytest.approx([0.67, 0.62], abs=0.005)


def test_the_mixture_narrows_the_wind_and_misses_its_correlation_by_what_theory_says(found):
    sd = stats.weibull_min(1.8, scale=9).std()
    for row in found["winds"].filter(pl.col("place") > 1, sampler="mixture").iter_rows(named=True):
        weight = math.acos(1 - 2 * row["correlation"]) / math.pi
        narrowing = math.hypot(weight, 1 - weight)
        assert row["sd_wind_ms"] == pytest.approx(narrowing * sd, rel=0.01)
        assert row["correlation_reached"] == pytest.approx(weight / narrowing, abs=0.01)


def test_the_copula_keeps_the_weibull_shape_and_nearly_reaches_its_correlation():
    for weather in weathers(PAPER, "copula", [0]):
        assert stats.kstest(weather.hours.wind_ms[2], stats.weibull_min(1.8, scale=9).cdf).pvalue > 0.001
        assert np.corrcoef(weather.hours.wind_ms)[np.triu_indices(3, 1)] == pytest.approx(weather.correlation, abs=0.04)
