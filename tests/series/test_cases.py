"""Small files in the layouts that users bring, each with its right answer, read as `gridstake inspect` reads them."""

import json
import re

import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._cli.inspect import inspect
from tests.conftest import REAL_DATA

CASES = {path.parent.name: path.parent for path in sorted(REAL_DATA.parent.glob("*cases/*/case.json"))}
UNLISTED = {"solar-dwd-joules": {"unit": "J/cm2"}}
"""Keys that a case leaves for its refusal to ask for."""
ABSENT = pytest.param(None, marks=pytest.mark.skip(reason="the cases are not in ../shared/cases"))


def _case(name):
    return json.loads((CASES[name] / "case.json").read_text())


def _inspect(name, keys, out):
    case, given = _case(name), [f"{key}={value}" for key, value in keys.items()]
    return json.loads(
        inspect([str(CASES[name] / file) for file in case["files"]], case["role"], given, out, as_json=True)
    )


def _assert_right(name, facts, out):
    case = _case(name)
    assert facts["height_m"] == (case["height_m"] or facts["height_m"])
    assert facts.get("quantity") == case.get("quantity")
    found, expected = (pl.read_csv(path, infer_schema_length=None) for path in (out, CASES[name] / "expected.csv"))
    if "suspect" in case:
        found = found.filter(~pl.col("time").is_between(*map(pl.lit, case["suspect"])))
    if case.get("any_year"):
        assert found["time"].str.head(4).value_counts()["count"].max() > 8700, "a typical year is one year"
        found, expected = (rows.with_columns(pl.col("time").str.slice(5)).sort("time") for rows in (found, expected))
    assert found[:, 0].to_list() == expected[:, 0].to_list()
    assert found[:, 1].to_numpy() == pytest.approx(expected[:, 1].to_numpy(), abs=case.get("tolerance", 1e-6), rel=1e-6)


def _assert_mentions(name, message):
    assert all(word.lower() in message.lower() for word in _case(name)["mentions"])


@pytest.mark.parametrize("name", list(CASES) or [ABSENT])
def test_case(name, tmp_path):
    case, out = _case(name), tmp_path / "out.csv"
    try:
        facts = _inspect(name, case["keys"], out)
    except GridstakeError as refusal:
        if "refuse" not in case["expect"]:
            raise
        _assert_mentions(name, str(refusal))
        return
    assert case["expect"] != "refuse"
    if case["expect"] == "warn":
        _assert_mentions(name, " ".join(facts["warnings"]))
    _assert_right(name, facts, out)


def _fewer_keys():
    """Each case with none of its keys, and with each one missing."""
    for name in CASES:
        keys = _case(name)["keys"] | UNLISTED.get(name, {})
        for missing in dict.fromkeys([tuple(keys), *((key,) for key in keys)]) if keys else ():
            yield pytest.param(name, keys, missing, id=f"{name} without {' '.join(missing)}")


@pytest.mark.parametrize(
    ("name", "true", "missing"), list(_fewer_keys()) or [pytest.param(0, 0, 0, marks=ABSENT.marks)]
)
def test_advice_leads_to_the_right_values_or_to_a_refusal(name, true, missing, tmp_path):
    """The user knows the true value of each key, and sets just those that a refusal or a warning names."""
    keys, out = {key: value for key, value in true.items() if key not in missing}, tmp_path / "out.csv"
    while True:
        try:
            facts = _inspect(name, keys, out)
            said = " ".join(facts["warnings"])
        except GridstakeError as refusal:
            facts, said = None, str(refusal)
        if not (advised := {key: true[key] for key in re.findall(r"`(\w+)", said) if key in true and key not in keys}):
            break
        keys |= advised
    if _case(name)["expect"] != "refuse":
        assert facts, f"the advice leads nowhere: {said}"
        _assert_right(name, facts, out)
    else:
        assert facts is None
