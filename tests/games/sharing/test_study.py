import pytest
from pydantic import ValidationError

from gridstake._workflow.doubts import doubts
from gridstake._workflow.study import Study
from tests.games.sharing.studies import EXAMPLE

NO_PRICE = {key: EXAMPLE[key] for key in ("load", "pv")}
TARIFFS = {"retail_per_kwh": 0.2, "export_per_kwh": 0.05}
SITES = {"roof": {"output": {"files": "example"}}}


def sharing_of(**keys):
    return Study(name="a", sites=SITES, sharing={"series": EXAMPLE} | keys).sharing


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"feeder": {"matpower": {"files": "a.m"}}}, "needs its own `prosumers`"),
        ({"feeder": {"buses": {"files": "a.csv"}}}, "give both `buses` and `branches`"),
        ({"weights": {"files": "example"}}, "there is no example of this table"),
        ({"prosumers": [2, {"bus": 2}]}, "'2' is given twice"),
        ({"series": EXAMPLE | {"price": {"files": "a.csv"}}}, "per_mwh or per_kwh"),
        ({"currency": "₹", "panels": {"cost_per_w": 50}}, "in USD.* `market.markup_per_kwh` and `market.emissions"),
        ({"limits": {"min_pu": 1.2}}, "is not above min_pu"),
        ({"series": NO_PRICE, "market": {"retail_per_kwh": 0.2}}, "no wholesale `price`.* `market.export_per_kwh`"),
        ({"market": TARIFFS}, "the wholesale `price` is not used"),
        ({"market": {"retail_per_kwh": 0.2, "markup_per_kwh": 0.1}}, "is the whole retail price"),
        ({"market": {"retail_per_kwh": [{"per_kwh": 1, "days": "weekdays"}]}}, "no period covers hour 0 on weekends"),
        ({"market": {"export_per_kwh": [{"per_kwh": 1}, {"per_kwh": 2, "hours": 5}]}}, "rate of 2 never applies"),
        ({"market": {"export_per_kwh": [{"per_kwh": 1}] * 601}}, "at most 600"),
        ({"series": EXAMPLE | {"load": None}}, "one series for the whole feeder, or `bus_loads`"),
        ({"series": EXAMPLE | {"bus_loads": {"files": "example"}}}, "there is no example of this table"),
        ({"series": EXAMPLE | {"bus_loads": {"files": "a.csv", "column": "x"}}}, "each bus has its own"),
        ({"series": EXAMPLE | {"pv": {"site": "rof"}}}, "no section defines a site named 'rof'. Did you mean 'roof'"),
    ],
)
def test_a_mistaken_study_is_refused(change, message):
    with pytest.raises(ValidationError, match=message):
        sharing_of(**change)


@pytest.mark.parametrize(
    ("pv", "panels", "efficiency"),
    [
        ({"files": "example"}, {}, 0.95),
        ({"files": "example", "rated_kw": 1}, {}, 1),
        ({"files": "example", "rated_kw": 1}, {"efficiency": 0.95}, 0.95),
        ({"site": "roof"}, {}, 1),
    ],
)
def test_efficiency_defaults_to_1_where_the_rating_is_known(pv, panels, efficiency):
    assert sharing_of(series=EXAMPLE | {"pv": pv}, panels=panels).panels.efficiency == efficiency


def test_a_stated_retail_tariff_needs_no_markup_in_another_currency():
    market = TARIFFS | {"emissions_per_kwh": 0}
    assert sharing_of(series=NO_PRICE, market=market, panels={"cost_per_w": 1}, currency="£").currency == "£"


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"panels": {"cost_per_w": 1500}}, "panels.cost_per_w: this is read as 1,500 per W"),
        ({"panels": {"watts": 0.4}}, "Give it in W, not kW"),
        ({"panels": {"efficiency": 0.21}}, "not a module's efficiency"),
        ({"panels": {"om_per_kw_year": 20_000}}, "Give it per kW"),
        ({"market": {"markup_per_kwh": 4.9}}, "markup_per_kwh: this is read as 4.9 per kWh"),
        ({"market": {"emissions_per_kwh": 0.4}}, "not kg of CO2"),
        ({"market": {"retail_per_kwh": [{"per_kwh": 21}]}}, "retail_per_kwh[0].per_kwh: this is read as 21 per kWh"),
        ({"market": {"retail_per_kwh": 0.2, "network_charge_per_kwh": 10}}, "network_charge_per_kwh: this is read"),
    ],
)
def test_a_slip_of_unit_is_told_before_the_run(change, said):
    (doubt,) = doubts(Study(name="a", sharing={"series": EXAMPLE} | change))
    assert said in doubt


def test_an_mpec_too_large_to_finish_is_announced():
    assert "seldom finishes" in next(sharing_of(method="mpec").notices(None))
    assert not list(sharing_of(method="mpec", scenarios={"load": 2, "pv": 2, "price": 2}).notices(None))
