import numpy as np
import pytest

from tests.games.access import plain
from tests.games.access.comparing import capacities, check_study, play
from tests.games.access.programmes import most_recovered, ranked_dispatch

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
QUARTER = np.arange(1000, 3200)
"""Hours from February to May, which cross a change of season."""


def test_lifo_behind_one_limit_is_the_dispatch_with_costs_ranked_by_place(data, tmp_path):
    sections = check_study(data, tmp_path)
    del sections["access"]["constraints"][0]
    played = play(**sections)
    offered = played.hours.output[played.sites][:, QUARTER] * np.array(capacities(played.access))[:, None]
    theirs = ranked_dispatch(offered, 20 - played.hours.flow_mw[0, QUARTER])
    assert np.count_nonzero(theirs > 10) >= 2
    assert played.run("lifo", QUARTER).curtailed_mwh == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("rule", ["lifo", "pro_rata"])
def test_no_battery_with_foresight_recovers_more(data, tmp_path, rule):
    played = play(**check_study(data, tmp_path))
    access, hours = played.access, played.hours
    cut_mw, room_mw = np.zeros((2, len(QUARTER)))
    for step, hour in enumerate(QUARTER):
        offered = dict(zip(access.names, hours.output[played.sites, hour] * capacities(access), strict=True))
        flows, month = {"Transformer": hours.flow_mw[0, hour]}, hours.month[hour] + 1
        giving, *_ = plain.relieve(rule, access, offered, flows, month)
        rooms = [room() / effects["C"] for _, effects, room in plain.directions(access, giving, flows, month)]
        cut_mw[step] = offered["C"] - giving["C"]
        room_mw[step] = 0 if cut_mw[step] else max(0, min(25 - giving["C"], *rooms))
    theirs = most_recovered(cut_mw, room_mw, access.generators[2].battery)
    assert theirs > 100
    assert played.run(rule, QUARTER).recovered_mwh[2] == pytest.approx(theirs)
