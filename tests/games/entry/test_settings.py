import polars as pl
import pytest
from gridstake._games.entry.jobs import Work, notices
from pydantic import ValidationError

from gridstake._games.entry.hours import Hours
from gridstake._games.entry.study import Entry
from gridstake._workflow.study import Study

HILL = {"name": "Hill", "site": "hill", "cost_per_mw_year": 110_000, "max_mw": 500}
SITES = {"hill": {"wind": {"files": "example"}}, "field": {"output": {"files": "example"}}}


def study(top=None, **entry):
    return Study(name="x", sites=SITES, entry={"investors": [HILL], "line_mw": 100} | entry, **top or {})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"investors": [HILL | {"site": "hil"}]}, "Did you mean 'hill'"),
        ({"investors": [HILL, HILL]}, "'Hill' is given twice"),
        ({"investors": [HILL | {"count": 2}, HILL | {"name": "Hill 2"}]}, "'Hill 2' is given twice"),
        ({"investors": [HILL | {"count": 200}, HILL | {"name": "Moor"}]}, "there are 201; the limit is 200"),
        ({"investors": [HILL | {"cost_per_mw_year": None}]}, "has no cost"),
        ({"investors": [HILL | {"opex_per_kw_year": 40}]}, "this is the whole cost"),
        ({"investors": [HILL | {"count": 2}], "leader": "Hill"}, "no investor is named 'Hill'"),
        ({"fee": [5, 10]}, "such as 0.1 for 10%"),
        ({"line_mw": 0}, "nothing can be sold"),
        ({"line_mw": 1e8}, "Give it in MW"),
        ({"line_mw": {"min": 0, "max": 5000, "step": 1}}, "5,001 cases"),
        ({"investors": [HILL | {"count": 200}], "line_mw": {"min": 0, "max": 999, "step": 1}}, "102,000,000 rows"),
        ({"rules": ["rota"]}, "'pro_rata', 'lifo' or 'one_owner'"),
        ({"top": {"sampling": {"samplers": "gibbs"}}}, "exactly two sites"),
    ],
)
def test_mistakes_are_refused_with_a_cure(entry, message):
    with pytest.raises(ValidationError, match=message):
        study(**entry)


def test_capex_is_repaid_as_an_annuity():
    entry = study(investors=[HILL | {"cost_per_mw_year": None, "capex_per_kw": 1300, "opex_per_kw_year": 40}]).entry
    assert entry.yearly_cost(entry.investors[0]) == pytest.approx(1_300_000 / 12.783356 + 40_000)


def test_the_level_is_left_to_the_price_series_if_there_is_one():
    priced = {"price": {"files": "example"}}
    levels = [each.entry.price_per_mwh for each in (study(), study(priced), study(priced, price_per_mwh=50))]
    assert levels == [74.3, None, 50]


@pytest.mark.parametrize(("count", "leader"), [(1, None), (3, "Hill"), (170, None), (5000, "Hill")])
def test_jobs_cover_every_case_once_and_stay_few(count, leader):
    entry = Entry(investors=[HILL], line_mw={"min": 0, "max": 200, "step": 5}, fee=[0, 0.1, 0.2], leader=leader)
    work = Work.of(entry, study({"sampling": {"realisations": count}}), "blocks")
    covered = [(number, case) for numbers, cases in work.chunks().values() for number in numbers for case in cases]
    assert sorted(covered) == [(number, case) for number in range(-(count > 1), count) for case in range(123)]
    assert len(work.chunks()) < 110
    assert bool(notices(entry, [work])) == (count == 5000)


def test_pooled_realisations_count_equally_and_alike_hours_merge():
    def drawn(output, weight):
        return pl.DataFrame({"leader_output": output, "demand_mw": 0.0, "weight": weight})

    hours = Hours.of(("hill",), [drawn([0.5, 1.0], [1.0, 3.0]), *[drawn([0.5] * 4, [2.0] * 4)] * 3])
    assert hours.output.tolist() == [[0.5, 1.0]]
    assert hours.duration / 8760 == pytest.approx([7 / 8, 1 / 8])
    assert hours.weight / 8760 == pytest.approx([13 / 8, 3 / 8])
