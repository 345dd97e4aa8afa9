"""Small files in the layouts that users bring, each with its right answer, read as `gridstake inspect` reads them."""

import json

import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._cli.inspect import inspect
from tests.conftest import REAL_DATA

CASES = REAL_DATA.with_name("cases")
ABSENT = pytest.param(None, marks=pytest.mark.skip(reason="the cases are not in ../shared/cases"))


@pytest.mark.parametrize("name", sorted(path.parent.name for path in CASES.glob("*/case.json")) or [ABSENT])
def test_case(name, tmp_path):
    case, out = json.loads((CASES / name / "case.json").read_text()), tmp_path / "out.csv"
    files, keys = [str(CASES / name / file) for file in case["files"]], [f"{k}={v}" for k, v in case["keys"].items()]
    if case["expect"] == "refuse":
        with pytest.raises(GridstakeError) as refusal:
            inspect(files, case["role"], keys, out, as_json=True)
        assert all(word.lower() in str(refusal.value).lower() for word in case["mentions"])
        return

    facts = json.loads(inspect(files, case["role"], keys, out, as_json=True))
    if case["expect"] == "warn":
        assert all(word.lower() in " ".join(facts["warnings"]).lower() for word in case["mentions"])
    assert facts["height_m"] == (case["height_m"] or facts["height_m"])
    assert facts.get("quantity") == case.get("quantity")
    found, expected = (pl.read_csv(path, infer_schema_length=None) for path in (out, CASES / name / "expected.csv"))
    if "suspect" in case:
        found = found.filter(~pl.col("time").is_between(*map(pl.lit, case["suspect"])))
    if case.get("any_year"):
        assert found["time"].str.head(4).value_counts()["count"].max() > 8700, "a typical year is one year"
        found, expected = (rows.with_columns(pl.col("time").str.slice(5)).sort("time") for rows in (found, expected))
    assert found[:, 0].to_list() == expected[:, 0].to_list()
    assert found[:, 1].to_numpy() == pytest.approx(expected[:, 1].to_numpy(), abs=case.get("tolerance", 1e-6), rel=1e-6)
