"""A page of charts, tables and words that are as hard to lay out as a study could make them."""

import json

import altair as alt
import polars as pl

from gridstake._report.answers import FRACTION, Answers
from gridstake._report.chapter import Chapter, Outcome, Slider
from gridstake._report.libraries import bundle
from gridstake._report.page import Report
from gridstake._report.render import render
from gridstake._report.style import HALF, THIRD, colours, plot, tips
from gridstake._report.waterfall import waterfall
from gridstake._report.words import amount

HOSTILE = """=</script><img src=x onerror="alert('2')"> {0} {{7*7}} <b>"""
NAMES = [*(f"Mynydd y Gwair wind farm, phase {number}" for number in range(1, 11)), "W" * 45, HOSTILE]
LOSSES = " ".join(
    f"({amount(-1.1e6 * number, currency)})" for number in range(1, 20) for currency in ("£", "kr ", "EUR")
)
ROWS = pl.DataFrame({"name": NAMES, "share": [0.123456789 + number / 20 for number in range(12)]}).with_columns(
    npv=-1234567.891 * pl.int_range(1, 13), year=2000 + pl.int_range(12), unknown=pl.lit(None, float)
)


def _charts():
    share = alt.Y(
        "share:Q", title="Share of the output that is curtailed, over the project's life", axis={"format": "%"}
    )
    tooltip = [*tips(name="Plant", share="Curtailed", npv="NPV (£)", unknown="Unknown"), alt.Tooltip("year:Q")]
    bars = plot(ROWS).mark_bar().encode(alt.X("name:N", sort=None), share, tooltip=tooltip)
    dots = plot(ROWS, THIRD).mark_point().encode(alt.X("year:O"), share, colours("name", NAMES))
    grid = plot(ROWS.head(2).join(pl.DataFrame({"rule": ["LIFO", "Rota", "Pro Rata"]}), how="cross"), THIRD, 90)
    grid = grid.mark_bar().encode(alt.X("npv:Q", title="NPV (£)"))
    crowd = plot(pl.DataFrame({"x": [1, 1, 1, 0], "y": [1, 1, 1, 2], "name": ["LIFO", "Rota", "FRR", "Pro Rata"]}))
    steps = [(name, 10.0 - 3 * number) for number, name in enumerate(NAMES[:5])]
    return {
        "bars": bars,
        "line": bars.mark_line(),
        "rows": plot(ROWS, HALF, 120).mark_bar().encode(alt.Y("name:N"), alt.X("npv:Q")),
        "nested": alt.vconcat(dots | dots | dots.properties(title=" ".join(NAMES[:3])), bars),
        "grid": grid.facet(row="name:N", column="rule:N"),
        "columns": grid.encode(column="rule:N"),
        "crowd": crowd.mark_text().encode(x="x:Q", y="y:Q", text="name:N"),
        "waterfalls": alt.concat(*[waterfall(steps, "Net", "NPV (£m)", "{:.1f}".format)] * 3, columns=2),
    }


def awkward_report(folder):
    page, found = Chapter("Awkward"), Answers("Awkward", f"Decline '{HOSTILE}'.", HOSTILE, [HOSTILE])
    for number in range(5):
        found.figure(
            f"npv{number}", NAMES[number], -987654 * 9**number, "a year", (-2e9, -1), currency="£", headline=True
        )
    found.figure("share", "Curtailed", 0.161, FRACTION, headline=True)
    found.finding(HOSTILE, LOSSES)
    for name, chart in _charts().items():
        page.chart(name, HOSTILE, chart, LOSSES[:99], opens=name == "bars")
    outcomes = [Outcome(HOSTILE, [(HOSTILE, ["-£1.5m to -£0.5m"] * 4)], [[-3, -2, -1]]), Outcome("Nothing.", [], [])]
    page.panel("what_if", [Slider("Fee", ["low", "high"], 0)], list("ABCD"), outcomes, "")
    page.table("wide", "Wide", ROWS.with_columns(pl.col("npv").alias(f"NPV {number} (£)") for number in range(12)))
    page.table("long", "Long", pl.DataFrame({"Case": [f"case {number}" for number in range(2_345)]}))
    run = {"study": {"name": HOSTILE}, "finished": "", "synthetic": False, "warnings": [HOSTILE]}
    answers = pl.DataFrame([{"game": "awkward", **each._asdict()} for each in found.figures])
    words = {key: value for key, value in vars(found).items() if key != "figures"}
    written = json.loads(render("awkward", page, synthetic=False))
    report = Report(run | {"versions": {}, "inputs": []}, answers, {"awkward": words}, [written])
    (path := folder / "report.html").write_text(report.page(bundle().decode()), encoding="utf-8")
    return path
