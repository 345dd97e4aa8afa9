import math
from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError, model_validator

from gridstake._core.sections import Section
from gridstake._finance.discounting import annuity_factor, present_years
from gridstake._finance.study import check_currency

RATES = [0, 5e-324, 1e-300, 1e-200, 1e-17, 1e-16, 1e-12, 1e-8, 0.047, 0.999999, 1e6, -1e-17, -1e-9, -0.5]


def year_by_year(rate, years):
    with localcontext(prec=60):
        return float(sum((1 + Decimal(rate)) ** -year for year in range(1, years + 1)))


@pytest.mark.parametrize("rate", RATES)
def test_discounting_keeps_every_digit_near_its_limits(rate):
    for years in (1, 2, 24, 100):
        assert present_years(rate, years) == pytest.approx(year_by_year(rate, years), rel=1e-13, abs=0)
        assert annuity_factor(rate, years) * year_by_year(rate, years) == pytest.approx(1, rel=1e-13, abs=0)


@given(st.floats(-0.5, 1), st.integers(1, 100))
def test_discounting_is_the_sum_over_the_years(rate, years):
    assert present_years(rate, years) == pytest.approx(year_by_year(rate, years), rel=1e-13, abs=0)


def test_lives_that_are_nil_brief_or_endless():
    assert present_years(0.08, 0) == 0
    for years in (1e-12, 1e-250):
        assert present_years(0.08, years) / years == pytest.approx(math.log(1.08) / 0.08)
    assert present_years(0.08, 1e9) == present_years(0.08, math.inf) == 12.5
    assert present_years(0, math.inf) == math.inf
    assert present_years(0.21, 0.5) == pytest.approx((1 - 1 / 1.1) / 0.21)


class Costs(Section):
    plant: float = 1
    upkeep: float = 2


class Study(Section):
    costs: Costs = Costs()
    storage: Costs | None = None
    currency: str

    @model_validator(mode="after")
    def _check(self):
        check_currency(self, self.currency, ("GBP", "£"), ("costs.plant", "costs.upkeep", "storage.plant"))
        return self


def test_another_currency_needs_every_sum_whose_default_is_in_the_first():
    assert Study(currency=" gbp ").costs.plant == 1
    assert Study(currency="$", costs={"plant": 1, "upkeep": 0}).costs.upkeep == 0
    with pytest.raises(ValidationError, match=r"in GBP.* to \$. Set `costs.upkeep` and `storage.plant` too"):
        Study(currency="$", costs={"plant": 3}, storage={})
