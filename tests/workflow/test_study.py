import pytest

from gridstake import GridstakeError
from gridstake._core.sections import Range, cases, values
from gridstake._workflow.study import Study, check_files, load_study
from tests.workflow.running import ROOT

INPUTS = "wind:\n  leader: {files: example}\n  follower: {files: example}\ndemand: {files: example}\n"


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        path = tmp_path / "mine.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_study(path)

    return from_text


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem)
def test_a_ready_study_is_itself_again_once_resolved(path):
    study = load_study(path)
    assert Study(**study.resolved()) == study


def test_kintyre_says_how_to_get_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = ROOT / "config" / "kintyre.yaml"
    with pytest.raises(GridstakeError, match=r"wind.leader.files: no file matches.*gridstake download"):
        check_files(load_study(path), path)


@pytest.mark.parametrize("heading", ["line: {}", "line:"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_empty_section_is_the_published_case(load, heading, encoding):
    study = load((INPUTS + heading).encode(encoding))
    assert (study.name, study.games, len(cases(study.line.scenarios))) == ("mine", ["line"], 93)


def test_numbers_that_yaml_takes_for_text(load):
    assert load(INPUTS + "line: {line_cost: 230e6}").line.line_cost == 230_000_000


def test_a_range_has_both_ends_and_exact_decimals():
    assert values(Range(min=0.1, max=0.4, step=0.1)) == [0.1, 0.2, 0.3, 0.4]
    assert values(Range(min=2, max=2, step=1)) == [2]


def test_sweeps_in_one_scenario_form_their_product(load):
    study = load(INPUTS + "line: {scenarios: [{name: 7, leader_cost: [0.2, 0.1], fee: {min: 0, max: 1, step: 1}}]}")
    expected = [("7", cost, 0.28, fee) for cost in (0.1, 0.2) for fee in (0, 1)]
    assert [tuple(case.values()) for case in cases(study.line.scenarios)] == expected


@pytest.mark.parametrize("name", ["../up", "a/b", "{x}*"])
def test_a_name_is_one_folder_within_results(load, name):
    assert load(f"{INPUTS}name: '{name}'").folder in ("results/.._up", "results/a_b", "results/_x__")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("line:\n  prise_per_mwh: 3", r"line 6, line.prise_per_mwh: unknown key. Did you mean 'price_per_mwh'\?"),
        ("line:\n  scenarios:\n  - {name: a}\n  - {name: b, fee: -1}", r"line 8, line.scenarios\[1\].fee: -1 is neg"),
        ("line: {capacity_mw: {min: 0, max: 500, step: 0.0005}}", r"step: .*1,000,001 values; the limit"),
        ("line: {capacity_mw: {min: 0, max: 1e308, step: 1e-308}}", r"step: .*the limit"),
        ("line: {capacity_mw: {min: 0, max: 10, step: 3}}", r"max: .*do not land on 10.*12"),
        ("line: {capacity_mw: {min: 9, max: 1, step: 1}}", r"max: 1 is below min"),
        ("line: {capacity_mw: {min: 0, max: 1}}", r"step: this key is needed"),
        ("line: {capacity_mw: []}", r"list is empty"),
        ("line: {scenarios: []}", r"list is empty"),
        ("line: {scenarios: [{name: a}, {name: a}]}", r"'a' is given twice"),
        ("line: {scenarios: [{name: a, fee: &f {min: 0, max: 1, step: 0.001}, leader_cost: *f}]}", r"1,002,001 cases"),
        ("line: {price_per_mwh: .nan}", r"price_per_mwh: .*finite"),
        ("line: {discount_rate: yes}", r"discount_rate: YAML reads this as yes or no"),
        ("line: {discount_rate: 5}", r"discount_rate: this should be less than 1; found 5"),
        ("line: 3", r"line: this should be a section"),
        ("sampling: {samplers: [gibs]}", r"samplers\[0\]: this should be 'gibbs', 'blocks' or 'historic'"),
        ("sampling: {samples: 10, burn_in: 0.9}", r"burn_in: this leaves 1 samples"),
        ("turbine: {curve: [[3, 0], [3, 5]]}", r"curve: one speed has two powers"),
        ("name: ..", r"name: this cannot name a folder"),
        ("seed: 1\nseed: 2", r"line 6: 'seed' is given twice"),
        ("line: {a: [}", r"line 5: not valid YAML"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, text, message):
    with pytest.raises(GridstakeError, match=f"mine.yaml.*{message}"):
        load(INPUTS + text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("line: {}", r"needs a `wind` section.*files: example"),
        ("name: idle", r"nothing to run"),
        ("", r"no `key: value` pairs"),
        (INPUTS.replace("example}", "[example, a.csv]}"), r"cannot be mixed"),
        (INPUTS.replace("example}", "a.csv, timezone: Europe/Londn}"), r"Did you mean 'europe/london'"),
        (INPUTS.replace("example}", "a, station: 9, download: {years: {min: 1999, max: 9999}}}"), r"years.max"),
    ],
)
def test_a_study_is_never_completed_from_the_example(load, text, message):
    with pytest.raises(GridstakeError, match=message):
        load(text)
