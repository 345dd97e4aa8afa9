import pytest

from gridstake._core.errors import GridstakeError
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.doubts import doubts
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import load_study, versions_of

SITES = "sites: {hill: {output: {files: example}}, 'access: demand': {output: {files: example}}}"
ONE = "generators: [{name: Mine, capacity_mw: 1, site: hill}]"
SEASONS = "seasons: {cold: [12, 1, 2], warm: [3, 4, 5, 6, 7, 8, 9, 10, 11]}"


def behind(constraint, more=""):
    return "{" + ONE + ", constraints: [{name: Feeder, " + constraint + "}], " + more + "}"


def mine(keys, candidate=""):
    return (
        "{limit_mw: 1, " + ONE.replace("hill", f"hill, {keys}") + ", candidate: {generator: Mine, " + candidate + "}}"
    )


@pytest.mark.parametrize(("effect", "rules"), [(1, 4), (0.5, 2)])
def test_unstated_rules_are_those_that_can_serve(tmp_path, effect, rules):
    (tmp_path / "study.yaml").write_text(f"access: {behind(f'limit_mw: 1, effects: {{Mine: {effect}}}')}\n{SITES}")
    assert len(load_study(tmp_path / "study.yaml").access.rules) == rules


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("{}", "access: there is no wind.* `weibull: {}`"),
        ("{weibull: {}, generators: []}", "generators: the list is empty"),
        ("{weibull: {}, generators: [{name: a, capacity_mw: 1}]}", "nothing limits the generators"),
        ("{weibull: {}, limit_mw: 3, demand: {files: example}}", "limit_mw: `demand` sets the limit too"),
        ("{weibull: {}, demand: {files: load.csv}}", "demand: its size is not given. Add `peak_mw: null`"),
        ("{weibull: {correlation: [0, 80]}}", "correlation: 80 is above 1"),
        ("{weibull: {years: 2}, demand: {files: example, shape: hourly}}", "hourly demand sets the length"),
        ("{weibull: {}, rules: [fifo]}", r"rules\[0\]: this should be 'lifo'"),
        ("{limit_mw: 1, generators: [{name: a, capacity_mw: 1}, {name: a, capacity_mw: 2}]}", "'a' is given twice"),
        ("{limit_mw: 1, generators: [{name: a, capacity_mw: 0}]}", "capacity_mw: this should be greater than 0"),
        (
            "{limit_mw: 1, generators: [{name: a, capacity_mw: 1, wind: {files: a.csv}}, {name: b, capacity_mw: 1}]}",
            "'b' has no `wind`",
        ),
        (
            "{limit_mw: 1, generators: [{name: a, capacity_mw: 1, site: hil}]}",
            r"generators\[0\].site: no section defines a site named 'hil'. Did you mean 'hill'",
        ),
        ("{limit_mw: 1, generators: [{name: a, capacity_mw: 1, site: hill, wind: {files: a}}]}", "site: `wind` gives"),
        ("{weibull: {}, " + ONE + ", limit_mw: 1}", "weibull: this draws wind, and 'Mine' is not at a wind site"),
        ("{weibull: {}, price_per_mwh: null}", "price_per_mwh: the study has no `price`"),
        ("{weibull: {}, demand: {files: example, peak_mw: 1}}", "keeps the name 'access: demand'"),
        (behind("limit_mw: 1", "limit_mw: 1"), "limit_mw: `constraints` sets the limit too"),
        (behind("limit_mw: 1, effects: {Mien: 1}"), r"constraints\[0\].effects: .* 'Mien'. .*Mine"),
        (behind("limit_mw: 1, exempt: Yours"), r"constraints\[0\].exempt: there is no generator named 'Yours'"),
        (behind("limit_mw: {all: 1}"), "limit_mw: a limit by season needs `seasons`"),
        (behind("limit_mw: {cold: 1, hot: 1}", SEASONS), "limit_mw: `seasons` has none named 'hot'"),
        (behind("limit_mw: 1, reverse_limit_mw: {cold: 1}", SEASONS), "reverse_limit_mw: there is no limit for 'warm'"),
        (behind("limit_mw: 100, reverse_limit_mw: -60"), "reverse_limit_mw: .* Remove its minus sign"),
        (behind("limit_mw: 1", SEASONS.replace("3, ", "")), "seasons: month 3, March, is in no season"),
        (behind("limit_mw: 1", SEASONS.replace("3, ", "2, 3, ")), "month 2, February, is in 'cold' and 'warm'"),
        (behind("limit_mw: 1, effects: {Mine: 0.5}", "rules: [lifo, frr]"), "rules: `frr` needs a single constraint"),
        (behind("limit_mw: 1", "candidate: {generator: Min}"), "candidate.generator: there is no generator"),
        (behind("limit_mw: 1", "candidate: {generator: Mine, place: 2}"), "place: 2 is past the end of the queue"),
        (behind("limit_mw: 1", "candidate: {generator: Mine, place: 0.5}"), "place: 0.5 is not a place"),
        (behind("limit_mw: 1", "candidate: {generator: Mine, capacity_mw: 0}"), "capacity_mw: a plant of 0 MW"),
        (behind("limit_mw: 1", "costs: {capex_per_kw: 1}"), "access.costs: costs belong to a candidate"),
        (mine("costs: {capex_per_kw: 1}"), r"generators\[0\].costs: costs belong to a candidate"),
        (behind("limit_mw: 1", "candidate: {costs: {capex_per_kw: 1}}"), "candidate.costs: these need a candidate"),
        ("{weibull: {}, candidate: {generator: third, costs: {capex_per_kw: 1}}}", "costs: .* not Weibull wind"),
        (mine("battery: {mwh: 2, mw: 1, trades: daily}"), "battery.trades: .* only trade on hourly prices. Add `price"),
        (mine("battery: {mwh: 2, mw: 1, trades: true}"), "battery.trades: this should be 'daily' or 'perfect'"),
        (mine("beside: {site: hil, capacity_mw: 1}"), r"beside.site: no section defines a site named 'hil'"),
        (mine("export_mw: 0"), "export_mw: this should be greater than 0"),
        (mine("firm: false", "beside_mw: [0, 5]"), "beside_mw: 'Mine' has no second plant to resize"),
        (mine("firm: false", "battery_mwh: 5, costs: {capex_per_kw: 1}"), "costs: .* `battery`, which would come free"),
        (
            mine("firm: false", "costs: {capex_per_kw: 1, finance: {contract: {strike_per_mwh: 80, years: 30}}}"),
            "contract.years: 30 years is longer than the project's life of 25",
        ),
        (
            behind("limit_mw: 1", "candidate: {generator: Mine, battery_mwh: {min: 0, max: 600, step: 1}}"),
            "601 designs; the limit is 500",
        ),
    ],
)
def test_a_mistaken_section_is_refused_with_its_place_and_cure(tmp_path, section, message):
    (tmp_path / "study.yaml").write_text(f"access: {section}\n{SITES}")
    with pytest.raises(GridstakeError, match=f"study.yaml, line 1, .*{message}"):
        load_study(tmp_path / "study.yaml")


