"""Whatever stops a run, finished work is kept and going on gives the tables of a clean run."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from types import SimpleNamespace

import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._core.store.parquet import read_notes
from gridstake._workflow.folder import check_room
from tests.workflow.running import gridstake, run, started, wait_for
from tests.workflow.studies import assert_same_tables, small_study, tables


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    study = small_study(folder)
    return SimpleNamespace(cwd=folder, study=study, tables=tables(run(folder, study).results))


def test_a_run_killed_at_three_stages_goes_on_and_a_second_run_is_turned_away(tmp_path, clean):
    study, results = small_study(tmp_path), tmp_path / "results" / "small"
    with started(tmp_path, study):
        wait_for(results, "inputs/hourly.parquet")
    with started(tmp_path, study) as process:
        wait_for(results, "line/payoffs/**/.*.partial")
        os.killpg(process.pid, signal.SIGSTOP)
        assert "another run is using this study" in run(tmp_path, study, succeeds=False).output
    with started(tmp_path, study) as process:
        wait_for(results, "line/equilibria.parquet")
        os.killpg(process.pid, signal.SIGINT)
        assert "run the same command again" in process.communicate()[1]

    for path in results.rglob("*.parquet"):
        read_notes(path, verify=True)
    assert "did not finish" in gridstake("sql", results, cwd=tmp_path).stdout
    finished = run(tmp_path, study)
    assert not {"ingest", "samples", "line_payoffs"} & set(finished.jobs)
    assert not list(results.rglob("*.partial"))
    assert_same_tables(tables(finished.results), clean.tables)


@pytest.fixture
def small_disk(tmp_path):
    if not shutil.which("mount") or subprocess.call(["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", tmp_path]):
        pytest.skip("mounting a small disk needs root")
    yield tmp_path
    subprocess.check_call(["umount", "--lazy", tmp_path])


def test_a_disk_that_fills_is_explained_and_loses_nothing(small_disk, clean):
    study, filler = small_study(small_disk), small_disk / "filler"
    with started(small_disk, study) as process:
        wait_for(small_disk, "results/small/inputs/hourly.parquet")
        with filler.open("wb", buffering=0) as file:
            while process.poll() is None:
                with contextlib.suppress(OSError):
                    file.write(bytes(1 << 20))
                    continue
                time.sleep(0.05)
        output = process.communicate()[1]
    assert "no room left on the disk. Free some space" in output
    assert "Traceback" not in output

    filler.unlink()
    finished = run(small_disk, study)
    assert "ingest" not in finished.jobs
    assert not list(small_disk.rglob("*.partial"))
    assert_same_tables(tables(finished.results), clean.tables)


def test_a_study_too_large_for_the_disk_is_refused(tmp_path):
    with pytest.raises(GridstakeError, match=r"needs about .* MB and the disk has"):
        check_room(tmp_path, 2 * shutil.disk_usage(tmp_path).total)


def test_one_changed_byte_in_a_chunk_is_found_and_mended(clean):
    (chunk,) = clean.cwd.glob("results/small/line/payoffs/**/*.parquet")
    content = bytearray(chunk.read_bytes())
    content[len(content) // 3] ^= 1
    chunk.write_bytes(content)

    failed = run(clean.cwd, clean.study, succeeds=False)
    assert f"{chunk.name} was damaged, and has been removed. Run the same command again" in failed.output
    with pytest.warns(GridstakeWarning, match="did not finish"):
        assert "hourly" in failed.results.tables
    mended = run(clean.cwd, clean.study)
    assert "samples" not in mended.jobs
    assert_same_tables(tables(mended.results), clean.tables)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lien": {}}, "lien: unknown key. Did you mean 'line'?"),
        ({"demand": {"files": "data/*.csv"}}, "demand.files: no file matches 'data/*.csv'"),
        ({"line": {"capacity_mw": {"min": 0, "max": 5, "step": -1}}}, "line.capacity_mw.step: this should be greater"),
        ({"demand": {"files": "later.csv", "shape": "hourly"}}, "no hours in common"),
        ({"demand": {"files": "login.csv"}}, "login.csv, line 1: this is a web page"),
    ],
)
def test_a_bad_study_stops_with_one_message(tmp_path, change, message):
    (tmp_path / "later.csv").write_text("time,mw\n2030-01-01 00:00,5\n")
    (tmp_path / "login.csv").write_text("<html>Sign in</html>")
    output = run(tmp_path, small_study(tmp_path) | change, succeeds=False).output
    (said,) = [line for line in output.splitlines() if not line.startswith("[")]
    assert message in said
