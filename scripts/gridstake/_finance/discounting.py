"""What money in the years to come is worth today."""

import math


def present_years(rate: float, years: float) -> float:
    """What 1 at the end of each year is worth today. This form stays exact as the rate nears 0."""
    return -math.expm1(-years * math.log1p(rate)) / rate if abs(rate) > 1e-100 else years


def annuity_factor(rate: float, years: float) -> float:
    """The yearly payment that repays a loan of 1."""
    return 1 / present_years(rate, years)
