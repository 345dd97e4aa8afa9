"""What must hold of every rule, checked on a study with every section."""

import re

import pytest

from tests.workflow.running import ROOT, gridstake, write_study
from tests.workflow.studies import every_game


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """Access has other rules for made-up wind than for the record, so it takes two studies to reach them all."""
    folder = tmp_path_factory.mktemp("everything")
    studies = write_study(folder, every_game(folder) | {"sampling": {"samplers": ["gibbs"]}}), "access"

    def snakemake(*options):
        done = [gridstake("run", study, *options, cwd=folder) for study in studies]
        assert [each.returncode for each in done] == [0, 0], [each.stdout for each in done]
        return [each.stdout for each in done]

    return snakemake


@pytest.fixture(scope="module")
def jobs(ask):
    """Each job's rule, and the fields that a dry run lists for it."""
    found = re.findall(r"rule (\w+):\n((?: +\w+: .*\n)+)", "".join(ask("--dry-run")))
    return [(rule, dict(line.strip().split(": ", 1) for line in fields.splitlines())) for rule, fields in found]


def test_snakemakes_lint_is_clean(ask):
    assert all("good condition" in said for said in ask("--lint"))


def test_every_step_has_a_rule_that_states_its_memory_and_time(jobs):
    stated = {rule for rule, job in jobs if "mem_mb=" in job["resources"] and "runtime=" in job["resources"]}
    rules = "".join(path.read_text() for path in (ROOT / "rules").glob("*.smk"))
    steps = ROOT / "scripts" / "steps"
    assert set(re.findall(r"^ *rule (\w+):", rules, re.MULTILINE)) - stated == set()
    assert set(re.findall(r'steps/(.*\.py)"', rules)) == {str(path.relative_to(steps)) for path in steps.rglob("*.py")}


def test_some_file_of_every_job_is_a_target_so_a_crash_cannot_hide_it(jobs):
    targets = {path for rule, job in jobs if rule == "all" for path in job["input"].split(", ")}
    hidden = {rule for rule, job in jobs if "output" in job and not targets & set(job["output"].split(", "))}
    assert {rule for rule in hidden if not rule.startswith("clear_")} == {"report_libraries"}


def test_every_job_follows_from_the_file_that_goes_with_snakemakes_records(jobs):
    starts = {rule for rule, job in jobs if not re.search(r"(^|, )results/", job.get("input", ""))}
    assert starts == {"remember"}
