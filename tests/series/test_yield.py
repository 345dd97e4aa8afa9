"""From gross to net: the farm's curve, wakes and other losses, and what is said of them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from windpowerlib import power_curves

from gridstake import GridstakeError, solve
from gridstake._cli.new import new_study
from gridstake._games.line.kernels import FEW_PAIRS
from gridstake._report.chapters import net_yield
from gridstake._sampling.tables import SITE_RISK
from gridstake._series import stages
from gridstake._series.output.wind import farm_output, hub_knots, output
from gridstake._series.study.turbine import Turbine
from gridstake._series.tables import CALIBRATION, YIELD
from gridstake._workflow.doubts import left_out
from gridstake._workflow.study import Study
from tests.records import MACHRIHANISH, example_record
from tests.series.farms import KNOT, LOSSES, assembled, hours_file, mast, said
from tests.workflow.running import solved

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
TABLE = ((3, 0), (5, 200), (8, 1100), (11, 2700), (13, 3000), (25, 3000))


@pytest.fixture(scope="module")
def winds(tmp_path_factory):
    """Two years of the example's whole knots, by role."""
    folder, hours = tmp_path_factory.mktemp("winds"), example_record().head(2 * 8760)
    return {
        role: hours_file(folder / f"{role}.csv", "speed_kn", hours[f"{role}_wind_kn"]) | {"height_m": 10}
        for role in ("leader", "follower")
    }


def test_the_check_values_of_the_mast(data):
    site = {"wind": mast(data) | {"farm_spread": 0.1}, "losses": LOSSES, "resolution_kn": 0.01, "max_gap_hours": 0}
    flat = site | {"wind": mast(data), "losses": {"all": 1 - 0.92 * 0.97 * 0.98}}
    farms = assembled({"hill": site, "flat": flat}, hub_height_m=80, curve="e82").farms
    steps = {name: pytest.approx(found, abs=5e-5) for name, *found in farms["hill"].steps}
    assert list(steps) == ["gross", "farm_spread", "wakes", "availability", "electrical", "net"]
    assert steps["gross"] == [0.3979, 0.1497]
    assert steps["farm_spread"] == [0.3954, 0.1370]
    assert steps["wakes"] == [0.3638, 0.1259]
    assert steps["net"] == [0.3458, 0.1038]
    assert farms["hill"].hours["value"].mean() == pytest.approx(0.3458, abs=5e-5)
    assert farms["flat"].steps[-1][1:] == pytest.approx((0.3480, 0.0862), abs=5e-5)


@pytest.mark.parametrize("spread", [0.06, 0.1])
def test_the_farms_curve_is_that_of_windpowerlib(spread):
    speeds = np.arange(32.0)
    share = np.interp(speeds, *np.array(TABLE).T, right=0) / 3000
    theirs = power_curves.smooth_power_curve(
        pd.Series(speeds),
        pd.Series(share),
        block_width=0.1,
        wind_speed_range=100 * spread,
        standard_deviation_method="turbulence_intensity",
        turbulence_intensity=spread,
    )["value"].to_numpy()[:32]
    ours = farm_output(speeds / KNOT, tuple(zip(speeds, share, strict=True)), spread)
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert np.abs(ours - share).max() > 0.3


@given(st.floats(0, 70), st.floats(0.01, 0.3), st.sampled_from(["sigmoid", TABLE]))
def test_the_farms_curve_is_the_mean_over_its_turbines(hub_kn, spread, curve):
    z = np.linspace(-6, 6, 24_001)
    plain = integrate.trapezoid(output(np.maximum(hub_kn * (1 + spread * z), 0), curve) * stats.norm.pdf(z), z)
    near_cut_out = curve == TABLE and hub_kn * (1 + 4 * spread) > 25 / KNOT
    assert farm_output(np.array(hub_kn), curve, spread) == pytest.approx(plain, abs=0.01 if near_cut_out else 1e-4)


@pytest.mark.parametrize(("curve", "wakes"), [("sigmoid", 0.08), ("e82", 0.2), ("e82", 0)])
def test_each_hour_is_as_if_worked_out_by_itself(winds, curve, wakes):
    site = {"wind": winds["leader"] | {"mean_speed_ms": 8}, "losses": {"icing": 0.04, "wakes": wakes}}
    hours = assembled({"a": site}, curve=curve).farms["a"].hours
    hub = hub_knots(example_record()["leader_wind_kn"].head(hours.height).to_numpy(), 10, Turbine())
    hub *= 8 / KNOT / hub.mean()
    wanted = (1 - wakes) * output(hub, curve).mean()
    slowing = optimize.brentq(lambda factor: output(factor * hub, curve).mean() - wanted, 0.5, 1)
    assert hours["value"].to_numpy() == pytest.approx(0.96 * output(slowing * hub, curve), abs=1e-8)
    assert hub_knots(hours["wind_kn"].to_numpy(), 10, Turbine()) == pytest.approx(hub)


