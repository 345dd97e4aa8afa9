"""numba's cache, where it would otherwise go stale, clash or fail."""

import os
import subprocess
import sys

from llvmlite import binding

from gridstake._core import fingerprint as fingerprint_module
from gridstake._core.compute import kernel as kernel_module


def test_each_processor_and_each_version_of_a_callee_has_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def folder(install, callee):
        (home := tmp_path / install).mkdir()
        (home / "_caller.py").write_text("from gridstake._callee import one\n")
        (home / "_callee.py").write_text(callee)
        monkeypatch.setattr(fingerprint_module, "PACKAGE", home)
        return kernel_module._cache_folder(home / "_caller.py")

    folders = [folder("a", "one = 1"), folder("b", "one = 1"), folder("c", "one = 2")]
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "another")
    folders.append(folder("d", "one = 2"))
    assert folders[0] == folders[1]
    assert len(set(folders)) == 3


def test_kernels_are_cached_outside_the_install_and_run_where_nothing_can_be_written(tmp_path):
    install = tmp_path / "install"
    install.mkdir()
    (install / "job.py").write_text(
        "from gridstake._core.compute.kernel import kernel\n@kernel\ndef two():\n    return 2\nprint(two())\n"
    )
    (tmp_path / "a file").touch()
    jobs = [
        subprocess.Popen(
            [sys.executable, install / "job.py"],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / place)},
            stdout=subprocess.PIPE,
        )
        for place in ("shared", "shared", "a file")
    ]
    assert [job.communicate()[0] for job in jobs] == [b"2\n"] * 3
    assert len(list(tmp_path.glob("shared/**/*.nbi"))) == 1
    assert [path.name for path in install.iterdir()] == ["job.py"]
