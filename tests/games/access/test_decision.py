import re

import numpy as np
import polars as pl
import pytest
from scipy import stats

from gridstake._cli.ask import ask
from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.access.solve import decision, summary
from gridstake._report.words import amount
from gridstake._sampling.risk import better_year, outlook, usual_spread
from gridstake._workflow.plan import by_chapter
from tests.games.access.comparing import play, study_of
from tests.games.access.deciding import COSTS, FINANCE, PARTS, hybrid, plain_wind

RISK = {"price": 0.1, "capex": 0.05}
DEBT = {"debt": {"dscr": 1.5, "rate": 0.06, "years": 12}}
SAMPLING = {"samplers": ["blocks", "historic"], "realisations": 3, "years": 1}


@pytest.fixture(scope="module")
def wind(gb):
    return play(plain_wind(), **gb, finance=FINANCE | DEBT)


@pytest.fixture(scope="module")
def mixed(gb):
    return play(hybrid(), **gb, finance=FINANCE, risk=RISK, sampling=SAMPLING)


def figures(played):
    return {row["quantity"]: row for row in played.results.table("answers").filter(game="access").to_dicts()}


def npv(earning_mwh, outlay, opex, level=90):
    """On the terms of FINANCE, a year at a time."""
    total = -outlay
    for year in range(1, 26):
        ebitda = 1.02 ** (year - 1) * (level * earning_mwh - opex)
        total = total + (ebitda - 0.25 * (ebitda - (outlay / 20 if year <= 20 else 0))) / (1.06 * 1.02) ** year
    return total


def test_the_check_values_of_the_decision(wind):
    offered, firm = (wind["value"].filter(connection=name) for name in ("offered", "firm"))
    assert offered["earning_mwh"].round().to_list() == [22_482, 44_527, 65_174, 83_832, 100_500, 115_390]
    assert offered["npv"].round().to_list() == [2_083_196, 5_553_789, 7_841_793, 8_447_695, 7_369_060, 4_787_208]
    assert firm["npv"].round().to_list() == [2_083_196, 5_923_114, 9_763_033, 13_602_952, 17_442_870, 21_282_789]
    assert wind.answers.decision.startswith("Accept the connection, and build 40 MW for an NPV of £8.4m and a chance")
    assert figures(wind)["firm_worth"]["value"] == pytest.approx(21_282_789 - 8_447_695, abs=1)
    assert "the largest tried" in dict(wind.answers.findings)["A firm connection"]
    assert wind.results.run["warnings"] == []
    for mw, earning_mwh, price in offered["capacity_mw", "earning_mwh", "break_even_price"].rows():
        assert npv(earning_mwh, 2e6 + 1.3e6 * mw, 4e4 * mw, price) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("site", "limit", "catching", "perfect"),
    [("wind", {"limit_mw": 30}, 56_703, 557_836), ("solar", {"limit_mw": 20}, 138_545, 423_970)],
)
def test_the_check_values_of_the_battery_behind_a_limit_or_its_own_connection(gb, site, limit, catching, perfect):
    """Each generator has a constraint to itself, or else the same MW as its `export_mw`."""
    generators = [
        {"name": str(trades), "site": site, "capacity_mw": 50, "battery": {"mwh": 40, "mw": 20, "trades": trades}}
        for trades in (None, "perfect", "daily")
    ]
    constraints = [{"name": each["name"], "effects": {each["name"]: 1}} | limit for each in generators]
    generators.append(generators[1] | {"name": "own", "export_mw": limit["limit_mw"]})
    found = play({"generators": generators, "constraints": constraints, "rules": "lifo", "price_per_mwh": 80}, **gb)
    earned = 80 * found["outcomes"]["battery_earning_mwh"].to_numpy()
    assert earned[[0, 1, 3]].round().tolist() == [catching, perfect, perfect]
    assert 0.99 * perfect < earned[2] < earned[1]


