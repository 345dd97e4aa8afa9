"""Power curves as makers and libraries publish them."""

import json

import numpy as np
import pytest
import yaml
from pydantic import ValidationError

from gridstake import GridstakeError
from gridstake._series.study.turbine import Turbine
from tests.series.samples import workbook

SPEEDS = [float(speed) for speed in range(3, 26)]
KW = [round(min(3000, 1.8 * (speed**3 - 27)), 1) for speed in SPEEDS]
CP = [round(kw / 4.2 / speed**3, 3) for kw, speed in zip(KW, SPEEDS, strict=True)]


def row(name, values):
    return ",".join(map(str, [name, *values])) + "\n"


def down(header, *columns):
    return header + "\n" + "".join(row(first, rest) for first, *rest in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (yaml.safe_dump({"power_thrust_table": {"power": KW, "thrust_coefficient": CP, "wind_speed": SPEEDS}}), {}),
        (f"name: A\nrotor: !include rotor.yaml\nV: {SPEEDS}\nPOW: {KW}\n", {}),
        (
            json.dumps(
                {
                    "Cp_curve": {"Cp_values": CP, "Cp_wind_speeds": SPEEDS},
                    "power_curve": {"power_values": KW, "power_wind_speeds": SPEEDS},
                },
                indent="\t",
            ),
            {},
        ),
        (json.dumps({"curve": [{"speed": v, "power_kw": kw} for v, kw in zip(SPEEDS, KW, strict=True)]}), {}),
        (yaml.safe_dump({"a": {"x": SPEEDS, "y": KW}}), {"speed_column": "x", "power_column": "y"}),
        (row("Wind speed (m/s)", SPEEDS) + row("Power (kW)", KW) + row("Ct", CP), {}),
        (
            workbook(Curves=row("turbine_type", [2.5, *SPEEDS]) + row("A", [0, *CP]) + row("B", ["", *KW])),
            {"power_column": "B"},
        ),
        (down("Windgeschwindigkeit [m/s],Leistung [kW],cp", SPEEDS, KW, CP), {}),
    ],
    ids=["FLORIS", "atlite", "windIO", "records", "named lists", "across", "a turbine a row", "German"],
)
def test_layouts(look, content, keys):
    found = look(content, "curve", **keys)
    assert (found["times"], found["values"]) == (SPEEDS, pytest.approx(np.array(KW) / 3000))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (down("m/s,power", SPEEDS, CP), {}),
        (down("m/s,power (%)", SPEEDS, [100 * cp for cp in CP]), {}),
        (down("m/s,Cp", SPEEDS, CP), {}),
        (down("m/s,Cp", SPEEDS, CP), {"power_column": "Cp"}),
        (down("m/s,kW", SPEEDS[:15], CP[:15]), {}),
        (yaml.safe_dump({"power_thrust_table": {"power": CP, "wind_speed": SPEEDS}}), {}),
        (row("turbine_type", SPEEDS) + row("A", CP), {"power_column": "A"}),
    ],
    ids=range(7),
)
def test_a_coefficient_is_never_taken_for_power(look, content, keys):
    with pytest.raises(GridstakeError, match=r"data\.csv.*coefficient"):
        look(content, "curve", **keys)


def test_nor_in_the_study_itself():
    with pytest.raises(ValidationError, match="coefficient"):
        Turbine(curve=list(zip(SPEEDS, CP, strict=True)))


def test_a_small_turbine_that_furls_is_a_power_curve(look):
    furling = [min(kw, 3000) / 3e5 * (0.3 if speed > 15 else 1) for speed, kw in zip(SPEEDS, KW, strict=True)]
    assert look(down("m/s,MW", SPEEDS, furling), "curve")["values"][-1] == pytest.approx(0.3)


def test_doubts_and_refusals(look):
    assert "Check `unit`" in look(down("speed,kW", [3.6 * v for v in SPEEDS], KW), "curve", unit="m/s")["said"]
    for content, message in (
        (row("turbine_type", SPEEDS) + row("A", KW) + row("B", KW), "Set `power_column`; it has A and B"),
        (row("turbine_type", SPEEDS) + row("A", KW[:-4]), "cut short"),
        (f"speed: {SPEEDS}\npower: {KW[1:]}\n", "has 23 values, but 'power' has 22"),
        (f"speed: {SPEEDS}\ntilt: {KW}\n", "no lists of power"),
    ):
        with pytest.raises(GridstakeError, match=message):
            look(content, "curve")
