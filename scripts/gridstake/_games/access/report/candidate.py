"""What the candidate loses, how sure that is, and what another design would change."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import altair as alt
import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import BANDS, CANDIDATE, RISK
from gridstake._report.bands import CAPTION, STATISTICS, band_chart
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, INK, THIRD, colours, plot, tips
from gridstake._report.words import amount, figure
from gridstake._sampling.study import Risk

_KEYS = {"capacity_mw": "Capacity (MW)", "battery_mwh": "Battery (MWh)", "place": "Place in the queue"}
_QUEUES = {"as_likely": "queue as likely", "all_built": "whole queue built"}


@dataclass(frozen=True)
class Assessment:
    view: AccessView

    @property
    def name(self) -> str:
        assert self.view.access.candidate
        return self.view.access.candidate.generator

    @property
    def queue_in_doubt(self) -> bool:
        return min(self.view.access.chances()) < 1

    @cached_property
    def risk(self) -> pl.DataFrame | None:
        """None where there is no whole year of record to rest it on."""
        rows = self.view.read(RISK) if self.view.access.on_record else None
        return None if rows is None or rows.is_empty() else rows

    @cached_property
    def designs(self) -> pl.DataFrame:
        return self.view.read(CANDIDATE, self.view.lead)

    def sweep(self, key: str) -> pl.DataFrame:
        """The designs that differ from the candidate's own in `key` alone."""
        return self.designs.filter(
            **{other: own for other, own in self.view.access.offer()._asdict().items() if other != key}
        )

    def worded(self, quantity: str, value: float) -> str:
        return _money(value, self.view.access.currency) if quantity == "lost_revenue" else f"{value:.1%}"

    def mean(self, quantity: str, rule: str, queue: str = "as_likely") -> float:
        if self.risk is None:
            rows = self.view.read(BANDS, self.view.lead).filter(generator=self.name)
        else:
            rows = self.risk.filter(queue=queue)
        return float(rows.filter(quantity=quantity, rule=rule)["mean"][0])

    def bands(self, quantity: str) -> str:
        if self.risk is None:
            return "There is no risk band, as that needs a whole year of record."
        rows = self.risk.filter(queue="as_likely", quantity=quantity, rule=self.view.rules[0])
        spans = (
            f"{self.worded(quantity, low)} to {self.worded(quantity, high)} {_over(years)}"
            for years, low, high in rows["years", "p10", "p90"].rows()
        )
        return f"From P10 to P90, that is {listing(spans)}."

    def otherwise(self, quantity: str) -> str:
        """The mean with the whole queue built, and under the other rules."""
        first, *others = self.view.rules
        found = [f"{self.worded(quantity, self.mean(quantity, rule))} under {rule}" for rule in others]
        if self.queue_in_doubt and self.risk is not None:
            found.insert(
                0, f"{self.worded(quantity, self.mean(quantity, first, 'all_built'))} if the whole queue is built"
            )
        return f" With one thing changed, the mean would be {', or '.join(found)}." if found else ""


def _money(value: float, currency: str) -> str:
    """Rounded to three significant figures, as the estimate is no more precise."""
    return amount(float(f"{value:.3g}"), currency)


def _over(years: int) -> str:
    return "in any one year" if years == 1 else f"as a mean over {years} years"


def _premise(it: Assessment) -> str:
    access, battery_mwh = it.view.access, it.view.access.offer()._asdict()["battery_mwh"]
    told = [
        f"The candidate is '{it.name}', with {f'a battery of {battery_mwh:g} MWh' if battery_mwh else 'no battery'}."
    ]
    if firm := [f"'{generator.name}'" for generator in access.generators if generator.firm]:
        told.append(f"Firm plant is never cut: {listing(firm)}.")
    if doubtful := [
        f"{odds:.0%} for '{name}'" for name, odds in zip(access.names, access.chances(), strict=True) if odds < 1
    ]:
        told.append(f"The figures allow for the chance that each project is built: {listing(doubtful)}.")
    return " ".join(told)


def answer_losses(page: Chapter, it: Assessment) -> None:
    access, rule, offer = it.view.access, it.view.rules[0], it.view.access.offer()._asdict()
    share, mwh, revenue = (it.mean(each, rule) for each in ("curtailed_share", "curtailed_mwh", "lost_revenue"))
    page.premise = _premise(it)
    before = ", before its battery recovers any" if offer["battery_mwh"] else ""
    page.answer(
        "Curtailment",
        f"Under {rule}, '{it.name}' ({offer['capacity_mw']:g} MW, place {offer['place']} of {len(access.generators)}) "
        f"can expect {share:.1%} of its output to be cut, or {figure(mwh)} MWh a year{before}. "
        f"{it.bands('curtailed_share')}{it.otherwise('curtailed_share')}",
    )
    battery = ", after what its battery earns back" if offer["battery_mwh"] else ""
    prices = "hourly prices" if it.view.basis.price and it.view.lead.correlation is None else "one price for all hours"
    page.answer(
        "Lost revenue",
        f"It can expect to lose {_money(revenue, access.currency)} a year at {prices}{battery}. "
        f"{it.bands('lost_revenue')}{it.otherwise('lost_revenue')}",
    )