def test_the_band_is_the_risk_method_on_each_years_npv(wind):
    def by_year(output):
        delivered = np.minimum(40 * output, 36 - 30 * output)
        earning = np.array([8760 * year.mean() for year in np.split(delivered * wind.hours.weight, [8784 - 24])])
        return npv(earning, 54e6, 1.6e6)

    output = wind.hours.output[0]
    seen, better = by_year(output), by_year(better_year(output, usual_spread(wind.time, output)))
    ahead = outlook(seen, 25, persistence=0.5, usual_sd=(better - seen).mean(), discount_rate=0.06)
    row = wind["value"].filter(connection="offered", capacity_mw=40).row(0, named=True)
    outcome = stats.t(ahead.degrees, row["npv"], ahead.scale)
    assert (row["npv_p10"], row["npv_p90"]) == pytest.approx(outcome.ppf([0.1, 0.9]))
    assert row["chance_of_loss"] == pytest.approx(outcome.cdf(0))


def test_price_capex_and_the_queue_join_the_band_as_a_simulation_has_them(mixed):
    design = {"capacity_mw": 40, "beside_mw": 60, "battery_mwh": 20, "place": 3, "access_rule": "lifo"}
    outlay, opex = 2e6 + 40 * 1.3e6 + 60 * 4.5e5 + 20 * 2.2e5, 40 * 4e4 + 60 * 1e4 + 20 * 5e3
    rng, outcomes = np.random.default_rng(1), []
    for (chance,), rows in mixed["years"].filter(**design).group_by("chance", maintain_order=True):
        record, actual, better = (
            rows.filter(weather=each)["earning_mwh"].to_numpy() for each in ("record", "actual", "better")
        )
        ahead = outlook(actual, 25, persistence=0.5, usual_sd=(better - actual).mean(), discount_rate=0.06)
        count = round(400_000 * chance)
        earning = record + ahead.scale * rng.standard_t(ahead.degrees, count) + record * rng.normal(0, 0.1, count)
        outcomes.append(npv(earning, outlay * rng.normal(1, 0.05, count), opex))
    pooled, row = np.concatenate(outcomes), mixed["value"].filter(**design, connection="offered").row(0, named=True)
    assert len(outcomes) == 2
    expected = [pooled.mean(), *np.quantile(pooled, [0.1, 0.9])]
    assert [row["npv"], row["npv_p10"], row["npv_p90"]] == pytest.approx(expected, abs=0.01 * pooled.std())
    assert row["chance_of_loss"] == pytest.approx((pooled < 0).mean(), abs=0.003)


def test_a_design_is_worth_what_the_study_rewritten_with_it_gives(mixed, gb):
    design = {"capacity_mw": 40, "beside_mw": 60, "battery_mwh": 20}
    mine = {"capacity_mw": 40, "beside": {"site": "solar", "capacity_mw": 60}}

    def delivered(built, **keys):
        access = hybrid(**mine) | {"candidate": None, "rules": "pro_rata"} | keys
        access["generators"] = [each for each in access["generators"] if built or each["name"] != "Park"]
        row = play(access, **gb)["outcomes"].filter(generator="Mine").row(0, named=True)
        return row["generated_mwh"] - row["curtailed_mwh"] + row["recovered_mwh"]

    rows = mixed["value"].filter(**design, access_rule="pro_rata", place=3)
    expected = [0.6 * delivered(True) + 0.4 * delivered(False), delivered(True, limit_mw=1000)]
    assert rows["delivered_mwh"].to_list() == pytest.approx(expected, rel=1e-9)
    assert mixed["value"].height == 2 * 2 * (4 * 3 * 2 * 2)


