import shutil
from types import SimpleNamespace

import pytest

from tests.workflow.running import run, solved
from tests.workflow.studies import changed, small_study, tables


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The small study and its files, with the tables that `solve` makes of it and of one with a dearer line."""
    cwd = tmp_path_factory.mktemp("a folder with spaces")
    study = small_study(cwd)
    dear = changed(study, "line", line_cost=3e8)
    results = solved(study, cwd)
    return SimpleNamespace(
        cwd=cwd, study=study, results=results, tables=tables(results), dear=dear, dear_tables=tables(solved(dear, cwd))
    )


@pytest.fixture(scope="session")
def _ran(small, tmp_path_factory):
    return run(shutil.copytree(small.cwd, tmp_path_factory.mktemp("ran") / "in it"), small.study).folder.parents[1]


@pytest.fixture
def finished(_ran, tmp_path):
    """A test's own copy of a folder in which the workflow has run the small study."""
    return shutil.copytree(_ran, tmp_path / "my copy")
