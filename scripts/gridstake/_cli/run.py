"""Runs Snakemake, and shows its progress in place of its log."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from gridstake._cli.bundle import ROOT
from gridstake._core.errors import listing
from gridstake._workflow.terminal import PREFIX, RESULTS_IN, complain, print_summary

_LOG_LINES_SHOWN = 30
_STARTED = re.compile(r"\s*(?:local)?rule (\w+):")
_FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
_FAILED = re.compile(r"\s*Error in rule (\w+)")
_DISK_FULL = re.compile("No space left on device|Disk quota exceeded")
_DONE = re.compile(r"(\d+) of (\d+) steps")
_TOTAL = re.compile(r"total\s+(\d+)")


def command(study: Path, options: Sequence[str]) -> list[str]:
    """The user's options come first, so that a target among them is not taken for a second study."""
    options = [
        part for option in options for part in (option.split("=", 1) if option.startswith("--profile=") else [option])
    ]
    profile = ["--workflow-profile", str(ROOT / "profiles" / "default")]
    if "--profile" in options[:-1]:
        index = options.index("--profile") + 1
        bundled = ROOT / "profiles" / Path(options[index]).name
        if not Path(options[index]).exists() and bundled.is_dir():
            options[index] = str(bundled)
    snakefile = ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(study.absolute())]
    return [sys.executable, "-m", "snakemake", *options, *profile, *snakefile]


def run(study: Path, options: Sequence[str]) -> int:
    # Executor plugins start `snakemake` by name on cluster nodes.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            command(study, options),
            env=os.environ | {"PATH": path},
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
        log, said, ran = _follow(process.stderr)
        status = process.wait()
        # Held back until now, so that the summary, or a dry run's listing, is not drawn over.
        output.seek(0)
        sys.stdout.buffer.write(output.read())

    if any(message.startswith("error:") for message in said):
        return status
    if status and (ran or interrupted or any(map(_DISK_FULL.search, log))):
        cause, evidence = why_it_stopped(log, interrupted=bool(interrupted) or status < 0)
        sys.stderr.write("".join(evidence))
        complain(f"{cause} Finished work is kept: run the same command again to go on.")
    elif any(line.startswith("Nothing to be done") for line in log) and not status:
        print("The results are up to date.")
        print_summary(next(Path(line.removeprefix(RESULTS_IN)[:-1]) for line in log if line.startswith(RESULTS_IN)))
    elif not ran:
        sys.stderr.write("".join(log))
    return status


def why_it_stopped(log: Sequence[str], *, interrupted: bool) -> tuple[str, Sequence[str]]:
    """The cause of a failure that no job explained, and the lines of Snakemake's log that bear on it."""
    if interrupted:
        return "the run was stopped.", []
    if any(map(_DISK_FULL.search, log)):
        return "no room left on the disk. Free some space.", []
    if failed := dict.fromkeys(match[1] for line in log if (match := _FAILED.match(line))):
        return f"{listing(failed)} was killed or could not start; for lack of memory, perhaps.", log[-_LOG_LINES_SHOWN:]
    return "Snakemake stopped, for the reason above.", log[-_LOG_LINES_SHOWN:]


def _follow(lines: Iterable[str]) -> tuple[list[str], list[str], bool]:
    """Show progress and gridstake's own messages. Returns the other lines, those messages, and whether jobs ran."""
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    columns = (
        SpinnerColumn(),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    log: list[str] = []
    said: list[str] = []
    running: Counter[str] = Counter()
    ran, finished = False, ""
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
    ) as progress:
        task = progress.add_task("checking the study", total=None)
        for line in lines:
            if line.startswith(PREFIX):
                message = line.removeprefix(PREFIX).rstrip("\n")
                if message not in said:
                    console.print(line.rstrip("\n"))
                said.append(message)
                continue
            log.append(line)
            ran |= line.startswith("Select jobs to execute")
            if match := _STARTED.match(line):
                running[match[1]] += 1
            elif match := _FINISHED.match(line):
                running[finished := match[1]] -= 1
            elif match := _TOTAL.match(line):
                progress.update(task, total=int(match[1]))
            elif match := _DONE.match(line):
                progress.update(task, completed=int(match[1]))
                if not console.is_terminal:
                    console.print(f"[{match[1]}/{match[2]}] {finished}")
            if running:
                progress.update(task, description=", ".join(+running))
    return log, said, ran
