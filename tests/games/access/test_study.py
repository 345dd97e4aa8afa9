import pytest

from gridstake._core.errors import GridstakeError
from gridstake._workflow.study import load_study

SITES = "sites: {hill: {output: {files: example}}, 'access: demand': {output: {files: example}}}"
ONE = "generators: [{name: Mine, capacity_mw: 1, site: hill}]"
SEASONS = "seasons: {cold: [12, 1, 2], warm: [3, 4, 5, 6, 7, 8, 9, 10, 11]}"


def behind(constraint, more=""):
    return "{" + ONE + ", constraints: [{name: Feeder, " + constraint + "}], " + more + "}"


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