def test_a_design_has_one_number_wherever_it_appears(mixed):
    own = {"access_rule": "lifo", **mixed.access.offer()._asdict()}
    expected = mixed["designs"].filter(**own).row(0, named=True)
    for quantity, mean in mixed["risk"].filter(access_rule="lifo", queue="as_likely")["quantity", "mean"].rows():
        assert mean == pytest.approx(expected[quantity], rel=1e-12)
    value = mixed["value"].filter(**own, connection="offered").row(0, named=True)
    assert value["delivered_mwh"] == pytest.approx(expected["delivered_mwh"], rel=1e-12)
    assert figures(mixed)["asked_npv"]["value"] == value["npv"]

    share, findings = f"{expected['curtailed_share']:.1%}", dict(mixed.answers.findings)
    sampled = mixed["bands"].filter(sampler="blocks", access_rule="lifo", generator="Mine", quantity="curtailed_share")
    assert f"{sampled['mean'].item():.1%}" != share
    assert f"{share} of its output" in findings["Your design"]
    assert f"{share} of its output" in findings["Curtailment"]
    assert f"{share} at 30 MW" in findings["What would change it"]
    assert f"{share} at 10 MW" in findings["What would change it"]
    for table in ("losses_blocks", "losses_historic"):
        (row,) = (row for row in mixed.shown(table) if (row["Generator"], row["Rule"]) == ("Mine", "LIFO"))
        assert f"{float(row['Output cut (%)']):.1f}%" == share
    causes = [row["MWh cut from the candidate a year"] for row in mixed.shown("constraints") if row["Rule"] == "LIFO"]
    assert sum(float(mwh.replace(",", "")) for mwh in causes) == pytest.approx(expected["curtailed_mwh"], abs=1)


def test_the_best_design_is_chosen_in_the_candidates_own_place_and_each_part_is_judged(mixed):
    offered = mixed["value"].filter(access_rule="lifo", connection="offered")
    own_place, findings = offered.filter(place=3), dict(mixed.answers.findings)
    assert figures(mixed)["npv"]["value"] == own_place["npv"].max() < offered["npv"].max()
    for key, question in (("battery_mwh", "The battery"), ("beside_mw", "The second plant")):
        gain = own_place.filter(pl.col(key) > 0)["npv"].max() - own_place.filter(pl.col(key) == 0)["npv"].max()
        assert findings[question].startswith("It pays" if gain > 0 else "It does not pay")
        assert f"is worth {amount(abs(gain), '£')} " in findings[question]
    assert "cycles" in findings["Lost revenue"]
    assert any("wear" in each and "balancing services" in each for each in mixed.answers.left_out)
    assert [block["name"] for block in mixed.chapter.blocks if block.get("opens")] == ["value"]
    assert 3 <= sum(row["headline"] for row in figures(mixed).values()) <= 6


def test_the_accounts_are_those_of_the_best_design(wind):
    (returns,) = wind.results.table("finance_returns").to_dicts()
    best = wind["value"].filter(connection="offered", capacity_mw=40).row(0, named=True)
    assert (returns["game"], returns["player"]) == ("access", "Mine")
    for name in ("npv", "irr", "break_even_price", "outlay"):
        assert returns[name] == pytest.approx(best[name])
    assert 1 < returns["p90_cover"] < 1.5


def test_nothing_pays_or_the_best_design_is_at_the_edge(gb):
    poor = play(plain_wind() | {"price_per_mwh": 40}, **gb)
    assert poor.answers.decision.startswith(
        "Do not accept on these terms: no design pays, and even 10 MW has an NPV of -"
    )
    assert "before tax, over 25 years at 6% real" in poor.answers.premise
    assert (figures(poor)["firm_worth"]["value"], poor.warned("tried")) == (0, [])
    narrow = play(plain_wind(capacity_mw=[50, 60]), **gb, finance=FINANCE)
    assert "build 40 MW, at the edge of the sizes tried, for" in narrow.answers.decision
    assert narrow.warned("capacity_mw: the best design has 40, the smallest that was tried, so a smaller one may be")


