"""`gridstake download`: fetches what a study's `download` keys ask for, saying how far it has got."""

from collections.abc import Iterator

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.download import midas, nasa_power, neso, open_meteo
from gridstake._series.download.years import UNAVAILABLE, UNFINISHED, UNPUBLISHED, Year, destination, years
from gridstake._series.sources import sources
from gridstake._series.study.sections import Demand, Solar, WindSeries
from gridstake._workflow.study import Study

_BY_COORDINATES = {"open_meteo": open_meteo.download, "nasa_power": nasa_power.download}


def download_study(study: Study) -> None:
    wanted = {
        ".".join(map(str, keys)): source
        for keys, source in sources(study)
        if isinstance(source, WindSeries | Solar | Demand) and source.download
    }
    if not wanted:
        raise GridstakeError(
            f"{study.name} has nothing to download. Give a site or the demand a `download` key, or start from "
            "`gridstake new DIR --at LAT,LON`."
        )
    total, done, failed = sum(len(years(source)) for source in wanted.values()), 0, []
    for label, source in wanted.items():
        outcomes = {}
        for year, outcome in _download(source, total):
            print(f"[{(done := done + 1)}/{total}] {label} {year}: {outcome}", flush=True)
            outcomes[year] = outcome
        missing, unserved = ([y for y in outcomes if outcomes[y] == kind] for kind in (UNPUBLISHED, UNAVAILABLE))
        behind = [year for year, outcome in outcomes.items() if outcome == UNFINISHED]
        if len(missing) + len(behind) == len(outcomes):
            raise GridstakeError(f"{label}: none of those years is published in full. Check `download.years`.")
        if behind:
            warn(f"{label}: the service has not reached the end of {listing(behind)}. Download again in a few months.")
        if missing:
            warn(f"{label}: nothing is published for {listing(missing)}. The study can run without.")
        failed += [f"{listing(unserved)} of {label}"] * bool(unserved)
        try:
            source.paths()
        except GridstakeError:
            if not unserved:
                warn(f"{label}: `files` does not match what was fetched. Set it to {destination(source)}.")
    if failed:
        raise GridstakeError(
            f"The service has {listing(failed)}, but did not serve it. The other years are kept: try again later."
        )


def _download(source: WindSeries | Solar | Demand, years_in_all: int) -> Iterator[Year]:
    if isinstance(source, Demand):
        return neso.download(source)
    assert source.download
    if source.download.service in _BY_COORDINATES:
        return _BY_COORDINATES[source.download.service](source, years_in_all)
    assert isinstance(source, WindSeries)
    return midas.download(source)
