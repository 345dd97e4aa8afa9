"""Downloads, against mock services on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._cli.app import main
from gridstake._cli.download import download_study
from gridstake._series.download import archives as _download
from gridstake._series.download import http as _http
from gridstake._series.wind import read_wind
from gridstake._workflow.study import Study
from tests.series.samples import SPEEDS, midas, neso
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


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers["Authorization"]))
        replies = self.server.replies.get(self.path, [(404, "", {})])
        status, body, headers = replies.pop(0) if len(replies) > 1 else replies[0]
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def serve():
    servers = []

    def start():
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.seen, server.replies, server.url = [], {}, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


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
    for name, value in (environment | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}).items():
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
    list(_download.download_demand(study().demand))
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
    list(_download.download_wind(study().wind.leader))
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
