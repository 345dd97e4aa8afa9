"""The chart of each player's NPV against the fee, and the viable fees of the study's own sweeps."""

import altair as alt
import polars as pl

from gridstake._games.line.report.fee_choice import FeeChoice, fee_runs, spans
from gridstake._games.line.report.view import LineView
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, GREEN, GREY, INK, ORANGE, plot, tips
from gridstake._report.words import percent

_WIDTH, _HEIGHT = 560, 250
_FEES_BEYOND = 0.06
"""How far the chart runs past the fee at which the follower gives up."""
_SERIES = {"Leader": BLUE, "Follower": ORANGE, "Leader alone": GREY}


def add_fee_chart(page: Chapter, view: LineView) -> None:
    fees, title = FeeChoice(view), f"NPV ({view.millions})"
    entered = fees.curve.filter(pl.col("follower_mw") > 0)["fee"].to_list()
    last = max([0.2, view.case["fee"], *entered]) + _FEES_BEYOND
    # The leader's loss shows how far it is from building. Without a line, the follower has nothing.
    built = (pl.col("mean").filter(pl.col("player") == "leader").first() >= 0).over("fee")
    rows = fees.curve.filter(pl.col("fee") <= last).select(
        "fee",
        pl.when(built | (pl.col("player") == "leader"))
        .then(pl.col("mean", "p10", "p90") / 1e6)
        .otherwise(0)
        .name.keep(),
        pl.when(built).then(pl.col("leader_mw", "follower_mw")).otherwise(0).name.keep(),
        series=pl.col("player").str.to_titlecase(),
    )
    ends = [0, rows["fee"][-1]]
    series = dict(list(_SERIES.items())[: 3 if fees.alone else 2])
    x = alt.X(
        "fee:Q", title="Fee (share of the price)", axis=alt.Axis(format="%"), scale=alt.Scale(domain=ends, nice=False)
    )
    colour = alt.Color("series:N", scale=alt.Scale(domain=list(series), range=list(series.values())), title=None)
    y = alt.Y("mean:Q", title=title)

    def drawn(its: pl.DataFrame) -> alt.Chart:
        return plot(its, _WIDTH, _HEIGHT)

    tooltip = tips(series="Of", fee="Fee", mean=title, leader_mw="Leader (MW)", follower_mw="Follower (MW)")
    shaded = pl.DataFrame(fees.viable, {"fee": pl.Float64, "end": pl.Float64}, orient="row")
    layers = [
        drawn(shaded).mark_rect(color=GREEN, opacity=0.1).encode(x, alt.X2("end:Q")),
        drawn(rows).mark_area(opacity=0.18).encode(x, alt.Y("p10:Q", title=title), alt.Y2("p90:Q"), colour),
        drawn(rows).mark_line().encode(x, y, colour),
        drawn(rows).mark_circle(size=90, opacity=0).encode(x, y, colour, tooltip=tooltip),
    ]
    if fees.alone:
        private = pl.DataFrame({"fee": ends, "mean": fees.alone["mean"] / 1e6, "series": "Leader alone"}, strict=False)
        layers.append(drawn(private).mark_line(strokeDash=[5, 4]).encode(x, y, colour))
    for name, row, lift in (("stated", view.plan["leader"], 14), ("best", fees.best, -12)):
        if row:
            point = drawn(pl.DataFrame({"fee": row["fee"], "mean": row["mean"] / 1e6})).encode(x, y)
            label = alt.value(f"{name}: {percent(row['fee'])}")
            side = "left" if row["fee"] < 0.1 * last else "center"
            layers.append(point.mark_circle(color=INK, size=50, opacity=1))
            layers.append(point.mark_text(color=INK, dy=lift, align=side, fontSize=12).encode(text=label))  # type: ignore[arg-type]
    viable = f"Viable fees are shaded: {spans(fees.viable)}." if fees.viable else "No fee is viable."
    caption = (
        f"{viable} Bands run from P10 to P90. Both players size their plants for each fee. Where the leader's NPV is "
        "below 0, nothing is built."
    )
    page.chart("fees", "What each fee earns", alt.layer(*layers), caption, opens=True)


def add_fee_sweeps(page: Chapter, view: LineView) -> None:
    """A sweep at the headline case's costs would only repeat the first screen, more coarsely."""
    costs, rows = [key for key in view.values if key != "fee"], []
    swept = [scenario.name for scenario in view.line.scenarios if "fee" in scenario.swept()]
    stated = pl.all_horizontal(pl.col(key) == view.case[key] for key in ("leader_cost", "follower_cost"))
    plans = view.case_plans.filter(pl.col("scenario").is_in(swept), sampler=view.lead["sampler"])
    plans = plans.remove(stated, access_rule=view.lead["access_rule"])
    for (scenario, variant, *shares), its in plans.group_by("scenario", "variant", *costs, maintain_order=True):
        runs, fees = fee_runs(its, view.line.confidence), sorted(its["fee"])
        rows.append((scenario, variant, *shares, spans([(fees[0], fees[-1])]), spans(runs) or "none"))
    if rows:
        page.heading("Viable fees at other costs or rules")
        page.text("The test is the same as on the first screen, at each fee of the study's own sweeps.")
        headings = ["Scenario", "Under", *(view.values[key] for key in costs), "Fees swept", "Viable fees"]
        page.table("fee_range", "Viable fees", pl.DataFrame(rows, headings, orient="row"))