def versions(access, generators=({},), **sections):
    """Generators of 25 MW, with any changes, behind 30 MW."""
    queue = [{"name": f"g{place}", "site": "hill", "capacity_mw": 25} | each for place, each in enumerate(generators)]
    shared = {"name": "s", "sites": {"hill": {"output": {"files": "example"}}}, "price": {"files": "example"}}
    limit = {} if "constraints" in access else {"limit_mw": 30}
    return versions_of(shared | {"access": {"generators": queue} | limit | access} | sections, "study")


def costing(**costs):
    return {"candidate": {"generator": "g0", "costs": {"capex_per_kw": 1300} | costs}}


@pytest.mark.parametrize(
    ("access", "generators", "expected"),
    [
        ({"constraints": [{"name": "c", "limit_mw": 30, "effects": {"g0": 60}}]}, [{}], "constraints[0].effects: this"),
        (
            {"price_per_mwh": 0.074},
            [{}],
            "access.price_per_mwh: this is read as 0.074 per MWh, beside the price series",
        ),
        ({"price_per_mwh": 7430}, [{}], "access.price_per_mwh: this is read as 7,430 per MWh"),
        ({}, [{"price_per_mwh": 0.074}], "generators[0].price_per_mwh: this is read as"),
        ({}, [{"capacity_mw": 25_000}], "generators[0].capacity_mw: this is read as 25,000 MW, behind 30 MW"),
        ({}, [{"export_mw": 25_000}], "generators[0].export_mw: this is read as"),
        ({}, [{"battery": {"mwh": 20_000, "mw": 10}}], "battery.mwh: this is read as 20,000 MWh"),
        ({"demand": {"files": "example", "peak_mw": 30}, "limit_mw": None}, [{"capacity_mw": 25_000}], "behind 30 MW"),
        ({}, [{"name": "Old"}, {"name": "Old "}], "'Old' and 'Old ' count as two"),
        (costing(capex_per_kw=1_300_000), [{}], "candidate.costs.capex_per_kw: this is read as"),
        (costing(fixed=2), [{}], "candidate.costs.fixed: this is read as 2 in all"),
        (costing(battery={"capex_per_kwh": 220_000}), [{}], "costs.battery.capex_per_kwh: this is read as"),
    ],
)
def test_a_slip_of_unit_is_doubted_by_its_key(access, generators, expected):
    (doubt,) = doubts(versions(access, generators)[""], mean_price=80)
    assert expected in doubt


def test_keys_that_only_a_costed_candidate_uses_are_doubted_without_one():
    shared = {"risk": {"capex": 0.1}, "finance": {"tax": {"rate": 0.25}}}
    assert list(doubts(versions(costing(), **shared)[""], 80)) == []
    finance, capex = doubts(versions({"candidate": {"generator": "g0"}}, **shared)[""], 80)
    assert finance.startswith("access: without `candidate.costs` nothing is valued")
    assert capex.startswith("risk.capex: nothing in this study uses it")


def test_too_many_generators_are_refused_in_plain_words():
    with pytest.raises(GridstakeError, match=r"access.generators: .*10,004.*10,000") as caught:
        versions({}, [{}] * 10_004)
    assert "validation" not in str(caught.value)


def test_a_long_run_says_what_it_will_cost_and_a_short_one_says_nothing(tmp_path):
    def notices(designs, doubtful):
        access = costing()
        access["candidate"]["capacity_mw"] = {"min": 1, "max": designs, "step": 1}
        found = versions(access, [{}, *[{"built": 0.5}] * doubtful], sampling={"samplers": "historic"})
        return list(Backlog(Plan(found, tmp_path, reported=False)).notices())

    assert notices(10, 1) == []
    (notice,) = notices(400, 6)
    assert notice.startswith("access: this will take about")
    assert "fewer designs" in notice
