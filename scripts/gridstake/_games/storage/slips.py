"""Settings that are possible, but more likely to be in the wrong unit."""

from collections.abc import Iterator

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.storage.study import Storage

_FRACTIONS = ("leader_cost", "follower_cost", "fee", "surplus_price")
_MOST_FRACTION = 3
_FEWEST_CYCLES = 5
"""A storage cost that this few full discharges would repay is taken for a slip."""
_MOST_LOCAL_SHARE = 5
_MOST_SELF_DISCHARGE = 0.01


def slips(storage: Storage) -> Iterator[str]:
    for scenario in storage.scenarios:
        highest = {key: taken[-1] for key, taken in scenario.sweeps().items()}
        place = f"storage, scenario {scenario.name!r}"
        for key in _FRACTIONS:
            if highest[key] > _MOST_FRACTION:
                yield f"{place}: {key} is read as {highest[key]:g} times the price. Give a fraction, such as 0.3."
        if 0 < highest["storage_cost"] < _FEWEST_CYCLES * storage.price_per_mwh:
            yield (
                f"{place}: storage_cost is read as {highest['storage_cost']:g} a year for a MWh of battery, which is "
                "next to nothing. It is money, such as 15000, and neither a fraction nor per kWh."
            )
    if storage.line_cost_per_mw > HOURS_A_YEAR * storage.price_per_mwh:
        yield (
            f"storage.line_cost_per_mw: {storage.line_cost_per_mw:,.0f} is more than the value of all the energy that "
            "one MW of line can carry in a year. Give the cost of one MW for one year, and not of the whole line."
        )
    if storage.local_share > _MOST_LOCAL_SHARE:
        yield (
            f"storage.local_share: local demand is read as {storage.local_share:g} times the remote. Give a fraction, "
            "such as 0.2."
        )
    if (leak := storage.battery.self_discharge) >= _MOST_SELF_DISCHARGE:
        yield (
            f"storage.battery.self_discharge: {leak:g} an hour is {1 - (1 - leak) ** 24:.0%} of the charge in a day. "
            "Divide a rate for a month by 730."
        )
