"""Charts of the self-build-or-lease game."""

from functools import partial

import altair as alt
import numpy as np
import polars as pl

from gridstake._games.leasing.study import Leasing
from gridstake._report.style import GREY, HALF, INK, WIDE, colours, plot, tips

ARRANGEMENTS = {
    "game": "The game",
    "behavioural": "Behavioural rule",
    "all_lease": "All lease",
    "all_build": "All build",
    "no_pv": "No PV",
    "tariffs_only": "Tariffs only",
}
USERS_DRAWN = 40
_RULES = {"rational": "Users take what pays most (the game)", "behavioural": "Behavioural rule"}


def tariff_chart(tariffs: pl.DataFrame, hours: pl.DataFrame, leasing: Leasing) -> alt.TopLevelMixin:
    blocks = pl.DataFrame(
        [(block.name, hour) for block in leasing.tariffs.retail for hour in block.hours],
        ["block", "hour"],
        orient="row",
    )
    retail = tariffs.join(blocks, on="block")
    wholesale = hours.group_by(hour=pl.col("clock").dt.hour().cast(pl.Int64)).agg(value=pl.col("wholesale").mean())
    series = {
        "Retail, in the game": retail.filter(arrangement="game"),
        "Retail, at the start": retail.filter(arrangement="no_pv"),
        "Mean wholesale price": wholesale,
        "Surplus tariff, in the game": tariffs.filter(arrangement="game", tariff="surplus").join(blocks, how="cross"),
    }
    lines = pl.concat(_to_midnight(rows).select("hour", "value", series=pl.lit(name)) for name, rows in series.items())
    hour = alt.X(
        "hour:Q", title="Hour of the day", scale=alt.Scale(domain=[0, 24]), axis=alt.Axis(values=[*range(0, 25, 3)])
    )
    unit = f"{leasing.currency} per kWh"
    band = (
        plot(_to_midnight(retail.filter(arrangement="game")).select("hour", "min", "max"))
        .mark_area(interpolate="step-after", color=GREY, opacity=0.18)
        .encode(hour, alt.Y("min:Q", title=unit), y2="max:Q")
    )
    return band + plot(lines).mark_line(interpolate="step-after").encode(
        hour,
        alt.Y("value:Q", title=unit),
        colours("series", list(series)),
        tooltip=tips(series="Price", hour="Hour", value=unit),
    )


def _to_midnight(rows: pl.DataFrame) -> pl.DataFrame:
    """The last hour again at 24, so that its step is drawn."""
    return pl.concat([rows, rows.filter(hour=23).with_columns(pl.col("hour") + 1)]).sort("hour")


def rent_chart(scan: pl.DataFrame, accounts: pl.DataFrame, currency: str) -> alt.TopLevelMixin:
    """Every rent allowed; and beside it, where that hides them, the rents at which the choice is made."""
    scan = scan.select("rule", "rent", "profit", "users_leasing", "within_cap")
    best = accounts.filter(pl.col("leased_kw") > 0, pl.col("arrangement").is_in(["game", "behavioural"])).select(
        "rent", "profit", rule=pl.col("arrangement").replace({"game": "rational"})
    )
    panel = partial(_rent_panel, best=best, alone=accounts.filter(arrangement="tariffs_only"), currency=currency)
    rents = scan["rent"].to_numpy()
    last_switch = scan.filter(rule="rational").unique("users_leasing", keep="first")["rent"]
    near = rents.min() + 1.25 * (max([*last_switch, *best["rent"]]) - rents.min())
    if not rents.min() < near < (rents.min() + rents.max()) / 2:
        return panel(scan, WIDE)
    ends = [
        rows.filter(pl.col("rent") <= near)
        .tail(1)
        .with_columns(rent=near, profit=np.interp(near, rows["rent"], rows["profit"]))
        for rows in scan.partition_by("rule")
    ]
    return alt.hconcat(
        panel(pl.concat([scan.filter(pl.col("rent") <= near), *ends]), HALF - 20).properties(
            title="Where users switch"
        ),
        panel(scan, HALF - 20).properties(title="Every rent allowed"),
    )


def _rent_panel(
    scan: pl.DataFrame, width: int, best: pl.DataFrame, alone: pl.DataFrame, currency: str
) -> alt.LayerChart | alt.FacetChart:
    rent, profit = f"Rent ({currency} per m² a year)", f"Profit ({currency} a year)"

    def drawn(rows: pl.DataFrame) -> alt.Chart:
        return plot(rows.with_columns(pl.col("rule").replace(_RULES)), width, 260).encode(
            alt.X("rent:Q", title=rent, scale=alt.Scale(zero=False, nice=False, padding=10)),
            alt.Y("profit:Q", title=profit, scale=alt.Scale(zero=False, padding=10)),
            colours("rule", list(_RULES.values())),
            tooltip=tips(rule="Rule", rent=rent, profit=profit),
        )

    # The rules often agree, so the game's line and dot are the larger, and show from under the other's.
    def sized(larger: float, smaller: float) -> alt.Size:
        return alt.Size("rule:O", scale=alt.Scale(domain=list(_RULES.values()), range=[larger, smaller]), legend=None)

    layers = [
        plot(alone.select("profit"), width, 260)
        .mark_rule(color=INK, strokeDash=[5, 4])
        .encode(alt.Y("profit:Q", title=profit), tooltip=tips(profit=f"With no lease ({currency} a year)")),
        drawn(scan.with_row_index("order")).mark_line().encode(sized(3.5, 1.5), order="order:Q"),
        drawn(best).mark_circle(opacity=1).encode(sized(200, 70)),
    ]
    if (over := scan.filter(~pl.col("within_cap"))).height:
        layers.insert(2, drawn(over).mark_point(shape="cross", size=60, filled=True, angle=45))
    return alt.layer(*layers).resolve_scale(size="independent")


def users_chart(choices: pl.DataFrame, currency: str) -> alt.Chart:
    shown = choices.with_row_index().top_k(USERS_DRAWN, by=[pl.col("gain").abs(), "index"]).sort("index")
    gain = f"Gain ({currency} a year)"
    return (
        plot(shown.select("user", "choice", "gain", "switching_rent"), height=max(90, 20 * shown.height))
        .mark_bar()
        .encode(
            alt.X("gain:Q", title=gain),
            alt.Y("user:N", title="User", sort=None),
            colours("choice", ["lease", "build", "nothing"], first=2),
            tooltip=tips(user="User", choice="Choice", gain=gain, switching_rent=f"Leases above ({currency} per m²)"),
        )
    )


def gains_chart(accounts: pl.DataFrame, currency: str) -> alt.Chart:
    before = accounts.filter(arrangement="no_pv")["profit"].item()
    gains = accounts.filter(pl.col("arrangement") != "no_pv").select(
        pl.col("arrangement").replace(ARRANGEMENTS), Operator=pl.col("profit") - before, Users="users_gain"
    )
    gains = gains.with_columns(Together=pl.col("Operator") + pl.col("Users"))
    parties, gain = gains.columns[1:], f"Gain ({currency} a year)"
    return (
        plot(gains.unpivot(index="arrangement", variable_name="party", value_name="gain"))
        .mark_bar()
        .encode(
            alt.X("arrangement:N", title=None, sort=None, axis=alt.Axis(labelAngle=0)),
            alt.XOffset("party:N", sort=parties),
            alt.Y("gain:Q", title=gain),
            colours("party", parties),
            tooltip=tips(arrangement="Arrangement", party="Who", gain=gain),
        )
    )
