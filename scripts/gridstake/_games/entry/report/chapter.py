"""The report's chapter on the entry game: the evidence behind its answers."""

import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.entry.plan.stored import only
from gridstake._games.entry.report import charts
from gridstake._games.entry.report.answers import title
from gridstake._games.entry.report.view import View
from gridstake._games.entry.study import ONE_OWNER, Entry
from gridstake._report.bands import caption
from gridstake._report.chapter import Chapter
from gridstake._report.network_map import NetworkMap
from gridstake._study.basis import Basis

_MOST_CONSTRAINTS = 10


def chapter(tables: Tables, entry: Entry, basis: Basis) -> Chapter:
    view, page = View(tables, entry, basis.sampling), Chapter(title(entry))
    if entry.upgrades:
        _add_upgrades(page, view)
    _add_building(page, view)
    if entry.on_network:
        _add_maps(page, view, NetworkMap(tables))
    if view.constraints.height:
        _add_constraints(page, view)
    if view.line_sizes or view.fees[-1]:
        _add_choices(page, view)
    if view.rivals["rivals"].n_unique() > 1:
        page.heading("Waste and the number of rivals")
        page.chart(
            "rivals",
            "Surplus lost against one owner, by the number of rival firms",
            charts.waste(view),
            f"The same projects, with {view.terms(view.reference)}. First one firm has them all, and then each is "
            f"shared out among more and more alike firms{', apart from that of the leader' if entry.leader else ''}. "
            "A Pro Rata entrant ignores the curtailment that it causes others. A LIFO entrant bears all that it "
            "causes, but earlier ones take room that a later one could use better. "
            "The waste can grow only until every project reaches its site's limit, `max_mw`.",
        )
    _add_doubtful_cases(page, view)
    _add_method(page, view, basis)
    return page


def _shown(view: View, rows: pl.DataFrame, headings: dict[str, str]) -> pl.DataFrame:
    """Some columns under their headings, less those of a line or of upgrades that the study does not have."""
    absent = tuple(name for name, has in (("upgrade", view.entry.upgrades), ("line_mw", view.line_sizes)) if not has)
    kept = {name: heading for name, heading in headings.items() if not name.endswith(absent)}
    return view.titled(rows).select(*kept).rename(kept)


def _add_upgrades(page: Chapter, view: View) -> None:
    page.heading("The upgrades")
    page.chart(
        "upgrades",
        "What each upgrade is worth, against its cost",
        charts.upgrades(view),
        "A bar is the rise in the surplus once the investors have answered the upgrade. It pays where the bar passes "
        "the black mark, which is its cost. One owner's bar is what a planning model would find.",
        opens=True,
    )
    sums = {
        "worth": "Worth",
        "cost": "Cost",
        "gain": "Gain",
        "investors_gain": "To plant",
        "owner_gain": "To the owner",
    }
    rows = pl.concat(view.gains(rule) for rule in view.names).with_columns(
        pl.col(*sums).round(), pl.col("added_mw").round(1), (pl.col("added_mwh") / 1000).round(1)
    )
    headings = {"rule": "Rule", "upgrade": "Upgrade", **sums, "added_mw": "More MW", "added_mwh": "More GWh a year"}
    page.table("gains", f"Each upgrade against none, in {view.entry.currency} a year", _shown(view, rows, headings))


def _add_building(page: Chapter, view: View) -> None:
    entry, cases = view.entry, {rule: view.headline(rule) for rule in view.names}
    page.heading("Who builds what")
    each = (f"{view.title(rule)}: {view.terms(case, fee=rule != ONE_OWNER)}." for rule, case in cases.items())
    said = "Each rule without an upgrade, and with the one that pays best." if entry.upgrades else " ".join(each)
    page.chart("built", "What each investor builds", charts.built(view), said, opens=not entry.upgrades)
    rows = pl.concat(_investors(view, rule) for rule in cases)
    money = {"profit": f"Profit ({entry.currency} a year)", "npv": f"NPV ({entry.currency}m)"}
    headings = {
        "rule": "Rule",
        "upgrade": "Upgrade",
        "investor": "Plant",
        **({"bus": "Bus"} if entry.on_network else {}),
        "capacity_mw": "Capacity (MW)",
        "curtailed": "Curtailed (%)",
        **money,
        "p10": "Its P10",
        "p90": "Its P90",
        "regret": f"Regret ({entry.currency} a year)",
    }
    page.table("investors", "Each plant in those cases, apart from any line", _shown(view, rows, headings))
    if view.line_sizes:
        most = f" About {charts.MOST_BARS} of the lines are drawn." if view.line_sizes[charts.MOST_BARS :] else ""
        page.chart(
            "capacity",
            "Capacity by investor against the line's size",
            charts.capacities(view),
            f"With {view.terms(view.reference._replace(line_mw=None))}, whether or not the line pays its owner. "
            f"Alike investors are shown together.{most}",
        )


def _investors(view: View, rule: str) -> pl.DataFrame:
    case = view.headline(rule)
    npv = only(view.risk, case).filter(rule=rule, quantity="npv").select("p10", "p90", npv="mean")
    return (
        view.each(rule, case)
        .hstack(npv.select((pl.all() / 1e6).round(1)))
        .with_columns(
            pl.col("capacity_mw").round(1),
            pl.col("profit").round(),
            pl.col("regret").round(2),
            bus=pl.Series([each.bus for each in view.entry.generators.values()], dtype=pl.String),
            curtailed=(100 * pl.col("curtailed_mwh") / pl.col("generated_mwh")).fill_nan(None).round(1),
        )
    )


