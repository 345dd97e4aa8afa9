"""A week of the base case's dispatch, under each sampler."""

import altair as alt
import polars as pl

from gridstake._games.storage.report.view import StorageView
from gridstake._games.storage.tables import DISPATCH
from gridstake._report.style import BLUE, GREEN, GREY, INK, ORANGE, SKY, WIDE, plot, tips

_WEEK = 168
_USES = {
    "output used": ("^(leader|follower)_(local|remote)_mw$", BLUE),
    "battery discharging": ("^storage_(local|remote)_mw$", GREEN),
    "other sources": ("^other_(local|remote)_mw$", GREY),
    "battery charging": ("^.*_stored_mw$", ORANGE),
    "output curtailed": ("^.*_curtailed_mw$", SKY),
}


def week(view: StorageView) -> alt.VConcatChart:
    uses = (pl.sum_horizontal(columns).alias(use) for use, (columns, _) in _USES.items())
    # Scanned, as under `historic` the table is as long as the record.
    hours = pl.scan_parquet(view.tables.path(DISPATCH), glob=False).filter("with_storage")
    hours = hours.select("sampler", "step", "need_mw", "held_mwh", *uses)
    charts: list[alt.LayerChart | alt.Chart] = []
    for sampler in view.samplers:
        built = view.batteries(sampler)[0] > 0
        power, held = _charts(hours.filter(sampler=sampler).collect(engine="streaming"))
        charts.append(power.properties(title=f"Under {sampler}{'' if built else ', in a realisation with no battery'}"))
        charts += [held] if built else []
    return alt.vconcat(*charts)


def _charts(hours: pl.DataFrame) -> tuple[alt.LayerChart, alt.Chart]:
    """The power of each use, and what the battery holds."""
    hours = hours.with_columns(pl.selectors.float().round(9).round_sig_figs(4))
    # The median week by discharge is typical. With no battery, curtailment decides.
    weeks = [each for each in hours.iter_slices(_WEEK) if each.height == min(_WEEK, hours.height)]
    weeks.sort(key=lambda each: (each["battery discharging"].sum(), each["output curtailed"].sum()))
    hours = weeks[len(weeks) // 2]

    x = alt.X("step:Q", title="Hour of the realisation", scale=alt.Scale(zero=False, nice=False))
    stacked = hours.unpivot(list(_USES), index="step", variable_name="use", value_name="mw")
    stacked = stacked.with_columns(place=pl.col("use").replace_strict({use: at for at, use in enumerate(_USES)}))
    scale = alt.Scale(domain=list(_USES), range=[colour for _, colour in _USES.values()])
    areas = (
        plot(stacked, WIDE, 170)
        .mark_area(interpolate="step")
        .encode(
            x,
            alt.Y("mw:Q", title="Power (MW)"),
            alt.Color("use:N", scale=scale, title=None),
            order="place:Q",
            tooltip=tips(step="Hour", use="Of", mw="Power (MW)"),
        )
    )
    lines = plot(hours.select("step", "need_mw", "held_mwh"), WIDE, 170)
    need = lines.mark_line(color=INK, strokeWidth=1, interpolate="step").encode(x, y="need_mw:Q")
    held = (
        lines.mark_area(color=GREEN, opacity=0.6)
        .encode(x, alt.Y("held_mwh:Q", title="Held (MWh)"), tooltip=tips(step="Hour", held_mwh="Held (MWh)"))
        .properties(height=60)
    )
    return areas + need, held
