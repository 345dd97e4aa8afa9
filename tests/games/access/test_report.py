import pytest

from gridstake._cli.ask import ask
from gridstake._core.errors import GridstakeError
from gridstake._report.render import render
from tests.games.access.comparing import check_study, play, series, wind


def alone(limit_mw):
    access = {
        "generators": [{"name": "alone", "capacity_mw": 5}],
        "limit_mw": limit_mw,
        "rules": "frr",
        "weibull": {"correlation": [0, 1], "methods": "copula"},
    }
    return play(access, sampling={"realisations": 1})


def opening(played):
    return [block["name"] for block in played.chapter.blocks if block.get("opens")]


def test_one_generator_one_rule_and_one_realisation_still_make_a_chapter():
    played = alone(0)
    assert played.answers.decision == "The generators lose 100.0% of their output."
    assert "1 realisation of synthetic Weibull wind (the copula, at a correlation of 1)" in played.answers.premise
    assert {(each.p10, each.p90) for each in played.answers.figures} == {(None, None)}
    drawn = render("access", played.chapter, synthetic=True)
    assert b"P10 to P90" not in drawn
    assert b"The effect of correlation" not in drawn
    with pytest.raises(GridstakeError, match="`ask` values a candidate on the record, and this study has none"):
        ask(played.tables.folder, ["price_per_mwh=50"], csv=False)


def test_a_limit_that_is_never_reached_costs_nothing():
    assert "no one is ever curtailed" in alone(9).answers.decision


def test_a_chart_that_cannot_hold_every_generator_says_so():
    generators = [{"name": f"g{place}", "capacity_mw": 1} for place in range(12)]
    played = play(
        {"generators": generators, "limit_mw": 5, "weibull": {"correlation": 1}}, sampling={"realisations": 2}
    )
    bars, lines = (played.block(name, "chart") for name in ("capacity_factor", "by_month"))
    assert all(f'"generator": "g{place}"' in bars["chart"].to_json(validate=False) for place in range(12))
    assert "generators, spread" not in bars["caption"]
    assert "It shows 8 of the 12 generators" in lines["caption"]
    assert opening(played) == ["capacity_factor"]
    last = played["bands"].filter(place=12, quantity="curtailed_share")["mean"]
    assert f"the last connected loses from {last.min():.1%} under" in played.answers.decision
    assert played.answers.decision.endswith(f"to {last.max():.1%} under LIFO.")


def test_the_record_is_shown_beside_its_realisations_and_demand_is_described(tmp_path):
    site, load = wind(tmp_path / "wind.csv", 8784), series(tmp_path / "load.csv", "load_mw", [3] * 8784)
    access = {
        "generators": [{"name": "roof", "capacity_mw": 0.0011, "wind": site}],
        "demand": load | {"peak_mw": 0.001},
        "rules": "lifo",
    }
    played = play(access, sampling={"samplers": ["historic", "blocks"], "realisations": 2, "samples": 10_950})
    assert "averaged by hour of day and season, scaled to a peak of 0.001 MW" in played.chapter.blocks[0]["text"]
    (drawn,), (history,) = map(played.shown, ("losses_blocks", "losses_historic"))
    lost = 8760 * (0.0011 * played.hours.output - 0.001).clip(0).mean()
    assert float(history["MWh cut a year"]) == pytest.approx(lost, rel=5e-3)
    assert "MWh, P10 to P90" not in history
    assert drawn["MWh, P10 to P90"].split() == [f"{lost:.3g}", "to", f"{lost:.3g}"]


@pytest.fixture(scope="module")
def uncosted(data, tmp_path_factory):
    sections = check_study(data, tmp_path_factory.mktemp("gb"))
    sections["access"]["generators"][1]["built"] = 0.5
    sections["access"]["candidate"] = {"generator": "C", "capacity_mw": 10, "battery_mwh": 0, "place": 1}
    return play(**sections)


