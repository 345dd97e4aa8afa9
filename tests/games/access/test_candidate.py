import numpy as np
import polars as pl
import pytest
from scipy import optimize

from gridstake._games.access.model.designs import possible_queues
from gridstake._sampling.risk import better_year, outlook, usual_spread
from tests.games.access.comparing import play, series

YEARS = (8784, 8760, 8760)
CONSTRAINTS = [
    {"name": "near", "limit_mw": 6, "effects": {"a": 0.5, "b": 1, "c": -0.1}, "exempt": "a"},
    {"name": "far", "limit_mw": 9},
]


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("sites")
    windiness = np.repeat([1.0, 1.4, 1.2], YEARS)
    return {n: {"output": series(folder / f"{n}.csv", "share", rng.random(sum(YEARS)) ** windiness)} for n in "abc"}


def keys(order="abc", **changes):
    generators = [{"name": name, "site": name, "capacity_mw": 6} | changes.get(name, {}) for name in order]
    return {"generators": generators, "constraints": CONSTRAINTS}


def test_each_design_equals_the_study_rewritten_with_it(sites):
    battery = {"mwh": 4, "mw": 1, "charge_efficiency": 0.8}
    candidate = {"generator": "b", "capacity_mw": 9, "battery_mwh": [0, 12], "place": [1, 3]}
    swept = play(keys(b={"battery": battery, "price_per_mwh": 50}) | {"candidate": candidate}, sites=sites)["candidate"]
    assert swept["capacity_mw", "battery_mwh", "place"].n_unique() == 2 * 3 * 3
    for mw, mwh, order in ((9, 12, "acb"), (6, 0, "bac"), (6, 4, "abc")):
        changed = {"capacity_mw": mw, "battery": battery | {"mwh": mwh, "mw": mwh / 4}, "price_per_mwh": 50}
        outcomes = play(keys(order, b=changed), sites=sites)["outcomes"].filter(generator="b")
        outcomes = outcomes.with_columns(delivered_mwh=pl.col("capacity_factor") * mw * 8760)
        outcomes = outcomes.with_columns(net_curtailed_share=1 - pl.col("delivered_mwh") / pl.col("generated_mwh"))
        rows = swept.filter(capacity_mw=mw, battery_mwh=mwh, battery_mw=mwh / 4, place=order.index("b") + 1)
        assert rows.height == 2 * 7
        for rule, quantity, mean in rows["access_rule", "quantity", "mean"].rows():
            assert mean == pytest.approx(outcomes.filter(access_rule=rule)[quantity].item()), quantity


def distribution(sites, order):
    """The risk method, applied by hand to the energy that c loses behind the generators in `order`."""
    played = play({"generators": keys(order)["generators"], "limit_mw": 5, "rules": "lifo"}, sites=sites)
    better = np.array([better_year(output, usual_spread(played.time, output)) for output in played.hours.output])

    def by_year(output):
        lost = (6 * output.sum(axis=0) - 5).clip(0, 6 * output[-1])
        return np.array([8760 * year.mean() for year in np.split(lost, np.cumsum(YEARS)[:-1])])

    seen = by_year(played.hours.output)
    return lambda years: outlook(seen, years, persistence=0.5, usual_sd=(by_year(better) - seen).mean())


def test_the_band_is_the_risk_methods_and_mixes_the_queues_by_their_chances(sites):
    generators = keys(b={"built": 0.7})["generators"]
    access = {"generators": generators, "limit_mw": 5, "rules": "lifo", "candidate": {"generator": "c"}}
    risk = play(access, sites=sites, risk={"years": [1, 5]})["risk"]
    with_b, without_b = distribution(sites, "abc"), distribution(sites, "ac")
    for years in (1, 5):
        full, short = with_b(years), without_b(years)
        everyone, likely = risk.filter(years=years, quantity="curtailed_mwh")["mean", "p10", "p50", "p90"].rows()
        assert everyone == pytest.approx([full.mean, *full.quantile([0.1, 0.5, 0.9])])

        def short_of(mwh, share, full=full, short=short):
            return 0.7 * full.chance_below(mwh) + 0.3 * short.chance_below(mwh) - share

        mixed = [optimize.brentq(short_of, 0, 1e5, (share,)) for share in (0.1, 0.5, 0.9)]
        assert likely == pytest.approx([0.7 * full.mean + 0.3 * short.mean, *mixed], rel=0.002)

    energy, revenue = (risk.filter(quantity=quantity) for quantity in ("curtailed_mwh", "lost_revenue"))
    assert revenue["p90"].to_numpy() == pytest.approx(74.3 * energy["p90"].to_numpy())
    priced = play(access, sites=sites, risk={"years": [1, 5], "price": 0.3})["risk"]
    assert (priced.filter(quantity="lost_revenue")["p90"] > 1.05 * revenue["p90"]).all()
    assert priced.filter(quantity="curtailed_mwh").equals(energy)
    biased = play(access, sites=sites, risk={"years": [1, 5], "energy": 0.1, "capex": 0.1})
    assert (biased["risk"].filter(quantity="curtailed_mwh")["p90"] > energy["p90"]).all()
    assert biased.warned("risk.capex: nothing in this study uses it")


def test_a_better_year_has_its_extra_energy_and_the_same_peak():
    output = 0.9 * np.random.default_rng(1).random(20_000) ** 2
    better = better_year(output, 0.1)
    assert (better.mean() / output.mean(), better.max()) == pytest.approx((1.1, output.max()), rel=1e-4)
    for steady in (np.zeros(9), np.ones(9)):
        assert np.array_equal(better_year(steady, 0.1), steady)


@pytest.mark.parametrize(("doubtful", "error"), [(4, 1e-12), (20, 0.02)])
def test_queues_are_built_as_often_as_their_chances_say(doubtful, error):
    chances = [1, 0, *np.linspace(0.1, 0.9, doubtful)]
    built, weights = zip(*possible_queues(chances, 1), strict=True)
    assert all(built[0])
    assert np.array(weights) @ np.array(built) == pytest.approx(chances, abs=error)


def test_part_of_a_year_gets_no_band(tmp_path):
    sites = {"c": {"output": series(tmp_path / "c.csv", "share", np.linspace(0, 1, 5000))}}
    candidate = {"generator": "c", "costs": {"capex_per_kw": 1300}}
    found = play({"generators": keys("c")["generators"], "limit_mw": 3, "candidate": candidate}, sites=sites)
    assert found["risk"].is_empty()
    assert found.warned("no whole year")
    assert found["value"]["npv", "npv_p10", "chance_of_loss"].null_count().row(0) == (0, 8, 8)
    assert "chance" not in found.answers.decision
    assert found.block("value", "chart")["opens"]
