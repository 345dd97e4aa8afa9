"""What `gridstake run` asks of Snakemake, and what it makes of the events that come back."""

import json
from pathlib import Path

import pytest
from snakemake.cli import parse_args

from gridstake._cli.progress import follow
from gridstake._cli.run import command
from gridstake._workflow.terminal import EVENT


def asked(*options):
    return parse_args(command(Path("study.yaml"), options)[3:])[1]


@pytest.mark.parametrize("key", ["cores", "jobs"])
def test_a_users_profile_beats_the_default_one_and_an_option_beats_both(tmp_path, key):
    (tmp_path / "config.yaml").write_text(f"{key}: 7\n")
    mine = asked("--profile", str(tmp_path))
    assert (mine.cores, mine.rerun_incomplete) == (7, True)
    assert asked(f"--profile={tmp_path}", "--cores", "3").cores == 3


def test_a_profile_from_the_environment_counts(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("cores: 7\n")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    assert asked().cores == 7


@pytest.mark.parametrize("options", [["--config", "seed=2"], ["-C", "seed=2"], ["--config=seed=2"]])
def test_a_users_config_and_targets_are_kept(options):
    found = asked(*options, "--", "results/x/report.html")
    assert (found.config[1:], list(found.targets)) == (["seed=2"], ["results/x/report.html"])


def event(text="", **fields):
    return EVENT + json.dumps({"text": text, "dry_run": False, **fields}) + "\n"


STARTED = event(event="job_info", jobid=3, rule_name="samples")


def test_progress_comes_from_events_whatever_their_words(capsys):
    lines = [event(event="run_info", stats={"total": 2}), STARTED, "Finished jobid: 9 (Rule: other)\n"]
    followed = follow([*lines, "a job's open line" + event("Fini", event="job_finished", job_id=3)])
    assert (followed.finished, followed.running) == (["samples"], set())
    assert capsys.readouterr().err == "[1/2] samples\n"


@pytest.mark.parametrize(
    ("line", "cause", "shown"),
    [
        (event("OSError: No space left on device", event="error"), "no room left on the disk", False),
        (event("Fehler", event="job_error", jobid=3), "samples was killed", True),
        (event("Fehler", event="group_error", job_error_info=[{"jobid": 3}]), "samples was killed", True),
        (event("sbatch: invalid account", event="error"), "for the reason above", True),
    ],
)
def test_a_failure_that_no_job_explains_is_never_left_without_a_cause(line, cause, shown):
    said, evidence = follow([STARTED, line]).why_it_stopped(interrupted=False)
    assert cause in said
    assert bool(evidence) == shown
