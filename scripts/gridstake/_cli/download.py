"""Fetches what a study's `download` keys ask for, saying how far it has got."""

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.download.archives import destination, download_demand, download_wind, years
from gridstake._series.sources import sources
from gridstake._series.study import Demand, WindSite
from gridstake._workflow.study import Study


def download_study(study: Study) -> None:
    wanted = {
        ".".join(map(str, keys)): source
        for keys, source in sources(study)
        if isinstance(source, WindSite | Demand) and source.download
    }
    if not wanted:
        raise GridstakeError(
            f"{study.name} has nothing to download. Give a site its `station`, and a site or the demand "
            "`download: {years: {min: 2006, max: 2015}}`."
        )
    total, done = sum(len(years(source)) for source in wanted.values()), 0
    for label, source in wanted.items():
        missing = []
        for year, outcome in download_wind(source) if isinstance(source, WindSite) else download_demand(source):
            print(f"[{(done := done + 1)}/{total}] {label} {year}: {outcome}", flush=True)
            missing += [year] * (outcome == "not published")
        if len(missing) == len(years(source)):
            raise GridstakeError(f"{label}: none of those years is published. Check `download.years`.")
        if missing:
            warn(f"{label}: nothing is published for {listing(missing)}. The study can run without.")
        try:
            source.paths()
        except GridstakeError:
            warn(f"{label}: `files` does not match what was fetched. Set it to {destination(source)}/*.csv.")
