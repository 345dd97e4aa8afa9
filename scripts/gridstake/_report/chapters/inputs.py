"""The report's chapter on the series that went in."""

import altair as alt
import polars as pl

from gridstake._core.calendar import SEASONS, season, season_name
from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, GREY, HALF, ORANGE, THIRD, colours, plot, tips
from gridstake._report.words import the_first
from gridstake._series.prices import own_years
from gridstake._series.record import Record
from gridstake._series.study.sections import DEMAND, PRICE
from gridstake._series.tables import ALL_QUALITY, CAUSES, FITS, HOURLY, POWER_CURVES, SERIES
from gridstake._study.basis import Basis

_ROLES = ("leader", "follower")
_MOST_DRAWN = 6
_HOUR = alt.X("hour:Q", title="Hour of the day (UTC)", scale=alt.Scale(domain=[0, 23], nice=False))


def chapter(tables: Tables, study: Basis) -> Chapter:
    page, record = Chapter("The data"), Record.of(tables)
    series, quality = tables.read(SERIES), tables.read(ALL_QUALITY)
    drawn = series["series"].head(_MOST_DRAWN).to_list()
    page.table("series", "How each series was read", _how_read(series))
    for credit in series["credit"].drop_nulls().unique(maintain_order=True):
        page.text(credit)
    page.chart(
        "coverage",
        "Coverage of each series",
        _coverage(quality.filter(pl.col("source").is_in(drawn)), drawn),
        "Hours between each series' first and last. Filled hours are short gaps that were interpolated."
        + the_first(len(drawn), series.height, "series"),
    )
    page.table("quality", "Rows and hours, by series and year", _quality(quality))
    if sites := series.filter(pl.col("kind").is_in(["wind", "solar", "output"]))["series"].to_list():
        caption = "Per MW built, before curtailment." + the_first(_MOST_DRAWN, len(sites), "sites")
        page.chart("output", "Mean output of each site", _outputs(record, sites[:_MOST_DRAWN]), caption)
    if study.demand:
        page.chart(
            "demand",
            "Mean demand",
            _by_season(record.series(DEMAND), "Demand (MW)"),
            "After shaping and scaling, as the games see it.",
        )
    if study.price:
        _add_price(page, record.series(PRICE), study.price.shape)
    if tables.has(HOURLY):
        _add_wind_pair(page, tables.read(HOURLY))
    if tables.has(POWER_CURVES):
        _add_wind_sites(page, tables, series, study)
    return page


def _how_read(series: pl.DataFrame) -> pl.DataFrame:
    names = {
        "height_m": "Height (m)",
        "height_from": "Height from",
        "timezone": "Clock",
        "stamps": "Stamps mark the",
        "first": "From",
        "last": "To",
    }
    shown = series.drop("credit", "typical_year", "modelled").with_columns(
        pl.col("first", "last").dt.strftime("%Y-%m-%d")
    )
    return shown.rename(lambda name: names.get(name, name.capitalize()))


def _outputs(record: Record, sites: list[str]) -> alt.HConcatChart | alt.ConcatChart:
    time = pl.col("time").dt

    def panel(key: pl.Expr, x: alt.X) -> alt.Chart:
        means = pl.concat(
            record.series(site).group_by(key).agg(pl.mean("value"), site=pl.lit(site)).sort(pl.first())
            for site in sites
        )
        y = alt.Y("value:Q", title="Output (share of capacity)", axis=alt.Axis(format="%"))
        line = plot(means, HALF).mark_line(point=alt.OverlayMarkDef(size=14))
        return line.encode(x, y, colours("site", sites), tooltip=tips(site="Site", value="Output"))

    month = alt.X("month:O", title="Month", axis=alt.Axis(labelAngle=0))
    return panel(time.month().alias("month"), month) | panel(time.hour().alias("hour"), _HOUR)


def _add_price(page: Chapter, prices: pl.DataFrame, shape: str) -> None:
    price = prices["value"].to_numpy()
    if shape == "profile":
        told = ". Each hour has the mean of its month and hour, whatever the weather."
    else:
        yearly = [price[year.hours].mean() for year in own_years(prices["time"])[0]]
        told = (
            f", with yearly means from {min(yearly):,.1f} to {max(yearly):,.1f}. It is negative in "
            f"{(price < 0).sum():,} of {counted(len(price), 'hour')}, and those hours earn nothing. Each hour is "
            "weighed against its own year's mean, so a dear year counts no more than a cheap one."
        )
    caption = f"The price averages {price.mean():,.1f} per MWh{told}"
    page.chart("price", "Mean price", _by_season(prices, "Price (per MWh)"), caption)


def _add_wind_pair(page: Chapter, hours: pl.DataFrame) -> None:
    leader, follower, demand = hours.select(pl.mean("leader_wind_kn", "follower_wind_kn", "demand_mw")).row(0)
    page.chart(
        "record",
        "The two sites' wind together",
        _joint_wind(hours),
        f"The {hours.height:,} complete hours from {hours['time'][0]:%Y-%m-%d} to {hours['time'][-1]:%Y-%m-%d}. Mean "
        f"wind is {leader:.2f} kn at the leader's site and {follower:.2f} kn at the follower's; mean demand is "
        f"{demand:,.1f} MW.",
    )