def test_whole_knots_stay_few_enough_for_the_fast_kernel(winds):
    keys = {"farm_spread": 0.1, "mean_speed_ms": 8.3}
    sites = {role: {"wind": wind | keys, "losses": LOSSES} for role, wind in winds.items()}
    sites["leader"]["wind"]["long_term"] = winds["follower"]
    outputs = pl.DataFrame({role: farm.hours["value"] for role, farm in assembled(sites).farms.items()})
    assert outputs["follower"].n_unique() == example_record()["follower_wind_kn"].head(2 * 8760).n_unique()
    assert outputs.n_unique() < FEW_PAIRS


@pytest.mark.parametrize(("factor", "capacity_factor"), [(1.02, 0.5121), (0.97, 0.4815)])
def test_rounding_does_not_undo_a_stated_mean_speed(data, factor, capacity_factor):
    path = data / "wind-csv" / MACHRIHANISH
    mean_ms = factor * KNOT * hub_knots(pl.read_csv(path)["machrihanish_kn"].mean(), 10, Turbine())
    site = {"wind": {"files": str(path), "column": "machrihanish_kn", "mean_speed_ms": mean_ms}}
    assert assembled({"a": site}).farms["a"].hours["value"].mean() == pytest.approx(capacity_factor, abs=1e-4)


@pytest.mark.parametrize("resolution_kn", [0.1, 1, 5])
def test_a_stated_mean_speed_holds_after_the_long_term_and_any_rounding(winds, resolution_kn):
    wind = winds["leader"] | {"long_term": winds["follower"], "mean_speed_ms": 8.5}
    found = assembled({"a": {"wind": wind, "resolution_kn": resolution_kn}}).farms["a"]
    assert [step[0] for step in found.steps] == ["gross", "long_term", "mean_speed_ms", "net"]
    assert KNOT * hub_knots(found.hours["wind_kn"].mean(), 10, Turbine()) == pytest.approx(8.5)


def test_losses_multiply_the_output_of_any_site(tmp_path):
    site = {"output": hours_file(tmp_path / "a.csv", "share", [0, 0.5, 1]), "losses": {"a": 0.1, "b": 0.2}}
    found = assembled({"a": site}).farms["a"]
    assert found.hours["value"].to_list() == pytest.approx([0, 0.36, 0.72])
    assert [step[1] for step in found.steps] == pytest.approx([0.5, 0.45, 0.36, 0.36])


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"losses": {"wakes": 8}}, "sites.a.losses.wakes: 8 would be 800%. For 8%, write 0.08. .* not a percentage"),
        ({"losses": {"icing": "0.5%"}}, "losses.icing: For 0.5%, write 0.005"),
        ({"losses": {"electrical": 1}}, "losses.electrical: 1 would be 100%"),
        ({"losses": {"availability": 0.97}}, "availability: 0.97 looks like the share that is kept.* 0.03"),
        ({"losses": {"net": 0.1}}, "losses.net: the yield has a step of this name"),
        ({"wind": {"files": "example", "farm_spread": 10}}, "farm_spread: 10 would be 1,000%"),
        ({"wind": None, "solar": {"files": "example", "losses": 14}}, "solar.losses: 14 would be 1,400%"),
        ({"wind": None, "solar": {"files": "example"}, "losses": {"wakes": 0.1}}, "only a `wind` site"),
        ({"losses": 0.1}, "sites.a.losses"),
    ],
)
def test_a_loss_in_the_wrong_form_is_named(site, message):
    with pytest.raises(GridstakeError, match=message):
        solve({"sites": {"a": {"wind": {"files": "example"}} | site}})


@pytest.mark.parametrize(
    ("losses", "message"),
    [({"Wake loss": 0.08}, "taken as a flat cut"), ({"curtailment": 0.05}, "work out the grid's curtailment")],
)
def test_a_loss_that_would_mislead_is_doubted(winds, losses, message):
    assert message in said({"a": {"wind": winds["leader"], "losses": losses}})
    assert said({"a": {"wind": winds["leader"], "losses": LOSSES}}) == ""


def test_the_first_screen_says_where_the_yield_is_gross():
    def told(**sites):
        study = Study(name="a", sites=sites, demand={"flat_mw": 9}, line={"leader_site": "a", "follower_site": "b"})
        return " ".join(left_out(study, study.line))

    gross, sun = {"wind": {"files": "example"}}, {"solar": {"files": "example"}}
    net = gross | {"losses": LOSSES}
    assert "The yield is gross, with no wakes" in told(a=gross, b=gross)
    assert "The yield is gross at b," in told(a=net, b=gross)
    assert "gross" not in told(a=net, b=sun, unused=gross)
    metered = told(a=net, b={"wind": {"files": "example", "metered": {"files": "example"}}})
    assert "gross" not in metered
    assert "outage in the meter of b is carried over" in metered


