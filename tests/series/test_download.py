"""Downloads, against mock services on loopback."""

import json
import os
import sys
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._cli.app import main
from gridstake._cli.download import download_study
from gridstake._series.download import http as _http
from gridstake._series.download import midas as ceda_download
from gridstake._series.download import neso as neso_download
from gridstake._series.download import open_meteo
from gridstake._series.read import read_feed, read_wind
from gridstake._workflow.study import Study
from tests.series.samples import SPEEDS, midas, neso
from tests.series.services import weather_reply
from tests.workflow.running import write_study

TOKEN = "s3cret.t0ken"
STATIONS = midas(
    ["00908,MACHRIHANISH,machrihanish,argyll-in-strathclyde-region", "00007,ODD,../../odd,kent"],
    "src_id,station_name,station_file_name,historic_county",
)
WIND = "midas-open_uk-mean-wind-obs_dv-202507_argyll-in-strathclyde-region_00908_machrihanish_qcv-1_{}.csv"
FOLDER = "/badc/ukmo-midas-open/data/uk-mean-wind-obs/dataset-version-202507"


def wind_path(year):
    return f"{FOLDER}/argyll-in-strathclyde-region/00908_machrihanish/qc-version-1/{WIND.format(year)}"


@pytest.fixture
def waits(monkeypatch):
    """A clock that only sleeping moves."""
    slept = []
    clock = type("Clock", (), {"sleep": staticmethod(slept.append), "monotonic": staticmethod(lambda: sum(slept))})
    monkeypatch.setattr(_http, "time", clock)
    return slept


@pytest.fixture
def services(serve, waits, monkeypatch, tmp_path):
    ceda, energy, store = serve(), serve(), serve()
    ceda.replies = {wind_path(year): [(200, midas(), {})] for year in (2001, 2002)}
    ceda.replies[f"{FOLDER}/midas-open_uk-mean-wind-obs_dv-202507_station-metadata.csv"] = [(200, STATIONS, {})]
    names = ["FAQ", "Historic Demand Data 2002", "Demand Data Update", "Historic Demand Data 2001"]
    resources = [{"name": name, "url": f"{energy.url}/{name[-4:]}"} for name in names]
    energy.replies = {f"/{year}": [(302, "", {"Location": f"{store.url}/{year}"})] for year in (2001, 2002)}
    listing = json.dumps({"result": {"resources": resources}})
    energy.replies["/api/3/action/package_show?id=historic-demand-data"] = [(200, listing, {})]
    store.replies = {f"/{year}": [(200, neso(f"13-JAN-{year}"), {})] for year in (2001, 2002)}
    environment = {"GRIDSTAKE_CEDA_URL": ceda.url, "GRIDSTAKE_NESO_URL": energy.url, "CEDA_TOKEN": TOKEN}
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)
    return ceda, energy, store


def keys(station=908, last=2002):
    download = {"years": {"min": 2001, "max": last}}
    return {
        "name": "real",
        "wind": {
            "leader": {"files": "wind/*.csv", "station": station, "download": download},
            "follower": {"files": "x"},
        },
        "demand": {"files": "demand", "download": download},
    }


def study(**changes):
    return Study(**keys(**changes))


