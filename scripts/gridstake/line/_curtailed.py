"""What each player loses under an access rule."""

from collections.abc import Sequence

from gridstake._arrays import Floats
from gridstake.line._pro_rata import total_and_follower
from gridstake.sampling._futures import Future


def curtailed(
    access_rule: str, batch: Sequence[Future], leader_mw: Floats, follower_mw: Floats
) -> tuple[Floats, Floats]:
    """The leader's and the follower's MWh over all hours, by realisation, leader and follower capacity."""
    total, follower = total_and_follower(batch, leader_mw, follower_mw)
    total -= follower
    return total, follower
