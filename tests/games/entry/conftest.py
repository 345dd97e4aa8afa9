import pytest

from tests.games.entry.solving import weather_file


@pytest.fixture(scope="session")
def one_year(tmp_path_factory):
    return weather_file(tmp_path_factory.mktemp("entry") / "year.csv")


@pytest.fixture(scope="session")
def three_years(tmp_path_factory):
    return weather_file(tmp_path_factory.mktemp("entry") / "years.csv", years=3)
