"""The report's chapter on the storage game: the evidence behind its answers."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.storage.report.sweeps import add_sweeps
from gridstake._games.storage.report.view import VALUES, StorageView
from gridstake._games.storage.report.week import week
from gridstake._games.storage.study import PLAYERS, Storage
from gridstake._report.chapter import Chapter
from gridstake._report.style import INK, colours, plot, tips
from gridstake._study.basis import Basis

_SEARCHES = {
    "exhaustive": "Every strategy on the grid was simulated.",
    "responses": "Only the strategies that the best responses needed were simulated. The regrets above are over the "
    "followers' whole grids all the same.",
}


def chapter(tables: Tables, storage: Storage, basis: Basis) -> Chapter:
    view, page = StorageView(tables, storage, basis), Chapter("The storage game")
    _add_base_case(page, view)
    add_sweeps(page, view)
    _add_checks(page, view)
    page.heading("Method")
    page.text(
        "A leader builds a plant and a line. A follower, who builds a second plant, and a storage investor then choose "
        "their sizes at the same time, each as its best response to the other. The leader foresees this, and chooses "
        "for its own greatest profit. Each hour, surplus output charges the battery and a shortfall discharges it; "
        f"local demand is served first, and every use is shared in proportion to supply. {_SEARCHES[storage.search]} "
        "With `costs` or `finance`, a profit is the level sum a year that has the player's NPV after tax. The "
        "model is that of Andoni, Robu, Couraud, Früh, Norbu and Flynn (2021)."
    )
    return page


def _add_base_case(page: Chapter, view: StorageView) -> None:
    page.heading("The base case")
    page.chart(
        "players",
        "What each player makes, with storage and without",
        _players(view),
        f"Means under {view.samplers[0]}. In each case the players choose their own best capacities. Where the lines "
        "on the bars show, they run from P10 to P90.",
        opens=True,
    )
    page.text("The table gives means over the realisations.")
    quantities = {
        "leader_mw": ("Leader's plant (MW)", 1),
        "line_mw": ("Line (MW)", 1),
        "follower_mw": ("Follower's plant (MW)", 1),
        "storage_mwh": ("Battery (MWh)", 1),
        "leader_profit": (f"Leader's profit ({view.millions})", 1e6),
        "follower_profit": (f"Follower's profit ({view.millions})", 1e6),
        "storage_profit": (f"Battery's profit ({view.millions})", 1e6),
        **{
            f"{who}_npv": (f"{player.capitalize()}'s NPV ({view.storage.currency}m)", 1e6)
            for player, who in PLAYERS.items()
            if view.appraised
        },
        "curtailed_share": ("Output curtailed (%)", 0.01),
        "other_share": ("Demand served by others (%)", 0.01),
        "other_local_mwh": ("Local demand served by others (GWh a year)", 1e3),
        "other_remote_mwh": ("Remote demand served by others, within the line's rating (GWh a year)", 1e3),
    }
    shown = pl.DataFrame({"Quantity": [title for title, _ in quantities.values()]})
    for sampler in view.samplers:
        for with_storage, words in ((True, "with storage"), (False, "without")):
            means = view.base(sampler, with_storage=with_storage)
            column = [means[name] / unit for name, (_, unit) in quantities.items()]
            shown = shown.with_columns(pl.Series(f"{sampler.capitalize()}, {words}", column).round(6))
    page.table("base_case", "With and without storage", shown)
    page.chart(
        "week",
        "A week of dispatch",
        week(view),
        "The black line is the need: local demand, and remote demand up to the line's rating. The week shown is the "
        "first realisation's median week by the energy that the battery discharges, or with no battery by curtailment.",
    )


def _players(view: StorageView) -> alt.LayerChart | alt.FacetChart:
    title = f"NPV ({view.storage.currency}m)" if view.appraised else f"Profit ({view.millions})"
    cases, rows = {"With storage": True, "Without": False}, []
    for player, who in PLAYERS.items():
        for case, with_storage in cases.items():
            mean = view.base(view.samplers[0], with_storage=with_storage)[f"{who}_{view.measure}"]
            ends = view.money_range(player) if with_storage else (None, None)
            rows.append((player.capitalize(), case, mean, *ends))
    schema = {"player": pl.String, "case": pl.String} | dict.fromkeys(("mean", "p10", "p90"), pl.Float64)
    shown = pl.DataFrame(rows, schema, orient="row").with_columns(pl.col(pl.Float64) / 1e6)
    bars = plot(shown, height=180).encode(alt.Y("player:N", title=None, sort=None), alt.YOffset("case:N", sort=None))
    return bars.mark_bar().encode(
        alt.X("mean:Q", title=title),
        colours("case", list(cases)),
        tooltip=tips(player="Player", case="Case", mean=title),
    ) + bars.mark_rule(color=INK, strokeWidth=2).encode(alt.X("p10:Q", title=title), x2="p90:Q")


def _add_checks(page: Chapter, view: StorageView) -> None:
    page.heading("How the followers meet")
    page.text(
        "The follower and the storage investor choose from grids, so their best responses may meet once (unique), "
        "several times (the mean is taken), or only between points (crossing). Regret is the most that either could "
        "gain by moving alone."
    )
    currency = view.storage.currency
    checks = view.equilibria.group_by("sampler", "follower_outcome").agg(
        pl.len().alias("Equilibria"),
        pl.max("follower_regret").round(2).alias(f"Follower's largest regret ({currency} a year)"),
        pl.max("storage_regret").round(2).alias(f"Battery's largest regret ({currency} a year)"),
    )
    checks = checks.sort("sampler", "follower_outcome", descending=[False, True])
    page.table("regrets", "Outcomes and regrets", checks.rename({"sampler": "Under", "follower_outcome": "Outcome"}))

    sizes = {"leader_mw": "Leader (MW)", "line_mw": "Line (MW)", "follower_mw": "Follower (MW)"}
    sizes["storage_mwh"] = "Battery (MWh)"
    means = view.bands.filter(pl.col("quantity").is_in(list(sizes)) | pl.col("quantity").str.ends_with("profit"))
    means = means.pivot("quantity", index=["sampler", "scenario", *VALUES, "with_storage"], values="mean")
    headings = {"scenario": "Scenario", **VALUES, **sizes}
    page.table(
        "bands",
        f"Mean capacities of every case, with storage, under {view.samplers[0]}",
        means.filter("with_storage", sampler=view.samplers[0]).select(*headings).rename(headings),
    )
