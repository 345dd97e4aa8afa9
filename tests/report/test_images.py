"""The image files, and the report where they cannot be drawn."""

import resource

import pytest

from gridstake._report.images import images
from tests.workflow.running import gridstake, run, write_study
from tests.workflow.studies import small_study

DOT = {"data": {"values": [{"x": 1}]}, "mark": "point", "title": "Früh ¥"}


def test_a_faulty_chart_is_an_error_and_spoils_no_other():
    with pytest.raises(RuntimeError, match="the chart 'bad' cannot be drawn"):
        images({"bad": {"mark": "no such mark"}, "other": DOT | {"title": "Other"}})
    drawn = images({"dot": DOT})
    assert "Früh ¥" in drawn["dot.svg"].decode()
    assert drawn["dot.png"].startswith(b"\x89PNG")


@pytest.mark.workflow
def test_a_report_is_made_under_a_limit_on_address_space_and_its_images_later(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (6_000_000 * 1024,) * 2)  # ulimit -v 6000000

    study, folder = small_study(tmp_path) | {"images": True}, tmp_path / "results" / "small"
    done = gridstake("run", write_study(tmp_path, study), "--cores", "2", cwd=tmp_path, preexec_fn=limit)
    assert done.returncode == 0, done.stdout
    assert "the image files in figures/ were not made" in " ".join(done.stdout.split())
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert not list(folder.glob("figures/*/*"))

    charts = run(tmp_path, study).results.charts
    assert (folder / "report.html").read_text(encoding="utf-8") == page
    assert page.count("<figure id=") == len(charts)
    saved = {str(path.relative_to(folder / "figures")) for path in folder.glob("figures/*/*")}
    assert saved == {f"{name}.{suffix}" for name in charts for suffix in ("svg", "png")}

    assert gridstake("run", "study.yaml", "--report", "workflow.html", cwd=tmp_path).returncode == 0
    assert "surface.svg" in (tmp_path / "workflow.html").read_text()
