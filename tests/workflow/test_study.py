import pytest

from gridstake import GridstakeError
from gridstake._core.sections import Range, cases, values
from gridstake._core.study_file import assignments
from gridstake._workflow.study import Study, load_study, load_versions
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
        load_versions(path).with_files_checked()


@pytest.mark.parametrize("heading", ["line: {}", "line:"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_empty_section_is_the_published_case(load, heading, encoding):
    study = load((INPUTS + heading).encode(encoding))
    assert (study.name, list(study.games), len(cases(study.line.scenarios))) == ("mine", ["line"], 93)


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
        ("line: {capacity_mw: {min: 0, max: 1, step: 1e7}}", r"step: 1e.07 overshoots the range"),
        ("line: {capacity_mw: {min: 0, max: 500, step: 0.0005}}", r"Use a larger step"),
        ("line: {horizon_years: 1:30}", r"horizon_years: this should be a number; found '1:30'"),
        ("line: {leader_site: hil}", r"leader_site: no section defines a site named 'hil'"),
        ("sites: {price: {wind: {files: a}}}", r"sites.price: the record keeps this name"),
        ("sites: {leader: {wind: {files: a}}}", r"also has a site named leader"),
        ("sites: {a: {wind: {files: a}, output: {files: a}}}", r"sites.a: give exactly one of"),
        (
            "sites: {a: {output: {files: a}}}\nsampling: {samplers: gibbs}\nline: {leader_site: a}",
            r"gibbs draws the wind speeds of two sites, and 'a' has none",
        ),
        ("sampling: {years: 3, samples: 900}", r"years: `samples` sets the length"),
        pytest.param("seed: " + "[" * 50_000 + "]" * 50_000, r"line 5: .*nested more than 20 deep", id="brackets"),
        ("seed: &loop [*loop]", r"nested more than 20 deep"),
        ("seed: !!int x", r"does not fit its !! tag"),
        pytest.param(f"line: {{capacity_mw: {[*range(10_004)]}}}", r"10,004 entries; the limit is 10,001", id="long"),
        ("line: {capacity_mw: []}", r"list is empty"),
        ("line: {scenarios: []}", r"list is empty"),
        ("line: {scenarios: [{name: a}, {name: a}]}", r"'a' is given twice"),
        ("line: {scenarios: [{name: a, fee: &f {min: 0, max: 1, step: 0.001}, leader_cost: *f}]}", r"1,002,001 cases"),
        ("line: {price_per_mwh: .nan}", r"price_per_mwh: .*finite"),
        ("line: {discount_rate: yes}", r"discount_rate: this should be a number; found 'yes'"),
        ("line: {discount_rate: 5}", r"discount_rate: 5 would be 500%. For 5%, write 0.05"),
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


def test_names_stay_as_typed_and_numbers_are_decimal(load):
    study = load(
        "name: 1.10\nseed: 010\n"
        "sites: "
        "{NO: {wind: {files: [2020, 1e3], station: 00161, column: on, height_m: 050}},"
        " 1.10: {wind: {files: a}}}\nturbine: "
        "{hub_height_m: 1_00, curve: {03: 0, 12.5: 2e3}}"
    )
    site = study.sites["NO"].wind
    assert (study.name, study.seed, list(study.sites)) == ("1.10", 10, ["NO", "1.10"])
    assert (site.files, site.station, site.column, site.height_m) == (("2020", "1e3"), "00161", "on", 50)
    assert (study.turbine.hub_height_m, study.turbine.curve) == (100, ((3, 0), (12.5, 2000)))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2020", "2020-01-01 00:00:00"),
        ("2020-03", "2020-03-01 00:00:00"),
        ("20200304", "2020-03-04 00:00:00"),
        ("2020-03-04", "2020-03-04 00:00:00"),
        ("2020-03-04 05:00", "2020-03-04 05:00:00"),
        ("2020-3-4 5:00:00 +01", "2020-03-04 05:00:00+01:00"),
    ],
)
def test_a_start_is_read_as_a_time(load, typed, meant):
    assert str(load(f"sites:\n  a:\n    wind:\n      files: a\n      start: {typed}").sites["a"].wind.start) == meant


def test_anchors_merges_and_flags_read_as_before(load):
    study = load(
        "sites: {a: {wind: &w {files: x, unit: kn}}, b: {wind: {<<: *w, unit: mph}}}\nprice: "
        "{files: p, confirm_unit: yes}"
    )
    assert (study.sites["b"].wind.files, study.sites["b"].wind.unit, study.price.confirm_unit) == (("x",), "mph", True)


def test_the_command_lines_changes_are_read_as_a_study_is(tmp_path):
    (tmp_path / "a.yaml").write_text(INPUTS + "line: {price_per_mwh: 90}")
    study = load_study(tmp_path / "a.yaml", assignments(["name=1.10", "line={line_cost: 050}"], "--config"))
    assert (study.name, study.line.price_per_mwh, study.line.line_cost) == ("1.10", 90, 50)


@pytest.mark.parametrize(("text", "drawn"), [("", False), ("sampling: {realisations: 170}", True), ("sampling:", True)])
def test_realisations_are_drawn_when_asked_for_even_at_the_defaults(load, text, drawn):
    assert load(INPUTS + text).draws_pair == drawn


def test_sites_are_sampled_by_blocks_unless_the_study_says_otherwise(load):
    sites = "sites: {a: {wind: {files: example}}}\n"
    assert load(sites + "sampling: {years: 2}").sampling.samplers == load(sites).sampling.samplers == ("blocks",)
    assert load(sites + "sampling: {samplers: gibbs}").sampling.samplers == load(INPUTS).sampling.samplers == ("gibbs",)


@pytest.mark.parametrize(
    ("files", "message"),
    [("~nobody-at-all/wind.csv", "no user of the name after the ~"), ("x" * 5000, "cannot look for|no file matches")],
    ids=["user", "long"],
)
def test_a_path_that_cannot_be_followed(load, tmp_path, files, message):
    load(f"sites: {{a: {{wind: {{files: {files}}}}}}}")
    with pytest.raises(GridstakeError, match=message):
        load_versions(tmp_path / "mine.yaml").with_files_checked()


def test_a_flood_of_values_is_refused_before_any_is_built(load):
    with pytest.raises(GridstakeError, match=r"mine.yaml, line 5: .*more than 1,000,000 values"):
        load(INPUTS + "line: {capacity_mw: [" + "1," * 2_000_000 + "1]}")
