"""The comparison's charts: the paper's three, and each generator's money and timing."""

import altair as alt
import polars as pl

from gridstake._games.access.report.view import AccessView, Case
from gridstake._games.access.tables import FAIRNESS_BANDS, TIMING, WINDS
from gridstake._report.bands import CAPTION, band_chart
from gridstake._report.chapter import Chapter
from gridstake._report.style import GREY, INK, THIRD, WIDE, colours, plot, tips

_WHISKERS = "Bars are means, and whiskers run from P10 to P90 over the realisations."
_MOST_BARS, _MOST_LINES = 30, 8
"""Generators in a chart of each kind."""
_BAR_PIXELS = 11
_PERIODS = {"month": ("Month", "by month"), "hour": ("Hour of day (UTC)", "by hour of day")}


def _by_generator(view: AccessView, rows: pl.DataFrame, title: str) -> alt.LayerChart | alt.FacetChart:
    base = _plot_queue(view, rows.select("generator", "capacity_mw", "rule", "mean", "p10", "p90")).encode(
        alt.YOffset("rule:N", sort=view.rules),
        tooltip=tips(generator="Generator", capacity_mw="MW", rule="Rule", mean=title, p10="P10", p90="P90"),
    )
    return alt.layer(
        base.mark_bar().encode(alt.X("mean:Q", title=title, axis=alt.Axis(tickCount=6)), colours("rule", view.rules)),
        base.mark_rule(color=INK).encode(alt.X("p10:Q", title=title), x2="p90:Q"),
    )


def _row_pixels(view: AccessView) -> int:
    return _BAR_PIXELS * (len(view.rules) + 1)


def _plot_queue(view: AccessView, rows: pl.DataFrame) -> alt.Chart:
    """A row for each generator, in order of connection."""
    shown = view.shown(_MOST_BARS)
    return plot(rows.filter(pl.col("generator").is_in(shown)), WIDE - 120, len(shown) * _row_pixels(view) + 10).encode(
        alt.Y("generator:N", scale=alt.Scale(domain=shown), title=None)
    )


def capacity_factors(page: Chapter, view: AccessView, case: Case, name: str, *, opens: bool = False) -> None:
    bands, title = view.bands(case), "Capacity factor"
    free = bands.filter(quantity="uncurtailed_capacity_factor", rule=view.rules[0])
    ceiling = (
        _plot_queue(view, free.select("generator", "mean"))
        .mark_tick(color=GREY, thickness=2, size=0.8 * _row_pixels(view))
        .encode(alt.X("mean:Q", title=title), tooltip=tips(generator="Generator", mean="Uncurtailed"))
    )
    page.chart(
        name,
        "Capacity factor by rule",
        _by_generator(view, bands.filter(quantity="capacity_factor"), title) + ceiling,
        view.caption(
            case,
            _WHISKERS,
            "Generators are in order of connection. The grey line is the capacity factor without curtailment.",
            view.omitted(_MOST_BARS),
        ),
        opens=opens,
    )


def lost_revenue(page: Chapter, view: AccessView) -> None:
    rows = view.bands(view.lead).filter(quantity="lost_revenue")
    chart = _by_generator(view, rows, f"Revenue lost ({view.access.currency} a year)")
    net = "It is net of what a battery earns." if any(each.battery for each in view.access.generators) else ""
    page.chart(
        "lost_revenue", "Revenue lost by rule", chart, view.caption(view.lead, _WHISKERS, net, view.omitted(_MOST_BARS))
    )


def fairness(page: Chapter, view: AccessView, case: Case, name: str) -> None:
    bands = view.read(FAIRNESS_BANDS, case)
    events, variance = (
        bands.filter(quantity=quantity).select("rule", pl.col("mean", "p10", "p90").name.prefix(prefix))
        for quantity, prefix in (("events_per_generator", "events_"), ("capacity_factor_variance", "variance_"))
    )
    across, up = "Hours curtailed a year, for the average generator", "Variance of capacity factors"
    base = plot(events.join(variance, on="rule")).encode(colours("rule", view.rules))
    x, y = alt.X("events_mean:Q", title=across, axis=alt.Axis(tickCount=8)), alt.Y("variance_mean:Q", title=up)
    page.chart(
        name,
        "Fairness against events",
        alt.layer(
            base.mark_rule().encode(alt.X("events_p10:Q", title=across), y, x2="events_p90:Q"),
            base.mark_rule().encode(x, alt.Y("variance_p10:Q", title=up), y2="variance_p90:Q"),
            base.mark_circle(size=110, opacity=1).encode(
                x, y, tooltip=tips(rule="Rule", events_mean=across, variance_mean=up)
            ),
            base.mark_text(align="left", dx=8, dy=-9).encode(x, y, text="rule:N"),
        ),
        view.caption(
            case,
            "Crosses run from P10 to P90.",
            "Lower is fairer, and further left disturbs less. Sites with unequal wind add variance under any rule.",
        ),
    )


