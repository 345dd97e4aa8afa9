"""Whatever stops a run, finished work is kept and going on gives the tables of a clean run."""

import contextlib
import os
import resource
import shutil
import signal
import subprocess
import time

import pytest

from gridstake import GridstakeError
from gridstake._core.store.parquet import read_notes
from tests.workflow.running import gridstake, run, solved, started, wait_for
from tests.workflow.studies import assert_same_tables, changed, small_study, tables


@pytest.mark.workflow
def test_a_run_killed_at_three_stages_goes_on_and_a_second_run_is_turned_away(tmp_path, small):
    study, results = small_study(tmp_path), tmp_path / "results" / "small"
    with started(tmp_path, study):
        wait_for(results, ".work/receipts/series_record.json")
    read_at = (results / "inputs" / "record.parquet").stat().st_mtime_ns
    with started(tmp_path, study) as process:
        wait_for(results, "line/payoffs/**/.*.partial")
        os.killpg(process.pid, signal.SIGSTOP)
        assert "another run is using this study" in run(tmp_path, study, succeeds=False).output
    with started(tmp_path, study) as process:
        wait_for(results, "line/equilibria.parquet")
        os.killpg(process.pid, signal.SIGINT)
        assert "run the same command again" in process.communicate()[1]
    (payoffs,) = results.glob("line/payoffs/**/*.parquet")
    tabulated_at = payoffs.stat().st_mtime_ns

    for path in results.rglob("*.parquet"):
        read_notes(path, verify=True)
    assert "did not finish" in gridstake("sql", results, cwd=tmp_path).stdout
    finished = run(tmp_path, study)
    assert (results / "inputs" / "record.parquet").stat().st_mtime_ns == read_at
    assert payoffs.stat().st_mtime_ns == tabulated_at
    assert not list(results.rglob("*.partial"))
    assert_same_tables(tables(finished.results), small.tables)


@pytest.fixture
def small_disk(tmp_path):
    if not shutil.which("mount") or subprocess.call(["mount", "-t", "tmpfs", "-o", "size=60m", "tmpfs", tmp_path]):
        pytest.skip("mounting a small disk needs root")
    yield tmp_path
    subprocess.check_call(["umount", "--lazy", tmp_path])


@pytest.mark.workflow
def test_a_disk_that_fills_is_explained_and_loses_nothing(small_disk, small):
    study, filler = small_study(small_disk), small_disk / "filler"
    with started(small_disk, study) as process:
        wait_for(small_disk, "results/small/.work/jobs/series/1/*")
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
    assert "series" not in finished.jobs
    assert not list(small_disk.rglob("*.partial"))
    assert_same_tables(tables(finished.results), small.tables)


def test_a_study_too_large_for_the_disk_says_its_cost_and_is_refused(small, monkeypatch):
    usage = shutil.disk_usage(small.cwd)._replace(free=1e9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    large = changed(
        changed(small.study, "line", capacity_mw={"min": 0, "max": 500, "step": 0.5}), "sampling", realisations=500
    )
    with pytest.raises(
        GridstakeError, match=r"needs about [\d.]+ GB and the disk has 1.0 GB. Free some space.*realisations"
    ):
        solved(large, small.cwd)


def test_a_job_too_large_for_the_memory_is_refused(small, monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (100e6, 100e6))
    with pytest.raises(GridstakeError, match=r"one job needs about .* of memory, and this machine allows 100 MB"):
        solved(small.study, small.cwd)


@pytest.mark.workflow
def test_one_changed_byte_in_a_chunk_is_found_and_mended(small, finished):
    (chunk,) = finished.glob("results/small/line/payoffs/**/*.parquet")
    content = bytearray(chunk.read_bytes())
    content[len(content) // 3] ^= 1
    chunk.write_bytes(content)
    mended = run(finished, small.study)
    assert "series" not in mended.jobs
    assert_same_tables(tables(mended.results), small.tables)


@pytest.mark.workflow
def test_a_byte_that_rots_in_silence_is_found_by_the_job_that_reads_it(small, finished):
    (chunk,) = finished.glob("results/small/line/payoffs/**/*.parquet")
    content, stat = bytearray(chunk.read_bytes()), chunk.stat()
    content[10] ^= 1
    chunk.write_bytes(content)
    os.utime(chunk, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    failed = run(finished, small.dear, succeeds=False)
    assert f"{chunk.name} was damaged, and has been removed. Run the same command again" in failed.output
    assert_same_tables(tables(run(finished, small.dear).results), small.dear_tables)


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lien": {}}, "lien: unknown key. Did you mean 'line'?"),
        ({"demand": {"files": "data/*.csv"}}, "demand.files: no file matches 'data/*.csv'"),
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