@pytest.fixture(scope="module")
def results(winds, tmp_path_factory):
    share = 0.9 * output(1.3 * example_record()["leader_wind_kn"].head(8760).to_numpy(), "e82")
    meter = hours_file(tmp_path_factory.mktemp("meter") / "a.csv", "export_mw", 12 * share) | {"rated_mw": 12}
    hill = winds["leader"] | {"farm_spread": 0.1, "long_term": winds["follower"]}
    sites = {
        "hill <b>": {"wind": hill, "losses": LOSSES | {"bats": 0.5}},
        "standing": {"wind": winds["leader"] | {"metered": meter}},
        "bare": {"wind": winds["follower"]},
    }
    return solved({"sites": sites, "risk": {"energy": 0.06}})


def test_the_tables_of_a_study_agree_with_its_record(results):
    record = results.table("record")
    means = dict(record.filter(quantity="output").group_by("series").agg(pl.mean("value")).rows())
    net = results.sql("SELECT site, capacity_factor FROM yield WHERE step = 'net'")
    assert dict(net.rows()) == pytest.approx(means)
    assert results.table("calibration")["site", "method"].rows() == [("hill <b>", "long_term"), ("standing", "metered")]
    wide = record.pivot("quantity", index=["series", "time"], values="value")
    curves = wide.join(results.table("power_curves"), left_on=["series", "wind_kn"], right_on=["site", "wind_kn"])
    assert curves.unique(["series", "time"]).height == wide.height
    assert curves["output"].to_numpy() == pytest.approx(curves["output_right"].to_numpy())


def test_a_companion_is_accounted_for_and_stays_out_of_the_record(results):
    kinds = dict(results.table("series")["series", "kind"].rows())
    assert (kinds["hill <b>.long_term"], kinds["standing.metered"]) == ("long_term", "metered")
    assert results.table("quality").filter(source="standing.metered")["hours_observed"].sum() == 8760
    assert set(results.table("record")["series"]) == {"hill <b>", "standing", "bare"}


def test_a_large_loss_may_be_a_slip(results):
    assert "losses: this is read as 50%. Give a fraction, such as 0.005" in " ".join(results.run["warnings"])


def test_the_report_draws_a_waterfall_for_each_site_that_has_steps(results):
    assert [name for name in results.charts if "waterfall" in name] == [f"net_yield/waterfall_{n}" for n in (1, 2)]
    drawn = results.chart("net_yield/waterfall_1").data
    steps = results.table("yield").filter(site="hill <b>")
    assert drawn["after"].to_list() == pytest.approx(100 * steps["capacity_factor"].to_numpy(), rel=1e-5)


def test_the_chapter_gives_a_lenders_figures_and_the_held_out_errors(results):
    stored = {table.name: results.table(table.name) for table in (YIELD, CALIBRATION, SITE_RISK)}
    tables = SimpleNamespace(has=lambda table: table.name in stored, read=lambda table: stored[table.name])
    study = Study(**results.run["study"])
    shown = {block["name"]: block for block in net_yield.chapter(tables, study).blocks if block["kind"] == "table"}
    exceedance = pl.read_csv(shown["exceedance"]["csv"].encode())
    assert exceedance["P50", "P90", "P99"].to_numpy() == pytest.approx(
        8760 * stored["risk_sites"]["p50", "p10", "p01"].to_numpy(), abs=0.5
    )
    errors = pl.read_csv(shown["calibration"]["csv"].encode())["Energy error (%)"]
    assert errors.to_numpy() == pytest.approx(100 * stored["calibration"]["energy_error"].to_numpy(), abs=0.05)
    assert net_yield.answers(tables, study).left_out[0].startswith("The yield is gross at bare")


@pytest.mark.parametrize("game", ["line", "access", "entry", "storage"])
@pytest.mark.parametrize("at", [None, "55,-5"])
def test_starters_state_their_losses_and_draw_years_evenly(tmp_path, game, at):
    new_study(tmp_path, game, at, "open_meteo", None)
    text = (tmp_path / "study.yaml").read_text()
    study = Study(**yaml.safe_load(text))
    winds = [site for site in study.sites.values() if site.wind]
    assert winds
    assert all(
        site.losses["wakes"] and site.wind.farm_spread and bool(site.wind.download) == bool(at) for site in winds
    )
    assert "replace them with your own" in text
    assert study.sampling.evenly


def test_a_net_yield_gets_its_p90_without_a_risk_section(winds):
    found = solved({"sites": {"a": {"wind": winds["leader"], "losses": LOSSES}}}).table("risk_sites")
    assert found["years"].to_list() == [1, 10]
    assert found.select((pl.col("p01") < pl.col("p10")) & (pl.col("p10") < pl.col("p50"))).to_series().all()


def test_a_change_of_losses_reads_no_file_again(winds):
    def reading(**keys):
        wind = winds["leader"] | {"long_term": winds["follower"], "farm_spread": keys.pop("farm_spread")}
        feeds = Study(name="a", sites={"a": {"wind": wind, **keys}}).feeds()
        return [task.key for task in stages.solve(feeds, ["a"], [])]

    *before, record = reading(farm_spread=0)
    *after, changed = reading(farm_spread=0.1, losses=LOSSES)
    assert (len(before), before) == (2, after)
    assert record != changed