def test_a_candidate_without_costs_opens_with_its_losses_and_their_bands(uncosted):
    found, findings = uncosted.answers, dict(uncosted.answers.findings)
    assert list(findings) == ["Curtailment", "Lost revenue", "What causes it", "When it falls", "What would change it"]
    risk = uncosted["risk"].filter(access_rule="lifo", queue="as_likely", years=10, quantity="curtailed_share")
    mean, low, high = risk["mean", "p10", "p90"].row(0)
    assert found.decision.startswith(f"Under LIFO, 'C' can expect {mean:.1%} of its output to be cut, and to lose £")
    assert f"{low:.1%} to {high:.1%} over 10 years" in findings["Curtailment"]
    assert "if the whole queue is built" in findings["Lost revenue"]
    assert "The chance of being built is 50% for 'B'" in found.premise
    assert any("not for `risk.energy` and `risk.price`" in each for each in found.left_out)
    assert any("add `candidate.costs`" in each for each in found.left_out)
    assert opening(uncosted) == ["risk"]


def test_other_designs_are_compared_with_the_headline_before_the_battery(uncosted):
    told, designs = dict(uncosted.answers.findings)["What would change it"], uncosted["designs"]
    own = designs.filter(access_rule="lifo", capacity_mw=25, battery_mwh=20, place=3).row(0, named=True)
    assert own["recovered_mwh"] > 0.05 * own["curtailed_mwh"]
    assert f"{own['curtailed_share']:.1%} at 25 MW" in told
    assert f"{own['curtailed_share']:.1%} of its output" in uncosted.answers.decision
    assert f"one of 20 MWh recovers {own['recovered_mwh']:,.0f} MWh more a year" in told
    drawn = uncosted.block("designs", "chart")["chart"].vconcat[0].hconcat[0].layer[0].data
    assert drawn.filter(rule="LIFO", capacity_mw=25)["curtailed_share"].item() == pytest.approx(
        100 * own["curtailed_share"], rel=1e-5
    )


def test_hours_of_lost_access_are_not_passed_off_as_those_of_an_offer(uncosted):
    (told,) = (block["text"] for block in uncosted.chapter.blocks if "DCUSA" in block.get("text", ""))
    assert "it is not the measure in a DCUSA Schedule 2D offer" in told
    assert "transmission boundary, whose cuts have no limit and no payment" in told
    assert "at least" not in told


def test_ask_reprices_a_candidate_without_costs_or_gives_it_some(uncosted):
    folder, stored = uncosted.tables.folder, uncosted.answers.figures[1]
    assert f"{stored.worded} ({stored.range})" in ask(folder, ["price_per_mwh=50"], csv=False)
    costs = ["costs.capex_per_kw=900", "costs.battery.capex_per_kwh=200"]
    with pytest.raises(GridstakeError, match="some designs have a `battery`, which would come free"):
        ask(folder, costs[:1], csv=False)
    assert ask(folder, costs, csv=True).startswith("access_rule,connection,capacity_mw")


@pytest.mark.parametrize(
    ("first", "more", "expected"),
    [
        ({}, {"candidate": {"generator": "b", "place": 1, "battery_mwh": 4}}, "There is no risk band"),
        ({"firm": True}, {"candidate": {"generator": "a", "capacity_mw": 2}}, "no constraint ever cuts the candidate"),
        ({"firm": True, "capacity_mw": 30}, {}, "'limit' stays overloaded in"),
        ({"built": 0}, {}, "The queue loses"),
    ],
)
def test_a_connection_on_weibull_wind_is_reported_whoever_is_cut(first, more, expected):
    generators = [{"name": "a", "capacity_mw": 3} | first, {"name": "b", "capacity_mw": 9}]
    access = {"generators": generators, "limit_mw": 6, "rules": "lifo", "weibull": {"correlation": 1}} | more
    played = play(access, sampling={"realisations": 2})
    assert expected in " ".join(text for _, text in played.answers.findings)
    assert len(opening(played)) == 1
