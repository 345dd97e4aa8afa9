import json

import jsonschema
import pytest

from gridstake import GridstakeError
from gridstake._cli.new import new_study
from gridstake._core.study_file import read_yaml
from gridstake._series.sources import sources
from gridstake._workflow.schema import study_schema
from gridstake._workflow.study import load_study
from tests.workflow.running import ROOT

KINDS = {
    "line": "line",
    "connection": "access",
    "entry": "entry",
    "storage": "storage",
    "sharing": "sharing",
    "leasing": "leasing",
}


def as_an_editor_reads(path):
    """YAML 1.2, where `true` is a flag. gridstake's own reader leaves that to the key."""
    return json.loads(json.dumps(read_yaml(path)).replace('"true"', "true").replace('"false"', "false"))


@pytest.fixture(scope="module")
def checker():
    schema = json.loads(study_schema())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(("kind", "game"), KINDS.items())
def test_each_starter_is_a_study_of_its_game_that_an_editor_accepts(tmp_path, checker, kind, game):
    folder = tmp_path / "NAME: it's {1.10}"
    new_study(folder, kind, None, "open_meteo", None)
    study = load_study(folder / "study.yaml")
    assert (study.name, list(study.games)) == (folder.name, [game])
    assert (folder / "study.schema.json").read_text(encoding="utf-8") == study_schema()
    checker.validate(as_an_editor_reads(folder / "study.yaml"))


def test_a_schema_that_is_there_already_is_kept_and_named(tmp_path):
    (tmp_path / "study.schema.json").write_text("mine")
    assert "is now study.schema.json.1.old" in new_study(tmp_path, None, None, "open_meteo", None)
    assert (tmp_path / "study.schema.json.1.old").read_text() == "mine"


@pytest.mark.parametrize("kind", ["line", "connection", "entry", "storage"])
def test_a_study_at_coordinates_downloads_every_site(tmp_path, kind):
    new_study(tmp_path, kind, "-34.8,138.6", "nasa_power", None)
    study = load_study(tmp_path / "study.yaml")
    downloads = [site.source.download for site in study.sites.values()]
    assert {(each.service, each.latitude, each.longitude) for each in downloads} == {("nasa_power", -34.8, 138.6)}
    assert [keys for keys, source in sources(study) if source.synthetic] == [("demand",)] * (kind == "storage")


@pytest.mark.parametrize(
    ("kind", "at", "message"),
    [
        ("lien", None, "Did you mean 'line'"),
        (None, "95,0", "give latitude"),
        (None, "x", "give latitude"),
        ("sharing", "1,1", "no `sites`"),
    ],
)
def test_a_mistake_writes_nothing(tmp_path, kind, at, message):
    with pytest.raises(GridstakeError, match=message):
        new_study(tmp_path / "a", kind, at, "open_meteo", None)
    assert not (tmp_path / "a").exists()


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_each_ready_study(checker, path):
    checker.validate(as_an_editor_reads(path))


@pytest.mark.parametrize(
    "study",
    [{"lien": {}}, {"line": {"discount_rate": 7}}, {"sampling": {"samplers": "gibs"}}, {"sites": {"a": {"wind": {}}}}],
)
def test_the_schema_marks_a_mistake(checker, study):
    assert not checker.is_valid(study)
