"""What must hold of every rule, checked on a study with every section."""

import re

import pytest
import yaml

from tests.workflow.running import ROOT, gridstake, write_study


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    folder, study = tmp_path_factory.mktemp("everything"), {}
    for name in ("convergence", "sharing", "leasing", "storage", "entry", "connection"):
        study |= yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text())
    path = write_study(folder, study)

    def snakemake(*options):
        done = gridstake("run", path, *options, cwd=folder)
        assert done.returncode == 0, done.stdout
        return done.stdout

    return snakemake


@pytest.fixture(scope="module")
def jobs(ask):
    """Each job's rule, and the fields that a dry run lists for it."""
    found = re.findall(r"rule (\w+):\n((?: +\w+: .*\n)+)", ask("--dry-run"))
    return [(rule, dict(line.strip().split(": ", 1) for line in fields.splitlines())) for rule, fields in found]


def test_snakemakes_lint_is_clean(ask):
    assert "good condition" in ask("--lint")


def test_every_step_has_a_rule_that_states_its_memory_and_time(jobs):
    stated = {rule for rule, job in jobs if "mem_mb=" in job["resources"] and "runtime=" in job["resources"]}
    rules = "".join(path.read_text() for path in (ROOT / "rules").glob("*.smk"))
    steps = ROOT / "scripts" / "steps"
    assert set(re.findall(r"^ *rule (\w+):", rules, re.MULTILINE)) - stated == set()
    assert set(re.findall(r'steps/(.*\.py)"', rules)) == {str(path.relative_to(steps)) for path in steps.rglob("*.py")}


def test_some_file_of_every_job_is_a_target_so_a_crash_cannot_hide_it(jobs):
    targets = set(dict(jobs)["all"]["input"].split(", "))
    hidden = {rule for rule, job in jobs if "output" in job and not targets & set(job["output"].split(", "))}
    assert {rule for rule in hidden if not rule.startswith("clear_")} == {"report_libraries"}


def test_every_job_follows_from_the_file_that_goes_with_snakemakes_records(jobs):
    starts = {rule for rule, job in jobs if not re.search(r"(^|, )results/", job.get("input", ""))}
    assert starts == {"remember"}
