"""`gridstake run`: starts Snakemake on a study, and says how it ended."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from gridstake._workflow.bundle import ROOT
from gridstake._workflow.terminal import STUDY_FILE, complain, print_summary

_LISTS = ("--profile", "--config", "--logger")


def command(study: Path, options: Sequence[str]) -> list[str]:
    """The user's options come first, so that a target among them is not taken for a value of ours."""
    given = [part for o in options for part in (o.split("=", 1) if o.partition("=")[0] in _LISTS else [o])]
    given = ["--config" if option == "-C" else option for option in given]
    profiles = []
    while "--profile" in given[:-1]:
        index = given.index("--profile")
        profiles.append(_profile(given[index + 1]))
        del given[index : index + 2]
    profiles = [name for name in profiles or [os.environ.get("SNAKEMAKE_PROFILE", "")] if name and name != "none"]

    # Snakemake lets a workflow's profile override the user's. As the first of the user's, it gives way.
    ours = [part for name in (str(ROOT / "profiles" / "default"), *profiles) for part in ("--profile", name)]
    if not any(option.startswith("--workflow-profile") for option in given):
        ours += ["--workflow-profile", "none"]
    if (jobs := _local_jobs(profiles)) and not any(
        option.startswith(("--cores", "-c", "--jobs", "-j")) for option in given
    ):
        ours += ["--cores", jobs]
    # The Snakefile reads the study itself: as a --configfile, it would meet YAML 1.1's guesses and need UTF-8.
    for name, value in (
        ("--config", f"{STUDY_FILE}=x{os.fsencode(study.absolute()).hex()}"),
        ("--logger", "gridstake"),
    ):
        if name in given:
            given.insert(len(given) - given[::-1].index(name), value)
        else:
            ours += [name, value]
    end = given.index("--") if "--" in given else len(given)
    return [
        sys.executable,
        "-m",
        "snakemake",
        *given[:end],
        *ours,
        "--snakefile",
        str(ROOT / "Snakefile"),
        *given[end:],
    ]


def _profile(name: str) -> str:
    bundled = ROOT / "profiles" / Path(name).name
    return str(bundled) if not Path(name).exists() and bundled.is_dir() else name


def _local_jobs(profiles: Sequence[str]) -> str | None:
    """On one machine `jobs` is another name for `cores`, which the default profile's own `cores` would override."""
    keys: dict[str, object] = {}
    for profile in map(Path, profiles):
        for path in filter(Path.is_file, (profile, profile / "config.yaml", profile / "profile.yaml")):
            from gridstake._core.study_file import read_yaml

            keys |= read_yaml(path)
    local = keys.get("executor", "local") == "local" and "cores" not in keys
    return str(keys["jobs"]) if local and "jobs" in keys else None


def run(study: Path, options: Sequence[str]) -> int:
    # Executor plugins start `snakemake` and `gridstake` by name.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            command(study, options),
            env=os.environ | {"PATH": path, "PWD": str(Path.cwd())},
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        assert process.stderr
        # Ctrl-C reaches Snakemake by itself, and it needs time to stop its jobs.
        interrupted: list[int] = []

        def stop(number: int, _: object) -> None:
            interrupted.append(number)
            if number == signal.SIGTERM:
                process.send_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        # Snakemake takes two seconds to start, on one core. A first run needs as long to bundle the chart libraries.
        from gridstake._cli.progress import follow
        from gridstake._report.libraries import prepare

        prepare()
        followed = follow(process.stderr)
        status = process.wait()
        # Held back until now, so that the progress bar does not draw over the summary.
        output.seek(0)
        sys.stdout.buffer.write(output.read())

    if status and any(message.startswith("error:") for message in followed.said):
        return status
    if status and (followed.rules or interrupted or followed.disk_full):
        cause, evidence = followed.why_it_stopped(interrupted=bool(interrupted) or status < 0)
        sys.stderr.write("".join(evidence))
        complain(f"{cause} Finished work is kept: run the same command again to go on.")
    elif followed.executed and followed.folder and not followed.rules and not status:
        print("The results are up to date.")
        print_summary(followed.folder, Path.cwd())
    elif not followed.rules:
        (sys.stdout if followed.dry_run else sys.stderr).write("".join(followed.log))
    return status
