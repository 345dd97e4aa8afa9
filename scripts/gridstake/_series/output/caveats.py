"""What to say of a site's yield from its keys alone."""

from collections.abc import Iterator, Sequence

from gridstake._core.errors import listing
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import WAKES

_IN_A_METER = (WAKES, "availability", "electrical")


def left_out_of_yield(feeds: Sequence[Feed]) -> Iterator[str]:
    """For the first screen."""
    winds = {feed.name: feed for feed in feeds if feed.wind}
    if gross := [name for name, feed in winds.items() if feed.is_gross]:
        where = "" if len(gross) == sum(feed.is_site for feed in feeds) else f" at {listing(gross, most=3)}"
        yield f"The yield is gross{where}, with no wakes, outages or electrical losses: set a site's `losses`."
    if metered := [name for name, feed in winds.items() if feed.wind and feed.wind.metered]:
        yield f"Any curtailment or outage in the meter of {listing(metered, most=3)} is carried over into every year."


def doubts_of_losses(site: Feed) -> Iterator[str]:
    for name in site.losses:
        key = f"{site.label}.losses.{name}"
        if site.wind and name != WAKES and "wake" in name.lower():
            yield (
                f"{key}: this is taken as a flat cut, which understates curtailment. Only a loss named `wakes` slows "
                "the wind: put the whole wake loss under that name."
            )
        if "curtail" in name.lower():
            yield f"{key}: the games work out the grid's curtailment themselves. If this is that loss, remove it."
    if site.wind and site.wind.metered and site.wind.farm_spread:
        yield f"{site.label}: `metered` shows the farm's own curve, so no use is made of `farm_spread`."
    if site.wind and site.wind.metered and (twice := [name for name in site.losses if name in _IN_A_METER]):
        yield (
            f"{site.label}: a meter already allows for {listing(twice)}, and `losses` takes that off again. Remove "
            "what is not a further loss."
        )