def answer_designs(page: Chapter, it: Assessment) -> None:
    view, offer = it.view, it.view.access.offer()._asdict()
    told = []
    for key, describe in (("capacity_mw", _sizes), ("battery_mwh", _batteries), ("place", _places)):
        rows = it.sweep(key).filter(rule=view.rules[0]).pivot("quantity", index=key, values="mean").sort(key)
        if rows.height > 1:
            told.append(describe(rows, offer[key], view.access.currency))
    if told:
        queue = ", with the whole queue built" if it.queue_in_doubt and view.lead.sampler == "historic" else ""
        basis = f"These are under {view.rules[0]}, on {view.describe(view.lead)}{queue}, and before any building costs."
        basis += " Being sampled, they differ a little from the figures above." * (it.risk is not None)
        page.answer("What would change it", " ".join([*told, basis]))


def _sizes(rows: pl.DataFrame, own: float, _: str) -> str:
    ends = rows.filter(pl.col("capacity_mw").is_in([rows["capacity_mw"][0], own, rows["capacity_mw"][-1]]))
    shares = listing(f"{share:.1%} at {mw:g} MW" for mw, share in ends["capacity_mw", "curtailed_share"].rows())
    index = max(1, rows["capacity_mw"].to_list().index(own))
    pair = rows[index - 1 : index + 1]
    step = pair.select(pl.all().diff()).row(1, named=True)
    lost = step["curtailed_mwh"] - step["recovered_mwh"]
    if (added := step["delivered_mwh"] + lost) <= 0:
        return f"It loses {shares}."
    return (
        f"It loses {shares}; of the output added by going from {pair['capacity_mw'][0]:g} to "
        f"{pair['capacity_mw'][1]:g} MW, {max(lost / added, 0):.0%} is lost."
    )


def _batteries(rows: pl.DataFrame, own: float, currency: str) -> str:
    smallest, *others = rows.iter_rows(named=True)
    shown = [row for row in others if row is others[-1] or row["battery_mwh"] == (own or others[0]["battery_mwh"])]
    gains = "; ".join(
        f"one of {row['battery_mwh']:g} MWh recovers {figure(row['recovered_mwh'] - smallest['recovered_mwh'])} MWh "
        f"more a year, worth {_money(smallest['lost_revenue'] - row['lost_revenue'], currency)}"
        for row in shown
    )
    against = f"a battery of {smallest['battery_mwh']:g} MWh" if smallest["battery_mwh"] else "no battery"
    return f"Against {against}, {gains}."


def _places(rows: pl.DataFrame, own: float, _: str) -> str:
    shares = (f"{share:.1%} at place {place}" for place, share in rows["place", "curtailed_share"].rows())
    others = [share for share, place in zip(shares, rows["place"], strict=True) if place != own]
    return f"Elsewhere in the queue it would lose {listing(others[:: 1 + (len(others) - 1) // 4])}."


def answer_not_varied(page: Chapter, it: Assessment) -> None:
    if it.risk is None:
        return
    view, risk = it.view, it.view.basis.risk or Risk()
    varied = ["the weather", "the error in the record's own mean"]
    fixed = ["changes to the limits", "outages", "growth in the flows", "projects that the study does not list"]
    (varied if it.queue_in_doubt else fixed).append("which of the listed projects are built")
    (varied if risk.price else fixed).append("the price level")
    repeated = view.access.short_flows == "repeat" and view.access.flows
    page.answer(
        "Not varied",
        f"The bands leave out {listing(fixed, most=6)}. They allow for {listing(varied)}. They rest on "
        f"{counted(it.risk['record_years'][0], 'whole year')} of record, and P90 is the high end of a loss."
        + (" Flows are repeated in years that they lack, where they do not follow the weather." if repeated else ""),
    )


