import pytest

from tests.games.access.comparing import gb_years


@pytest.fixture(scope="session")
def gb(data, tmp_path_factory):
    return gb_years(data, tmp_path_factory.mktemp("gb"))