def fetched(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_files_arrive_readable_and_a_second_run_asks_for_nothing(services, tmp_path, monkeypatch, capsys):
    download_study(study())
    assert fetched(tmp_path) == ["demanddata_2001.csv", "demanddata_2002.csv", WIND.format(2001), WIND.format(2002)]
    assert "13-JAN-2002" in (tmp_path / "demand" / "demanddata_2002.csv").read_text()
    assert read_wind(study().wind.leader, "leader").hours["value"].to_list() == SPEEDS
    assert "[4/4] demand 2002: fetched" in capsys.readouterr().out

    requests = [len(server.seen) for server in services]
    monkeypatch.delenv("CEDA_TOKEN")
    download_study(study())
    assert [len(server.seen) for server in services] == requests
    assert capsys.readouterr().out.count("already there") == 4


def test_requests_are_a_second_apart_redirects_included(services, waits):
    list(neso_download.download(study().demand))
    assert waits == [0, 1, 1, 1, 1]


def test_the_token_goes_to_ceda_alone_even_when_ceda_redirects(services):
    ceda, energy, store = services
    ceda.replies[wind_path(2002)] = [(302, "", {"Location": f"{store.url}/moved"})]
    store.replies["/moved"] = [(200, midas(), {})]
    download_study(study())
    assert {header for _, header in ceda.seen} == {f"Bearer {TOKEN}"}
    assert ("/moved", None) in store.seen
    assert {header for _, header in energy.seen + store.seen} == {None}


def test_an_expired_token_is_explained_and_never_shown_or_saved(services, tmp_path, monkeypatch, capsys):
    services[0].replies[wind_path(2002)] = [(200, f"<!DOCTYPE html><title>Log in</title>{TOKEN}", {})]
    monkeypatch.setattr("sys.argv", ["gridstake", "download", str(write_study(tmp_path, keys()))])
    with pytest.raises(SystemExit, match="2"):
        main()
    said = "".join(capsys.readouterr())
    assert "expired" in said
    assert "CEDA_TOKEN" in said
    assert TOKEN not in said
    assert fetched(tmp_path / "wind") == [WIND.format(2001)]


def test_a_missing_year_is_reported_and_the_rest_arrive(services, tmp_path):
    with pytest.warns(GridstakeWarning, match="nothing is published for 2003") as caught:
        download_study(study(last=2003))
    assert len(caught) == 2
    assert len(fetched(tmp_path)) == 4


def test_429_a_cut_connection_and_a_short_file_are_retried_with_back_off(services, waits, tmp_path):
    whole = midas()
    services[0].replies[wind_path(2001)] = [
        (429, "", {"Retry-After": 7}),
        (200, whole[:300], {"Content-Length": len(whole)}),
        (200, whole[:300], {}),
        (503, "", {}),
        (200, whole, {}),
    ]
    list(ceda_download.download(study().wind.leader))
    assert waits == [0, 1, 7, 2, 4, 8, 1]
    assert (tmp_path / "wind" / WIND.format(2001)).read_text() == whole


def test_a_connection_that_is_always_cut_leaves_no_file(services, tmp_path):
    services[0].replies[wind_path(2001)] = [(200, midas()[:300], {"Content-Length": 9999})]
    with pytest.raises(GridstakeError, match=r"connection failed.*try again"):
        download_study(study())
    assert fetched(tmp_path) == []


@pytest.mark.parametrize(("station", "message"), [(5, "lists no station 5"), (7, "cannot name a file")])
def test_a_station_that_cannot_be_fetched(services, station, message):
    with pytest.raises(GridstakeError, match=message):
        download_study(study(station=station))


@pytest.mark.parametrize("token", ["", "two\nlines"])
def test_no_request_is_made_without_a_usable_token(services, monkeypatch, token):
    monkeypatch.setenv("CEDA_TOKEN", token)
    with pytest.raises(GridstakeError, match="CEDA_TOKEN is not set"):
        download_study(study())
    assert services[0].seen == []


def test_a_file_that_neso_lists_and_does_not_serve_is_a_failure_and_the_rest_arrive(services, tmp_path):
    del services[2].replies["/2001"]
    with pytest.raises(GridstakeError, match="has 2001 of demand, but did not serve it"):
        download_study(study())
    assert fetched(tmp_path / "demand") == ["demanddata_2002.csv"]


def test_retry_after_may_be_a_date_and_a_long_one_ends_the_download(services, waits):
    def asking(seconds):
        return 503, "", {"Retry-After": format_datetime(datetime.now(UTC) + timedelta(seconds=seconds), usegmt=True)}

    services[0].replies[wind_path(2001)] = [asking(200), (200, midas(), {})]
    services[0].replies[wind_path(2002)] = [asking(7200)]
    with pytest.raises(GridstakeError, match="asked for a wait of 120 minutes"):
        download_study(study())
    assert 150 < max(waits) <= 200


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("SSL_CERT_FILE", "gone.pem", "SSL_CERT_FILE .* missing or unreadable"),
        ("ALL_PROXY", "socks5://127.0.0.1:1", r"SOCKS proxy.*httpx\[socks\]"),
        ("ALL_PROXY", "gopher://127.0.0.1:1", "not a proxy's address"),
    ],
)
def test_a_bad_setting_of_the_machine_has_a_cure(services, monkeypatch, name, value, message):
    monkeypatch.setenv(name, value)
    monkeypatch.delenv(name.lower(), raising=False)
    monkeypatch.setitem(sys.modules, "socksio", None)
    with pytest.raises(GridstakeError, match=message):
        download_study(study())
    assert services[0].seen == []


@pytest.fixture
def weather(serve, waits, monkeypatch, tmp_path):
    server = serve()
    server.answer = weather_reply
    for name in ("GRIDSTAKE_OPEN_METEO_URL", "GRIDSTAKE_NASA_POWER_URL"):
        monkeypatch.setenv(name, server.url)
    monkeypatch.delenv("OPEN_METEO_API_KEY", raising=False)
    monkeypatch.chdir(tmp_path)
    return server


def at(service="open_meteo", first=2019, last=2020, latitude=55.4):
    download = {"service": service, "latitude": latitude, "longitude": -4.2, "years": {"min": first, "max": last}}
    source = {"files": "weather/*.json", "download": download}
    return Study(name="here", sites={"hill": {"wind": source}, "field": {"solar": source}})


@pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
@pytest.mark.parametrize(
    ("service", "height", "credit"), [("open_meteo", 100, "non-commercial"), ("nasa_power", 50, "NASA")]
)
def test_weather_by_coordinates_serves_wind_and_sun_from_one_request_a_year(weather, service, height, credit):
    download_study(at(service))
    download_study(at(service))
    assert len(weather.seen) == 2
    assert all(("models=era5" in path) or ("time-standard=UTC" in path) for path, _ in weather.seen)
    wind, sun = map(read_feed, at(service).feeds())
    assert (wind.hours.height, wind.facts.height_m) == (8760 + 8784, height)
    assert credit in wind.facts.credit
    assert 0.08 < sun.hours["value"].mean() < 0.16


def test_open_meteos_limits_are_kept():
    calls_a_year = 4 / 10 * 366 / 14
    assert 60 / open_meteo.pause_seconds(30) * calls_a_year < 600
    assert 3600 / open_meteo.pause_seconds(500) * calls_a_year < 5000


@pytest.mark.parametrize(("limit", "requests"), [("Minutely", 6), ("Daily", 1)])
def test_a_limit_is_waited_out_only_if_it_is_the_minutes(weather, waits, monkeypatch, limit, requests, tmp_path):
    monkeypatch.setenv("OPEN_METEO_API_KEY", "k3y")
    weather.answer = lambda _: (429, json.dumps({"error": True, "reason": f"{limit} limit for k3y\x1b[2J"}), {})
    with pytest.raises(GridstakeError, match=rf"{limit} limit for \.\.\.\[2J"):
        download_study(at())
    assert (len(weather.seen), max(waits) >= 60, fetched(tmp_path)) == (requests, requests > 1, [])


def test_half_a_year_is_never_kept_and_the_next_download_resumes(weather, tmp_path):
    weather.answer = lambda path: weather_reply(path.replace("2020-12-31", "2020-06-30"))
    with pytest.raises(GridstakeError, match="cut short"):
        download_study(at())
    assert fetched(tmp_path) == ["open-meteo_55.400N_4.200W_2019.json"]
    weather.answer, weather.seen = weather_reply, []
    with pytest.warns(GridstakeWarning, match="nothing is published for 1939"):
        download_study(at(first=1939, last=1940))
    download_study(at())
    assert len(weather.seen) == 2


def test_another_place_is_not_fetched_into_the_same_folder(weather):
    download_study(at(last=2019))
    with pytest.raises(GridstakeError, match="for another place or service"):
        download_study(at(latitude=51))


def test_a_site_at_sea_gets_its_own_cell_and_an_older_file_of_another_is_doubted(weather, tmp_path):
    weather.answer = lambda path: weather_reply(path.replace("longitude=-4.2", "longitude=-4.5"))
    download_study(at(last=2019))
    assert "cell_selection=nearest" in weather.seen[0][0]
    with pytest.warns(GridstakeWarning) as caught:
        read_feed(next(iter(at().feeds())))
    assert any("not the nearest cell" in str(warning.message) for warning in caught)


def test_a_refusal_gives_the_services_reason(weather, monkeypatch):
    monkeypatch.setenv("OPEN_METEO_API_KEY", "k3y")
    weather.answer = lambda _: (403, json.dumps({"error": True, "reason": "k3y is not for the archive"}), {})
    with pytest.raises(GridstakeError, match=r"refused .*\(\.\.\. is not for the archive\).*Professional plan"):
        download_study(at())


@pytest.mark.parametrize("service", ["nasa_power", "open_meteo"])
def test_a_year_whose_last_months_are_missing_is_fetched_until_it_is_whole(weather, tmp_path, service):
    def behind(path):
        reply = json.loads(weather_reply(path)[1])
        if "2020" in path and service == "open_meteo":
            reply["hourly"]["shortwave_radiation"][-2000:] = [None] * 2000
        elif "2020" in path:
            sun = reply["properties"]["parameter"]["ALLSKY_SFC_SW_DWN"]
            sun |= {stamp: -999.0 for stamp in sun if stamp > "202010"}
        return 200, json.dumps(reply), {}

    weather.answer = behind
    with pytest.warns(GridstakeWarning, match="has not reached the end of 2020"):
        download_study(at(service))
    (kept,) = fetched(tmp_path)
    asked = weather.seen[-1][0]
    (stale := tmp_path / "weather" / kept.replace("2019", "2020")).write_text(behind(asked)[1])
    weather.answer, weather.seen = weather_reply, []
    download_study(at(service))
    assert (len(weather.seen), stale.read_text()) == (1, weather_reply(asked)[1])


def test_nesos_file_of_a_year_is_fetched_again_if_it_was_saved_within_that_year(services, tmp_path):
    download_study(study())
    os.utime(tmp_path / "demand" / "demanddata_2002.csv", (datetime(2002, 9, 1).timestamp(),) * 2)
    assert list(neso_download.download(study().demand)) == [(2001, "already there"), (2002, "fetched")]