def show_risk(page: Chapter, it: Assessment) -> None:
    if it.risk is None:
        return
    view = it.view
    page.heading("How sure it is")
    page.text(
        "The curtailment limit in a DCUSA Schedule 2D offer counts hours of lost access, not energy. "
        f"'{it.name}' can expect at least {figure(it.mean('lost_access_hours', view.rules[0]))} such hours a year "
        f"under {view.rules[0]}. An hour in which it is partly cut counts only in part."
    )

    rows = it.risk if it.queue_in_doubt else it.risk.filter(queue="as_likely")
    horizon = pl.when(years=1).then(pl.lit("1 year")).otherwise(pl.format("{} years", "years"))
    label = pl.format("{}, {}", horizon, pl.col("queue").replace(_QUEUES)) if it.queue_in_doubt else horizon
    rows = rows.sort("queue", "years", descending=[True, False], maintain_order=True).with_columns(over=label)
    rows = rows.with_columns(pl.col("mean", "p10", "p50", "p90") * _percent())
    titles = {"curtailed_share": "Output cut (%)", "lost_revenue": f"Revenue lost ({view.access.currency} a year)"}
    panels: list[Any] = []
    for quantity, title in titles.items():
        its = rows.filter(quantity=quantity).select("over", "rule", "mean", "p10", "p90")
        base = plot(its, HALF - 70, 16 * its.height + 30).encode(
            alt.Y(
                "over:N",
                sort=its["over"].unique(maintain_order=True).to_list(),
                title=None,
                axis=alt.Axis(labels=not panels, ticks=False),
            ),
            alt.YOffset("rule:N", sort=view.rules),
            tooltip=tips(rule="Rule", over="Over", mean=title, p10="P10", p90="P90"),
        )
        across = alt.X("p10:Q", title=title, axis=alt.Axis(tickCount=5))
        bars = base.mark_bar().encode(across, colours("rule", view.rules), x2="p90:Q")
        panels.append(bars + base.mark_tick(color=INK, thickness=2).encode(alt.X("mean:Q", title=title)))
    page.chart(
        "risk",
        "The candidate's losses in the years to come",
        alt.hconcat(*panels),
        "Bars run from P10 to P90 of the mean over so many years. The black line is the expected value.",
    )
    titles |= {"curtailed_mwh": "MWh cut a year", "delivered_mwh": "MWh delivered a year"}
    titles |= {"lost_access_hours": "Hours of access lost a year"}
    shown = rows.select(
        Quantity=pl.col("quantity").replace(titles),
        Rule="rule",
        Over="over",
        Mean="mean",
        P10="p10",
        P50="p50",
        P90="p90",
    )
    page.table("risk", "The bands in figures", shown.sort("Quantity", maintain_order=True), it.risk.drop("rule"))


def _percent() -> pl.Expr:
    return pl.when(pl.col("quantity").str.ends_with("_share")).then(100).otherwise(1)


def show_designs(page: Chapter, it: Assessment) -> None:
    view, currency = it.view, it.view.access.currency
    swept = [key for key, tried in view.access.sweeps().items() if len(tried) > 1 and key in _KEYS]
    if not swept:
        return
    page.heading("What would change it")
    titles = {
        "net_curtailed_share": "Output lost, after any battery (%)",
        "lost_revenue": f"Revenue lost ({currency} a year)",
    }
    strips = []
    for quantity, title in titles.items():
        panels = []
        for key in swept:
            rows = it.sweep(key).filter(quantity=quantity).with_columns(pl.col(*STATISTICS) * _percent())
            rows = rows.with_columns(series="rule", variant="sampler")
            panel = band_chart(rows, key, _KEYS[key], title, view.rules, THIRD if len(swept) > 2 else HALF)
            for layer in panel.layer if key == "place" else ():
                layer.encoding.x["axis"] = alt.Axis(values=view.access.sweeps()[key], format="d", labelOverlap=True)
            own = pl.DataFrame({key: [view.access.offer()._asdict()[key]]})
            panels.append(
                panel
                + alt.Chart(own).mark_rule(color=INK, strokeDash=[3, 3]).encode(alt.X(f"{key}:Q", title=_KEYS[key]))
            )
        strips.append(alt.hconcat(*panels).resolve_scale(y="shared"))
    page.chart(
        "designs",
        "Changing one thing at a time",
        alt.vconcat(*strips),
        view.caption(view.lead, CAPTION, "The dashed line is the candidate's own design."),
    )
    means = it.designs.pivot("quantity", index=["rule", *_KEYS, "battery_mw"], values="mean")
    columns: dict[str, str | pl.Expr] = {
        "Rule": "rule",
        **{title: key for key, title in _KEYS.items()},
        "Battery (MW)": "battery_mw",
        "Output cut (%)": (100 * pl.col("curtailed_share")).round(1),
        "MWh recovered a year": "recovered_mwh",
        "MWh delivered a year": "delivered_mwh",
        titles["lost_revenue"]: "lost_revenue",
    }
    page.table("designs", "Every design, as a mean", means.select(**columns))
