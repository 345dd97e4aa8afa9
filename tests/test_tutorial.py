"""The tutorial, followed as a reader would follow it."""

import json
import re
import shlex

import numpy as np
import polars as pl
import pytest

from gridstake import open_results
from tests.references import DOCS
from tests.series.services import weather_reply
from tests.workflow.running import gridstake


def write_a_readers_files(folder):
    """A made-up mast, which follows the mock service's wind of 2022 and 2023, and made-up prices."""
    asked = "/?latitude=55.4&longitude=-5.6&hourly=yes&start_date={0}-01-01&end_date={0}-12-31"
    years = (json.loads(weather_reply(asked.format(year))[1])["hourly"] for year in (2022, 2023))
    hours = pl.concat(map(pl.DataFrame, years)).rename({"time": "Time (UTC)"})
    speeds = (0.92 * hours["wind_speed_100m"] * np.random.default_rng(1).lognormal(0, 0.1, hours.height)).round(2)
    hours.select("Time (UTC)", speeds.alias("Speed 80m (m/s)")).write_csv(folder / "mast.csv")
    hours.select("Time (UTC)", (60 + pl.int_range(pl.len()) % 24).alias("Price (GBP/MWh)")).write_csv(
        folder / "prices.csv"
    )


@pytest.mark.workflow
def test_from_a_mast_file_to_a_financed_connection_decision(tmp_path, monkeypatch, serve):
    service = serve()
    service.answer = weather_reply
    monkeypatch.setenv("GRIDSTAKE_OPEN_METEO_URL", service.url)
    write_a_readers_files(tmp_path)
    study, said = tmp_path / "study.yaml", {}
    study.write_text("images: false\n")
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?)```", tutorial, re.DOTALL):
        if language == "yaml":
            study.write_text(study.read_text() + block)
            continue
        for program, *arguments in map(shlex.split, block.splitlines()):
            done = gridstake(*arguments, cwd=tmp_path)
            assert (program, done.returncode) == ("gridstake", 0), done.stdout
            said[arguments[0]] = " ".join(done.stdout.split())
    assert list(said) == ["inspect", "download", "run", "ask", "sql"]
    assert "Accept the connection" in said["run"]
    assert "synthetic" not in said["run"]

    results = open_results(tmp_path / "results" / "mine")
    offered = results.table("access_value").filter(connection="offered")
    returns = results.table("finance_returns").row(0, named=True)
    assert returns["npv"] == pytest.approx(offered["npv"].max())
    assert returns["debt"] > 0
    page = (tmp_path / "results" / "mine" / "report.html").read_text(encoding="utf-8")
    assert "Open-Meteo" in page
    chapters = re.findall(r"(?m)^\| ([A-Z][\w ]+) \|", tutorial.partition("| Warnings |")[2].partition("\n\n")[0])
    assert chapters
    assert [title for title in chapters if f"<h2>{title}</h2>" not in page] == []