def timing(page: Chapter, view: AccessView) -> None:
    shown = view.shown(_MOST_LINES)
    rows = view.read(TIMING, view.lead).filter(pl.col("generator").is_in(shown))
    flat = "Weibull wind has no days or seasons, so only demand and the lengths of the months shape this."
    for period, (x_title, words) in _PERIODS.items():
        panels = [
            band_chart(
                rows.filter(period=period, rule=rule).with_columns(
                    series="generator", variant=pl.lit(view.lead.sampler)
                ),
                "number",
                x_title,
                "MWh lost a year",
                shown,
                first_colour=len(view.rules),
            ).properties(title=rule, height=150)
            for rule in view.rules
        ]
        for layer in (layer for panel in panels for layer in panel.layer):
            layer.encoding.color["legend"] = alt.Legend(columns=4, labelLimit=170)
        page.chart(
            f"by_{period}",
            f"Energy lost {words}",
            alt.concat(*panels, columns=2).resolve_scale(y="shared"),
            view.caption(view.lead, CAPTION, "" if view.lead.correlation is None else flat, view.omitted(_MOST_LINES)),
        )


def correlation(page: Chapter, view: AccessView) -> None:
    """The paper's third chart, beside what its mixture does to the wind. It takes two correlations and generators."""
    drawn = pl.col("correlation").is_not_null()
    fleet = view.read(FAIRNESS_BANDS).filter(drawn).with_columns(series="rule", variant="sampler")
    if min(fleet["correlation"].n_unique(), len(view.access.generators)) < 2:
        return
    page.heading("Correlation between the generators")
    aimed = "Correlation aimed at"
    panels = [
        band_chart(fleet.filter(quantity=quantity), "correlation", aimed, title, view.rules)
        for quantity, title in (
            ("mean_capacity_factor", "Capacity factor of the average generator"),
            ("capacity_factor_variance", "Variance of capacity factors"),
        )
    ]
    panels[0].layer[0].encoding.y.scale = alt.Scale(zero=False)
    page.chart(
        "correlation",
        "The effect of correlation",
        alt.hconcat(*panels),
        f"On synthetic Weibull wind. {CAPTION} Small and large generators count alike here, so the average differs by "
        "rule though the energy lost does not.",
    )

    lost = fleet.filter(quantity="curtailed_share", rule=view.rules[0]).select(
        "sampler", "correlation", lost=100 * pl.col("mean")
    )
    winds = view.tables.read(WINDS).filter(drawn, pl.col("place") > 1)
    reached = winds.group_by("sampler", "correlation").agg(pl.mean("correlation_reached", "sd_wind_ms"))
    rows = lost.join(reached, on=("sampler", "correlation"), how="left")
    titles = {
        "lost": "Output lost (%)",
        "correlation_reached": "Correlation reached",
        "sd_wind_ms": "SD of the later generators' wind (m/s)",
    }
    base = (
        plot(rows, THIRD)
        .mark_line(point=True)
        .encode(
            alt.X("correlation:Q", title=aimed),
            colours("sampler", rows["sampler"].unique().sort().to_list(), first=len(view.rules)),
            tooltip=tips(sampler="Method", correlation=aimed, **titles),
        )
    )
    page.chart(
        "correlation_reached",
        "What correlating does to the wind",
        alt.hconcat(*(base.encode(alt.Y(f"{field}:Q", title=title)) for field, title in titles.items())),
        "The paper's mixture averages two winds, which narrows the spread of speeds and overshoots the middle "
        "correlations. The copula keeps the distribution, so its curve shows the effect of correlation alone.",
    )