def _add_wind_sites(page: Chapter, tables: Tables, series: pl.DataFrame, study: Basis) -> None:
    curves, fits = tables.read(POWER_CURVES), tables.read(FITS)
    sites = curves["site"].unique(maintain_order=True).head(_MOST_DRAWN).to_list()
    some = the_first(len(sites), curves["site"].n_unique(), "wind sites")
    drawn, heights = pl.col("site").is_in(sites), dict(series["series", "height_m"].rows())
    page.chart(
        "power_curves",
        "From wind to power",
        _power_curves(curves.filter(drawn), sites),
        f"Wind is raised from {listing(f'{heights[site]:.4g} m at {site}' for site in sites)} to a hub at "
        f"{study.turbine.hub_height_m:g} m by the logarithmic profile, then put through the power curve. Output "
        f"is net of any losses that a site states.{some}",
    )
    page.chart(
        "fits",
        "Fitted distributions, by hour and season",
        _fits(fits.filter(drawn), sites),
        "A Weibull distribution of wind and a beta distribution of output, for each of 96 hours and seasons. "
        f"They describe the record; the games use the hours themselves.{some}",
    )
    page.table(
        "fits",
        "The fitted distributions",
        fits.rename(lambda name: name.replace("_kn", " (kn)").replace("_", " ").capitalize()),
    )


def _coverage(quality: pl.DataFrame, names: list[str]) -> alt.FacetChart:
    states = ["observed", "filled", "missing"]
    hours = (
        quality.drop_nulls("year")
        .rename({f"hours_{state}": state for state in states})
        .unpivot(states, index=["source", "year"], variable_name="state", value_name="hours")
    )
    years = alt.Scale(domain=list(range(min(hours["year"]), max(hours["year"]) + 1)))
    return (
        plot(hours, 720, 70)
        .mark_bar()
        .encode(
            alt.X("year:O", title="Year", scale=years, axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            alt.Y("hours:Q", title="Hours"),
            alt.Color("state:N", scale=alt.Scale(domain=states, range=[BLUE, ORANGE, GREY]), title=None),
            alt.Order("state:N", sort="descending"),
            tooltip=tips(source="Source", year="Year", state="State", hours="Hours"),
        )
        .facet(row=alt.Row("source:N", sort=names, title=None))
    )


def _quality(quality: pl.DataFrame) -> pl.DataFrame:
    unused = [f"dropped_{cause}" for cause in CAUSES if not quality[f"dropped_{cause}"].sum()]
    return quality.drop(unused).rename(lambda name: name.replace("_", " ").capitalize())


def _joint_wind(record: pl.DataFrame) -> alt.Chart:
    top = record.select(pl.max_horizontal(pl.max("leader_wind_kn"), pl.max("follower_wind_kn"))).item()
    width = max(1, round(top / 35))
    cells = (
        record.group_by((pl.col(f"{site}_wind_kn") // width * width).alias(site) for site in _ROLES)
        .len("hours")
        .with_columns(leader_to=pl.col("leader") + width, follower_to=pl.col("follower") + width)
        .sort(_ROLES)
    )
    return (
        plot(cells, HALF, 280)
        .mark_rect()
        .encode(
            alt.X("leader:Q", title="Leader's wind (kn)"),
            alt.Y("follower:Q", title="Follower's wind (kn)"),
            alt.Color("hours:Q", scale=alt.Scale(type="log"), title="Hours"),
            x2="leader_to",
            y2="follower_to",
            tooltip=tips(leader="Leader, from (kn)", follower="Follower, from (kn)", hours="Hours"),
        )
    )


def _by_season(hours: pl.DataFrame, title: str) -> alt.Chart:
    time = pl.col("time")
    profile = hours.group_by(season=season_name(season(time)), hour=time.dt.hour()).agg(pl.mean("value"))
    return (
        plot(profile.sort("season", "hour"))
        .mark_line(point=alt.OverlayMarkDef(size=12))
        .encode(
            _HOUR,
            alt.Y("value:Q", title=title),
            colours("season", SEASONS),
            tooltip=tips(season="Season", hour="Hour (UTC)", value=title),
        )
    )


def _power_curves(curves: pl.DataFrame, sites: list[str]) -> alt.Chart:
    return (
        plot(curves.gather_every(1 + curves.height // 400), height=180)
        .mark_line(point=alt.OverlayMarkDef(size=14))
        .encode(
            alt.X("wind_kn:Q", title="Wind at the anemometer (kn)"),
            alt.Y("output:Q", title="Output (share of capacity)"),
            colours("site", sites),
            tooltip=tips(site="Site", wind_kn="Wind (kn)", hub_wind_ms="At the hub (m/s)", output="Output"),
        )
    )


def _fits(fits: pl.DataFrame, sites: list[str]) -> alt.FacetChart:
    titles = {
        "weibull_shape": "Weibull shape",
        "weibull_scale_kn": "Weibull scale (kn)",
        "beta_a": "Beta a",
        "beta_b": "Beta b",
    }
    long = fits.rename(titles).unpivot(
        list(titles.values()), index=["site", "season", "hour"], variable_name="parameter"
    )
    return (
        plot(long.drop_nulls(), THIRD - 55, 130)
        .mark_line()
        .encode(
            _HOUR,
            alt.Y("value:Q", title=None, scale=alt.Scale(zero=False)),
            colours("season", SEASONS),
            tooltip=tips(season="Season", hour="Hour (UTC)", parameter="Parameter", value="Value"),
        )
        .facet(
            row=alt.Row("site:N", sort=sites, title=None),
            column=alt.Column("parameter:N", sort=list(titles.values()), title=None),
        )
        .resolve_scale(y="independent")
    )
