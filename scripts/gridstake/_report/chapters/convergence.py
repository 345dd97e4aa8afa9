"""The report's chapter on how Gibbs chains settle."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._report.answers import Answers
from gridstake._report.chapter import Chapter
from gridstake._report.chapters.sampling import NAMED
from gridstake._report.style import colours, plot, tips
from gridstake._sampling.tables import CONVERGENCE
from gridstake._study.basis import Basis


def answers(tables: Tables, _: Basis) -> Answers:
    found = Answers("Convergence")
    leader = tables.read(CONVERGENCE).filter(varied="samples", variable="leader_wind_kn")
    short, long = leader.row(0, named=True), leader.row(-1, named=True)
    found.decision = (
        f"At {long['samples']:,} samples, the leader's mean wind varies between Gibbs chains by "
        f"{long['sd_of_mean']:.3g} kn."
    )
    found.left_out = ["This is the sampler's own noise. It says nothing of how real years vary: see `risk`."]
    for quantity, label in (
        ("sd_of_mean", "Spread of the leader's mean wind between the longest chains"),
        ("mean", "Mean of those chains"),
        ("record_mean", "Mean of the record"),
    ):
        found.figure(quantity, label, long[quantity], "kn", headline=True)
    found.finding(
        "Chain length",
        f"The mean of the leader's wind varies between chains by {short['sd_of_mean']:.3g} kn at {short['samples']:,} "
        f"samples, and by {long['sd_of_mean']:.3g} kn at {long['samples']:,} (standard deviations). There the chains "
        f"average {long['mean']:.3f} kn, and the record {long['record_mean']:.3f} kn.",
    )
    return found


def chapter(tables: Tables, _: Basis) -> Chapter:
    page, table = Chapter("Convergence"), tables.read(CONVERGENCE)
    by_length = table.filter(varied="samples")
    page.chart(
        "length",
        "Spread of a chain's mean, by its length",
        plot(by_length.filter(pl.col("sd_of_mean") > 0).with_columns(NAMED))
        .mark_line(point=True)
        .encode(
            alt.X("samples:Q", title="Samples", scale=alt.Scale(type="log")),
            alt.Y("sd_of_mean:Q", title="Standard deviation (kn or MW)", scale=alt.Scale(type="log")),
            colours("variable", by_length.select(NAMED).to_series().unique(maintain_order=True).to_list()),
            tooltip=tips(variable="Variable", samples="Samples", sd_of_mean="Standard deviation"),
        ),
        "A chain that mixes well gains a factor of ten for each factor of a hundred in length.",
        opens=True,
    )
    for varied, title in (
        ("samples", "Longer chains (the paper's Table I)"),
        ("realisations", "More chains (its Table II)"),
    ):
        rows = table.filter(varied=varied)
        shown = rows.select(
            NAMED.alias("Variable"),
            Samples="samples",
            Chains="realisations",
            Mean="mean",
            **{
                "SD of the mean": pl.col("sd_of_mean"),
                "95% interval's width": pl.col("confidence_width"),
                "Largest error (%)": 100 * pl.col("largest_error"),
            },
        )
        page.table(varied, title, shown.sort("Variable", descending=True, maintain_order=True))
    return page
