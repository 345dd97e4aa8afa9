"""The workflow as a Snakemake `module` of another."""

import subprocess
import sys

import pytest
import yaml

from gridstake import open_results
from tests.workflow.running import solved
from tests.workflow.studies import assert_same_tables, changed, small_study, tables

HOST = """
import gridstake

configfile: "host.yaml"

module low:
    snakefile: gridstake.snakefile()
    config: config["low"]

module tall:
    snakefile: gridstake.snakefile()
    config: config["tall"]

use rule * from low as low_*
use rule * from tall as tall_*

rule all:
    default_target: True
    input: rules.low_all.input, "copy.parquet"

rule demand:
    input: "demand.csv"
    output: "made/demand.csv"
    shell: "cp {input} {output}"

rule copy:
    input: "results/tall/answers.parquet"
    output: "copy.parquet"
    shell: "cp {input} {output}"
"""


@pytest.mark.workflow
def test_two_instances_run_their_own_config_between_a_hosts_rules(small, tmp_path):
    def host():
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy"]
        done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        assert done.returncode == 0, done.stdout
        return done.stdout

    low = small_study(tmp_path)
    tall = changed(changed(low, "turbine", hub_height_m=140), "demand", files="made/demand.csv")
    tall = {key: value for key, value in tall.items() if key != "name"} | {"seed": 7}
    (tmp_path / "host.yaml").write_text(yaml.safe_dump({"low": low, "tall": tall}))
    (tmp_path / "Snakefile").write_text(HOST)

    host()
    assert_same_tables(tables(open_results(tmp_path / "results" / "small")), small.tables)
    first = tables(solved(tall, tmp_path))
    assert_same_tables(tables(open_results(tmp_path / "results" / "tall")), first)
    assert (tmp_path / "copy.parquet").read_bytes() == (tmp_path / "results/tall/answers.parquet").read_bytes()
    assert not list(tmp_path.glob("results/*/logs/*demand*")), "the host's rules are left as they were"
    assert "Nothing to be done" in host()

    # The host remakes an input after the run is planned, and all that follows from it is remade in that run.
    source = tmp_path / "demand.csv"
    source.write_bytes(source.read_bytes().replace(b",80\n", b",20\n"))
    host()
    second = tables(solved(tall, tmp_path))
    assert not second["answers"].equals(first["answers"])
    assert_same_tables(tables(open_results(tmp_path / "results" / "tall")), second)
    assert (tmp_path / "copy.parquet").read_bytes() == (tmp_path / "results/tall/answers.parquet").read_bytes()
