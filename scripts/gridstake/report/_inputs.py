"""The report's section on the wind and demand that went in."""

import altair as alt
import polars as pl

from gridstake._calendar import SEASONS, season, season_name
from gridstake._errors import listing
from gridstake.inputs._power import anemometer_heights
from gridstake.report._section import Section, Tables
from gridstake.report._style import BLUE, GREY, HALF, ORANGE, THIRD, colours, plot, tips
from gridstake.study._study import Study
from gridstake.tables._inputs import CAUSES, FITS, HOURLY, POWER_CURVES, QUALITY

_SITES = ("leader", "follower")
_HOUR = alt.X("hour:Q", title="Hour of the day (UTC)", scale=alt.Scale(domain=[0, 23], nice=False))


def section(tables: Tables, study: Study) -> Section:
    record, quality = tables.read(HOURLY), tables.read(QUALITY)
    page = Section("Wind and demand")
    leader, follower, demand = record.select(pl.mean("leader_wind_kn", "follower_wind_kn", "demand_mw")).row(0)
    described = (
        f"{record.height:,} complete hours, from {record['time'][0]:%Y-%m-%d} to {record['time'][-1]:%Y-%m-%d}. Mean "
        f"wind is {leader:.2f} kn at the leader's site and {follower:.2f} kn at the follower's; mean demand is "
        f"{demand:,.1f} MW."
    )
    page.text(f"The record has {described}")
    page.chart("coverage", "Coverage of each source", _coverage(quality), "Hours between each source's first and last.")
    page.table("quality", "Rows and hours, by source and year", _quality(quality), quality)
    page.chart(
        "record",
        "The two sites' wind, and demand",
        alt.hconcat(_joint_wind(record), _demand(record)).resolve_scale(color="independent"),
        "Left: hours at each pair of speeds. Right: mean demand in the record, after shaping and scaling.",
    )
    curves = tables.read(POWER_CURVES)
    heights = listing(
        f"{m:.4g} m at the {site}'s site" for site, m in anemometer_heights(curves, study.turbine).items()
    )
    page.chart(
        "power_curves",
        "From wind to power",
        _power_curves(curves),
        f"Wind is raised from {heights or 'the anemometers'} to a hub at {study.turbine.hub_height_m:g} m by the "
        "logarithmic profile, then put through the power curve.",
    )
    fits = tables.read(FITS)
    page.chart(
        "fits",
        "Fitted distributions, by hour and season",
        _fits(fits),
        "A Weibull distribution of wind and a beta distribution of output, for each of 96 hours and seasons. "
        "They describe the record; the games use the hours themselves.",
    )
    page.table("fits", "The fitted distributions", fits.rename(lambda name: name.replace("_", " ")), fits)
    return page


def _coverage(quality: pl.DataFrame) -> alt.FacetChart:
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
        .facet(row=alt.Row("source:N", sort=[*_SITES, "demand"], title=None))
    )


def _quality(quality: pl.DataFrame) -> pl.DataFrame:
    unused = [f"dropped_{cause}" for cause in CAUSES if not quality[f"dropped_{cause}"].sum()]
    return quality.drop(unused).rename(lambda name: name.replace("_", " ").capitalize())


def _joint_wind(record: pl.DataFrame) -> alt.Chart:
    top = record.select(pl.max_horizontal(pl.max("leader_wind_kn"), pl.max("follower_wind_kn"))).item()
    width = max(1, round(top / 35))
    cells = (
        record.group_by((pl.col(f"{site}_wind_kn") // width * width).alias(site) for site in _SITES)
        .len("hours")
        .with_columns(leader_to=pl.col("leader") + width, follower_to=pl.col("follower") + width)
        .sort(_SITES)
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


def _demand(record: pl.DataFrame) -> alt.Chart:
    time = pl.col("time")
    profile = record.group_by(season=season_name(season(time)), hour=time.dt.hour()).agg(pl.mean("demand_mw"))
    return (
        plot(profile.sort("season", "hour"), HALF, 280)
        .mark_line(point=alt.OverlayMarkDef(size=12))
        .encode(
            _HOUR,
            alt.Y("demand_mw:Q", title="Demand (MW)"),
            colours("season", SEASONS),
            tooltip=tips(season="Season", hour="Hour (UTC)", demand_mw="Demand (MW)"),
        )
    )


def _power_curves(curves: pl.DataFrame) -> alt.Chart:
    return (
        plot(curves.gather_every(1 + curves.height // 400), height=180)
        .mark_line(point=alt.OverlayMarkDef(size=14))
        .encode(
            alt.X("wind_kn:Q", title="Wind at the anemometer (kn)"),
            alt.Y("output:Q", title="Output (share of capacity)"),
            colours("site", _SITES),
            tooltip=tips(site="Site", wind_kn="Wind (kn)", hub_wind_ms="At the hub (m/s)", output="Output"),
        )
    )


def _fits(fits: pl.DataFrame) -> alt.FacetChart:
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
            row=alt.Row("site:N", sort=list(_SITES), title=None),
            column=alt.Column("parameter:N", sort=list(titles.values()), title=None),
        )
        .resolve_scale(y="independent")
    )