def _add_maps(page: Chapter, view: View, network: NetworkMap) -> None:
    page.heading("Where they build")
    for rule in view.names:
        cuts = (
            f"Red branches each cause over {charts.NOTABLE_CUTS:.0%} of the curtailment. " if rule in view.rules else ""
        )
        heading = f"{view.title(rule)}, with {view.terms(view.headline(rule), fee=False)}"
        page.chart(f"map_{rule}", heading, charts.where(view, network, rule), cuts + network.caption)


def _add_constraints(page: Chapter, view: View) -> None:
    page.heading("The constraints that bind")
    page.text("A cut is put down to the first constraint that needs it. Raising that one may only pass it to the next.")
    parts = [only(view.constraints, view.headline(rule)).filter(rule=rule) for rule in view.rules]
    if any(part.height > _MOST_CONSTRAINTS for part in parts):
        page.text(f"These are the {_MOST_CONSTRAINTS} that cut most under each rule. `entry_constraints` has them all.")
    rows = pl.concat(part.head(_MOST_CONSTRAINTS) for part in parts).with_columns(
        pl.col("binding_hours", "curtailed_mwh", "unrelieved_hours").round()
    )
    headings = {
        "rule": "Rule",
        "upgrade": "Upgrade",
        "constraint": "Constraint",
        "binding_hours": "Binds (hours a year)",
        "curtailed_mwh": "Cut (MWh a year)",
        "unrelieved_hours": "Stays overloaded (hours a year)",
    }
    page.table("constraints", "The rivals' plant, run through the whole record", _shown(view, rows, headings))


def _add_choices(page: Chapter, view: View) -> None:
    page.heading("The line and the fee" if view.line_sizes else "The fee")
    headings = {
        "sampler": "Sampler",
        "rule": "Rule",
        "owner_upgrade": "Owner's upgrade",
        "owner_line_mw": "Owner's line (MW)",
        "owner_fee": "Its fee",
        "surplus_lost": f"Surplus lost at its choice ({view.millions})",
        "best_upgrade": "Best upgrade",
        "best_line_mw": "Best line (MW)",
        "best_fee": "Best fee",
        "best_surplus_lost": f"Lost at best ({view.millions})",
    }
    rows = view.every_plan.with_columns((pl.col("^.*_lost$") / 1e6).round(3))
    page.table("plan", "The owner's choice, and that with the largest surplus", _shown(view, rows, headings))
    sweeps = {
        "line_mw": (view.line_sizes, "Surplus and capacity against the line's size"),
        "fee": (view.fees if view.rules else [], "Surplus and the owner's income against the fee"),
    }
    for x, (taken, heading) in sweeps.items():
        if taken[1:]:
            chart, bands = charts.sweep(view, x)
            held = (
                view.terms(view.reference, fee=False)
                if x == "fee"
                else view.terms(view.reference._replace(line_mw=None))
            )
            page.chart(
                f"by_{x}",
                heading,
                chart,
                f"With {held}. Here each realisation is solved by itself, as if investors foresaw its weather, so "
                f"the means can differ a little from the figures above. {caption(bands)}",
            )


def _add_doubtful_cases(page: Chapter, view: View) -> None:
    if (rows := view.solved.filter(~pl.col("settled") | pl.col("several_equilibria"))).is_empty():
        return
    page.heading("Cases that did not settle, or have several equilibria")
    if rows["several_equilibria"].any():
        page.text(
            "Several equilibria arise where output meets a limit exactly in many hours, as with steady plant or wind "
            "speeds rounded to a knot, and on a network where one plant's counterflow makes room for another. The "
            "tables give the furthest other one in `other_capacity_mw` and `other_surplus`."
        )
    if rows["realisation"].has_nulls():
        page.text("A case with no realisation is that of all realisations together.")
    headings = {
        "sampler": "Sampler",
        "realisation": "Realisation",
        "rule": "Rule",
        "upgrade": "Upgrade",
        "line_mw": "Line (MW)",
        "fee": "Fee",
        "settled": "Settled",
        "largest_regret": f"Largest regret ({view.entry.currency} a year)",
        "surplus": f"Surplus ({view.entry.currency} a year)",
        "other_surplus": "In the other equilibrium",
    }
    rows = rows.sort("settled", maintain_order=True).with_columns(pl.col("largest_regret").round(2))
    page.table("doubtful", "The cases", _shown(view, rows, headings))


def _add_method(page: Chapter, view: View, basis: Basis) -> None:
    entry = view.entry
    room = f"there is room for the line{' plus the local demand' if basis.demand else ''}, and output above it is cut"
    relief = "the constraints are relieved in order, by cutting those who add to each"
    said = [
        f"Each hour {relief if entry.meshed else room}. "
        "Under Pro Rata they lose the same share, and choose their sizes at once. Under LIFO the last to connect is "
        "cut first, and each chooses in turn. One owner picks the sizes and the cuts that make the surplus largest.",
        "The surplus is what the energy earns, less the cost of plant, line and any upgrade.",
        f"The price level is {entry.currency}{view.picks[ONE_OWNER]['price_per_mwh']:,.2f} per MWh, "
        f"{'shaped by the hourly price' if basis.price else 'the same in every hour'}.",
    ]
    if entry.leader:
        said.append(f"{entry.leader} owns the line, pays no fee, and commits and connects first.")
    own = (
        ", unless a player has terms of its own"
        if any(each and each.finance for each in entry.players().values())
        else ""
    )
    said.append(f"NPVs are over {entry.horizon_years:g} years at {100 * entry.discount_rate:g}% real{own}.")
    page.heading("Method")
    page.text(" ".join([*said, "The model is gridstake's own extension of the line game, not a published result."]))
