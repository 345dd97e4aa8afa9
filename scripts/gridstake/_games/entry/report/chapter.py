"""The report's chapter on the entry game: the evidence behind its answers."""

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._games.entry.report import charts
from gridstake._games.entry.report.answers import answer
from gridstake._games.entry.report.view import EntryView, terms
from gridstake._games.entry.study import ONE_OWNER, Entry
from gridstake._report.bands import caption
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure
from gridstake._study.basis import Basis


def chapter(tables: Tables, entry: Entry, basis: Basis) -> Chapter:
    view, page = EntryView(tables, entry, basis.sampling), Chapter("Many investors behind one line")
    answer(page, view)
    _add_building(page, view)
    _add_choices(page, view)
    if view.rivals["rivals"].n_unique() > 1:
        page.heading("Waste and the number of rivals")
        page.chart(
            "rivals",
            "Surplus lost against one owner, by the number of rival firms",
            charts.waste(view),
            f"The same projects, with {terms(view.line_mw, view.fee)}. First one firm has them all, and then each is "
            f"shared out among more and more alike firms{', apart from that of the leader' if entry.leader else ''}. "
            "A Pro Rata entrant ignores the curtailment that it causes others. A LIFO entrant bears all that it "
            "causes, but earlier ones take room that a later one could use better. "
            "The waste can grow only until every project reaches its site's limit, `max_mw`.",
        )
    _add_doubtful_cases(page, view)
    _add_method(page, view, basis)
    return page


def _add_building(page: Chapter, view: EntryView) -> None:
    page.heading("Who builds what")
    page.chart(
        "capacity",
        "Capacity by investor against the line's size",
        charts.capacities(view),
        f"At a fee of {100 * view.fee:g}%. Alike investors are shown together.",
    )
    entry, rows = view.entry, view.equilibria.filter(line_mw=view.line_mw, fee=view.fee)
    each = {name: investor for investor in entry.investors for name in investor.names}
    shown = view.titled(rows).select(
        pl.col("rule").alias("Rule"),
        pl.col("investor").alias("Investor"),
        pl.col("capacity_mw").round(1).alias("Capacity (MW)"),
        (100 * pl.col("curtailed_mwh") / pl.col("generated_mwh")).fill_nan(None).round(1).alias("Curtailed (%)"),
        pl.col("profit").round().alias(f"Profit ({entry.currency} a year)"),
        pl.col("regret").round(2).alias(f"Regret ({entry.currency} a year)"),
    )
    page.table("investors", f"Each investor, with {terms(view.line_mw, view.fee)}", shown, view.equilibria)
    full = (name for name, mw in rows["investor", "capacity_mw"].rows() if mw == each[name].max_mw > 0)
    if held := list(dict.fromkeys(full)):
        page.text(f"Held back by `max_mw` under at least one rule: {listing(held)}.")


def _add_choices(page: Chapter, view: EntryView) -> None:
    page.heading("The line and the fee")
    headings = {
        "sampler": "Sampler",
        "rule": "Rule",
        "owner_line_mw": "Line company's line (MW)",
        "owner_fee": "Its fee",
        "surplus_lost": f"Surplus lost at its choice ({view.millions})",
        "best_line_mw": "Best line (MW)",
        "best_fee": "Best fee",
        "best_surplus_lost": f"Lost at best ({view.millions})",
    }
    shown = view.titled(view.every_plan).with_columns((pl.col("^.*_lost$") / 1e6).round(3))
    page.table(
        "plan",
        "The line company's choice, and that with the largest surplus",
        shown[list(headings)].rename(headings),
        view.every_plan,
    )
    sweeps = {
        "line_mw": (
            view.line_sizes,
            "Surplus and capacity against the line's size",
            f"At a fee of {100 * view.fee:g}%.",
        ),
        "fee": (
            view.fees,
            "Surplus and the line company's income against the fee",
            f"With a line of {figure(view.line_mw)} MW.",
        ),
    }
    for x, (taken, title, held) in sweeps.items():
        if taken[1:] and (view.rules or x != "fee"):
            chart, bands = charts.sweep(view, x)
            page.chart(
                f"by_{x}",
                title,
                chart,
                f"{held} Here each realisation is solved by itself, as if investors foresaw its weather. "
                f"{caption(bands)}",
            )


def _add_doubtful_cases(page: Chapter, view: EntryView) -> None:
    if (rows := view.solved.filter(~pl.col("settled") | pl.col("several_equilibria"))).is_empty():
        return
    page.heading("Cases that did not settle, or have several equilibria")
    if rows["several_equilibria"].any():
        page.text(
            "Several equilibria arise where output meets the limit exactly in many hours, as with steady plant or wind "
            "speeds rounded to a knot. The tables hold the even-handed one, in which alike investors build alike, and "
            "give the furthest other in `other_capacity_mw` and `other_surplus`."
        )
    if rows["realisation"].has_nulls():
        page.text("A case with no realisation is that of all realisations together.")
    headings = {
        "sampler": "Sampler",
        "realisation": "Realisation",
        "rule": "Rule",
        "line_mw": "Line (MW)",
        "fee": "Fee",
        "settled": "Settled",
        "largest_regret": f"Largest regret ({view.entry.currency} a year)",
        "surplus": f"Surplus ({view.entry.currency} a year)",
        "other_surplus": "In the other equilibrium",
    }
    shown = view.titled(rows.sort("settled", maintain_order=True)).with_columns(pl.col("largest_regret").round(2))
    page.table("doubtful", "The cases", shown[list(headings)].rename(headings), rows)


def _add_method(page: Chapter, view: EntryView, basis: Basis) -> None:
    entry = view.entry
    said = [
        f"Each hour there is room for the line{' plus the local demand' if basis.demand else ''}, and output above it "
        "is curtailed. Under Pro Rata all lose the same share and choose their sizes at once. Under LIFO the last to "
        "connect is curtailed first, and each chooses in turn. One owner picks the sizes that make the surplus "
        "largest.",
        "The surplus is what the energy earns, less the cost of plant and line; it counts no benefit to consumers and "
        "no carbon.",
        f"The price level is {entry.currency}{view.picks[ONE_OWNER]['price_per_mwh']:,.2f} per MWh, "
        f"{'shaped by the hourly price' if basis.price else 'the same in every hour'}, and building does not move it.",
    ]
    if entry.leader:
        said.append(f"{entry.leader} owns the line, pays no fee, and commits and connects first.")
    if any(investor.capex_per_kw for investor in entry.investors):
        said.append(f"Capex is repaid over {entry.horizon_years:g} years at {100 * entry.discount_rate:g}%.")
    page.heading("Method")
    page.text(" ".join([*said, "The model is gridstake's own extension of the line game, not a published result."]))
