import pytest

from gridstake._games.leasing.study import Leasing, Terms
from tests.benchmarks.measuring import job_costs
from tests.games.leasing import plain
from tests.games.leasing.markets import illinois
from tests.workflow.running import run

USERS = """user,area_m2,utilisation,site_factor,load,annual_kwh,discount_rate
<b>Office</b>,2000,0.15,1,G1-A_pload,600000,0.04
"Farm, 'north'",3000,0.13,0.9,L0-A_pload,90000,
=Homes,1500,0.12,1.1,H0-A_pload,150000,0.12
Shop,800,0.14,1,G4-A_pload,400000,0.03
Bakery,600,0.11,1,G5-A_pload,70000,
Kiosk,40,0.15,1,G0-A_pload,9000,
"""


def real_study(data, folder):
    """German loads with Illinois PV and prices, in dollars."""
    (folder / "users.csv").write_text(USERS)
    simbench = {"files": str(data / "pv" / "simbench_2016_hourly.csv"), "timezone": "Europe/Berlin"}
    prices = illinois(data) | {"column": "comed_da_usd_mwh", "unit": "per_mwh"}
    return {
        "users": {"files": "users.csv"},
        "loads": simbench,
        "pv": illinois(data) | {"column": "uiuc_pv_kw", "scale": 1 / 4680},
        "wholesale": prices,
        "residents": simbench | {"column": "H0-B_pload", "annual_kwh": 3e6, "count": 800},
        "align": "calendar",
        "days": "typical",
        "currency": "$",
        "tariffs": {
            "retail": [
                {"name": "day", "hours": list(range(7, 19)), "min": 0.09, "max": 0.2, "start": 0.13},
                {"name": "night", "hours": [*range(7), *range(19, 24)], "min": 0.05, "max": 0.12, "start": 0.08},
            ],
            "rent": {"min": 0.5, "max": 30},
            "surplus": {"min": 0.03, "max": 0.08},
        },
        "costs": {
            "install_per_kw": 900,
            "regulation_per_kw": 50,
            "om_per_kw_year": 10,
            "om_per_kwh": 0.004,
            "operator_discount_rate": 0.05,
        },
        "sites": {"build_shares": [0.5, 1], "reservation_rent": 1},
        "ancillary": {"hourly_price": prices | {"scale": 0.2}},
        "storage": {
            "power_kw": 100,
            "energy_kwh": 300,
            "hourly_fee": prices | {"column": "comed_load_mw", "scale": 4e-4},
        },
    }


@pytest.mark.workflow
def test_real_profiles_run_end_to_end(data, tmp_path):
    leasing = real_study(data, tmp_path)
    done = run(tmp_path, {"leasing": leasing, "images": False}, "--cores", "1")
    table = done.results.table
    assert not done.results.run["synthetic"]
    assert table("leasing_solution")["proven"].item()
    assert table("leasing_hours").height == 8784
    assert {"leasing.pv", "leasing.loads (G1-A_pload)"} < set(table("series")["series"])
    assert all(peak < allowed for *_, peak, allowed in job_costs(done.folder))

    loads = table("leasing_loads")["load_kw"].to_numpy().reshape(7, -1)
    game = plain.Game(table("leasing_users"), table("leasing_hours"), loads, Leasing(**leasing).part(Terms))
    rows = table("leasing_choices").filter(arrangement="game")
    choices = [share if choice == "build" else choice for choice, share in rows["choice", "share"].rows()]
    tariffs = table("leasing_tariffs").filter(arrangement="game")["value"].to_numpy()
    assert table("leasing_accounts")["profit"][0] == pytest.approx(game.profit(choices, tariffs))
    assert game.regret(choices, tariffs, offered=True) < 1e-4
    assert rows["eligible"].to_list() == [True] * 5 + [False] * 2
    assert table("leasing_bounds")["proven"].all()
    assert "<b>Office" not in (done.folder / "report.html").read_text()
