"""The keys of `access` that need a network."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from gridstake._core.errors import suggestion
from gridstake._core.sections import Section, mistake, mistake_in
from gridstake._core.slips import PLANT
from gridstake._games.access.parts import Generator
from gridstake._study.basis import Basis

MOST_MW = 1e6


class Headroom(Section):
    """A plant that is tried at every bus of the `network`, last in the queue."""

    site: str = Field(description="Its weather: one of the study's `sites`, the same at every bus.")
    capacity_mw: Annotated[float, PLANT] = Field(gt=0, le=MOST_MW, description="Its rated capacity.")


def check_buses(generators: Sequence[Generator], headroom: Headroom | None, basis: Basis) -> None:
    """With a network every generator has a bus, and without one none has. The file's own names are checked later."""
    lacking = "this needs a `network` section. Add `network: {file: ...}`, or remove it."
    for index, generator in enumerate(generators):
        if generator.bus is not None and not basis.network:
            raise mistake_in(("generators", index), "bus", lacking)
        if generator.bus is None and basis.network:
            problem = f"the study has a `network`, but '{generator.name}' is at none of its buses. Add `bus: NAME`."
            raise mistake_in(("generators", index), "bus", problem)
    if headroom and not basis.network:
        raise mistake("headroom", lacking)
    if headroom and headroom.site not in basis.all_sites:
        cure = suggestion(headroom.site, basis.all_sites) if basis.all_sites else "Add it under `sites`."
        raise mistake_in(("headroom",), "site", f"no section defines a site named '{headroom.site}'. {cure}")