def test_a_contract_pays_by_the_delivered_mwh_even_in_hours_with_no_price(gb):
    costs = COSTS | {"finance": {"contract": {"strike_per_mwh": 80}}}
    played = play(plain_wind(capacity_mw=None, costs=costs), **gb, finance=FINANCE)
    row = played["value"].row(0, named=True)
    assert row["npv"] == pytest.approx(npv(row["delivered_mwh"], 54e6, 1.6e6, 80))
    delivered = np.minimum(40 * played.hours.output[0], 36 - 30 * played.hours.output[0])
    share = delivered[played.hours.weight == 0].sum() / delivered.sum()
    assert any(f"negative price, which have {share:.1%} of the energy" in each for each in played.answers.left_out)


def test_a_change_of_money_reruns_no_hours(gb):
    def keys(access, **sections):
        tasks = by_chapter(study_of(access, **gb, **sections))["access"]
        return {task.key for task in tasks if task.stage not in (summary, decision)}

    changed = hybrid(price_per_mwh=70) | {"price_per_mwh": 60, "discount_rate": 0.1, "flow_error": 2}
    changed["candidate"]["costs"] = None
    assert keys(hybrid(), finance=FINANCE) == keys(changed, risk=RISK | {"persistence": 0, "energy": 0.1})
    assert keys(hybrid()) != keys(hybrid(export_mw=31))


def asked(played, *changes, csv=False):
    return ask(played.tables.folder, changes, csv=csv)


def test_ask_gives_what_a_run_of_the_changed_study_does(mixed, gb):
    changes = "price_per_mwh=100", "costs.battery.capex_per_kwh=60", "finance.tax.rate=0.1", "risk.price=0.2"
    access = hybrid() | {"price_per_mwh": 100}
    access["candidate"]["costs"] = COSTS | PARTS | {"battery": PARTS["battery"] | {"capex_per_kwh": 60}}
    finance = FINANCE | {"tax": FINANCE["tax"] | {"rate": 0.1}}
    rerun = play(access, **gb, finance=finance, risk=RISK | {"price": 0.2})
    rows = pl.read_csv(asked(mixed, *changes, csv=True).encode())
    assert rows.columns == rerun["value"].columns
    assert rows[:, 2:].to_numpy() == pytest.approx(rerun["value"][:, 2:].to_numpy())

    with pytest.warns(GridstakeWarning, match="the largest that was tried"):
        told = asked(mixed, *changes)
    assert told.endswith(f"As asked: {rerun.answers.decision}\n")
    cells = {label: rest for label, *rest in (re.split(r"  +", line) for line in told.splitlines())}
    for before, after in zip(*(each.answers.figures[:9] for each in (mixed, rerun)), strict=True):
        assert cells[after.label] == [each.worded + (each.range and f" ({each.range})") for each in (before, after)]


def test_ask_takes_a_price_curve_and_doubts_a_slip_of_unit(wind):
    flat, curve = (asked(wind, key, csv=True) for key in ("price_per_mwh=70", "finance.price_curve=[70]"))
    assert flat == curve != asked(wind, csv=True)
    with pytest.warns(GridstakeWarning, match="ask price_per_mwh: this is read as 0.09 per MWh"):
        assert "As asked: Do not accept" in asked(wind, "price_per_mwh=0.09")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("limit_mw=50", "ask limit_mw: stored energies cannot answer this"),
        ("candidate.capacity_mw=45", "ask candidate.capacity_mw: stored energies cannot"),
        ("capex_per_kw=900", "Write costs.capex_per_kw"),
        ("price=80", "ask price: stored energies cannot"),
        ("prise_per_mwh=80", "Did you mean 'price_per_mwh'"),
        ("costs.capex_per_kw=-1", "ask candidate.costs.capex_per_kw: this should be greater than or equal to 0"),
        ("discount_rate=6", "For 6%, write 0.06"),
        ("finance.life_years=10", "years is longer than the project's life of 10"),
        ("risk.price=20", "ask risk.price: this should be less than"),
        ("finance=3", "ask finance: this should be a section"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(wind, change, message):
    with pytest.raises(GridstakeError, match=message):
        asked(wind, change)
