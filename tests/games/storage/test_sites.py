"""The game at sites of any kind."""

import pytest
from polars.testing import assert_frame_equal

from gridstake._games.storage.study import Storage
from gridstake._sampling.pair import SitePair, pair_realisations
from gridstake._sampling.study import Draw
from gridstake._study.basis import Basis
from tests.games.storage import plain
from tests.games.storage.solving import solved
from tests.records import gb_record, gb_sections, record_of
from tests.workflow.running import machrihanish

CHEAP = [{"name": "cheap", "storage_cost": 4_000}]


def drawn(record, basis, storage, sampler):
    return SitePair.of(next(pair_realisations(record, storage.pair(basis), Draw(basis.sampling, sampler, 1), [0])))


def on_gb(data, storage, sampler):
    basis = Basis(name="gb", **gb_sections(data), sampling={"samplers": sampler, "years": 1})
    return drawn(gb_record(data), basis, storage.within(basis), sampler)


@pytest.mark.parametrize(("leader", "follower"), [("wind", "solar"), ("solar", "wind"), ("solar", "solar")])
def test_a_year_of_metered_output_has_the_equilibria_of_the_plain_search(data, leader, follower):
    grids = {"capacity_mw": [0.0, 200.0, 450.0], "line_mw": [100.0], "storage_mwh": [0.0, 60.0, 400.0]}
    storage = Storage(leader_site=leader, follower_site=follower, scenarios=CHEAP, **grids)
    hours = on_gb(data, storage, "blocks")
    found, game = solved(storage, hours), plain.Model(hours, storage, *grids.values())
    assert found["storage_mwh"].max() > 0
    for row in found.iter_rows(named=True):
        expected = game.equilibrium(row)
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-3)


def test_eight_metered_years_in_order_have_the_energies_of_the_plain_loop(data):
    storage = Storage(
        leader_site="wind", follower_site="solar", capacity_mw=300, line_mw=100, storage_mwh=200, scenarios=CHEAP
    )
    hours = on_gb(data, storage, "historic")
    assert len(hours.leader) > 7.9 * 8760
    assert (hours.follower == 0).mean() > 0.3 > (hours.leader == 0).mean()
    row, expected = solved(storage, hours).row(0, named=True), plain.flows(hours, storage, 300, 100, 300, 200)
    energies = {name: row[f"{name}_mwh"] for name in expected if f"{name}_mwh" in row}
    assert len(energies) == 14
    assert energies == pytest.approx({name: expected[name] for name in energies}, rel=1e-9)


@pytest.mark.parametrize(("leader", "follower"), [("wind", "solar"), ("solar", "wind"), ("solar", "solar")])
def test_responses_finds_the_exhaustive_equilibria_with_solar(data, leader, follower):
    keys = {
        "leader_site": leader,
        "follower_site": follower,
        "capacity_mw": {"min": 0, "max": 800, "step": 20},
        "line_mw": [75, 125],
        "storage_mwh": {"min": 0, "max": 900, "step": 20},
        "scenarios": [{"name": "some", "fee": [0.1, 0.3, 0.5], "storage_cost": [3_000, 7_000, 12_000]}],
    }
    hours = on_gb(data, Storage(**keys), "blocks")
    assert_frame_equal(*(solved(Storage(**keys, search=search), hours) for search in ("exhaustive", "responses")))


@pytest.mark.filterwarnings("ignore::gridstake._core.errors.GridstakeWarning")
def test_sites_named_leader_and_follower_give_the_same_equilibria_as_wind(data):
    given = machrihanish(data) | {"name": "same", "sampling": {"years": 1}}
    sites = {name: {"wind": wind} for name, wind in given["wind"].items()}
    bases = Basis(**given), Basis(**given | {"wind": None, "sites": sites})
    records = [record_of(basis.shared_feeds()) for basis in bases]
    storage = Storage(capacity_mw=[0, 100, 140, 200], storage_mwh=[0, 50, 200], scenarios=CHEAP)
    for sampler in ("gibbs", "blocks", "historic"):
        found = [solved(storage, drawn(*each, storage, sampler)) for each in zip(records, bases, strict=True)]
        assert found[0]["storage_mwh"].max() > 0
        assert_frame_equal(*found, check_exact=True)


@pytest.mark.parametrize(
    ("keys", "sampler", "message"),
    [
        ({"follower_site": "field"}, "gibbs", "'field' has none. Use `blocks` or `historic`"),
        ({"follower_site": "feild"}, "blocks", "no section defines a site named 'feild'. Did you mean 'field'"),
    ],
)
def test_sites_that_cannot_serve_are_refused(keys, sampler, message):
    example = {"files": "example"}
    sites = {"leader": {"wind": example}, "field": {"output": example}}
    with pytest.raises(ValueError, match=message):
        Storage(**keys).within(Basis(name="refused", sites=sites, demand=example, sampling={"samplers": sampler}))
