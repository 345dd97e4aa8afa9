"""Charts of how the line game's equilibrium moves with its costs and fee."""

import altair as alt
import polars as pl

from gridstake._games.line.report.view import VALUES, LineView, axis_title, held_at
from gridstake._games.line.study import LineScenario
from gridstake._games.line.tables import BANDS
from gridstake._report.bands import STATISTICS, band_chart, caption, open_sweeps, thinned
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, GREEN, HALF, INK, ORANGE, THIRD, WIDE, plot, tips
from gridstake._report.words import RULE_NAMES
from gridstake._sampling.pair import ROLES

_POINTS_DRAWN = 2_500
"""Of all lines together, for each quantity. It keeps the page under 10 MB."""
_MOST_SWEEPS = 12
_UNBUILT = " Where the line does not pay, nothing is built."
_WHO = {"both": GREEN, "leader only": BLUE, "follower only": ORANGE, "neither": "#dddddd"}


def as_built(view: LineView) -> pl.DataFrame:
    """BANDS, with nothing built or earned in a case whose plan does not pay for the line."""
    keys = ["sampler", "access_rule", "scenario", *VALUES]
    plans = view.case_plans.select(*keys, "built", loss=-pl.col("mean"))
    bands = view.read(BANDS).join(plans, on=keys, maintain_order="left")
    return bands.with_columns(pl.when("built").then(pl.col(STATISTICS)).otherwise(0).name.keep())


def add_sweeps(page: Chapter, view: LineView) -> None:
    sweeps = open_sweeps(page, view.line.scenarios, _MOST_SWEEPS, BANDS)
    bands = as_built(view)
    if sweeps:
        page.text("Here each realisation is solved as if its weather were known, so the means are not the one plan's.")
    for name, scenario in sweeps.items():
        rows, points = bands.filter(scenario=scenario.name), _POINTS_DRAWN // len(sweeps)
        if len(scenario.swept()) > 1:
            _add_map(page, view, name, scenario, rows.filter(**view.lead), 3 * points)
            continue
        (x,) = scenario.swept()
        rows = rows.filter(pl.col(x).is_in(thinned(scenario.sweeps()[x], points // rows["variant"].n_unique())))
        _add_bands(page, view, name, scenario, rows.filter(access_rule=view.lead["access_rule"]))
        if len(view.line.access_rules) > 1:
            _add_rules(page, view, f"{name}_rules", scenario, rows.filter(sampler=view.lead["sampler"]))


def _means(bands: pl.DataFrame, *index: str) -> pl.DataFrame:
    """A row for each case, with mean capacities, and mean profits in millions."""
    wide = bands.pivot("quantity", index=index, values="mean")
    return wide.select(
        *index, pl.col("leader_mw", "follower_mw").round(1), (pl.col("leader_profit", "follower_profit") / 1e6).round(2)
    )


def _add_bands(page: Chapter, view: LineView, name: str, scenario: LineScenario, bands: pl.DataFrame) -> None:
    (x,) = scenario.swept()
    readout = _means(bands.filter(**view.lead), x, "built", "loss").sort(x).with_row_index("place")
    slider = alt.binding_range(
        min=0, max=readout.height - 1, step=1, name=f"Move through the sweep of {VALUES[x].lower()}"
    )
    place = alt.param("chosen", value=int((readout[x] - view.case[x]).abs().arg_min() or 0), bind=slider)
    chosen = alt.datum.place == place
    marker = (
        plot(readout.select(x, "place"), HALF)
        .mark_rule(color=INK, opacity=0.5)
        .encode(x=f"{x}:Q")
        .transform_filter(chosen)
    )

    def panel(pattern: str, series: list[str], title: str, unit: float = 1) -> alt.LayerChart:
        rows = bands.with_columns(pl.col(STATISTICS) / unit, series=pl.col("quantity").str.extract(pattern))
        return band_chart(rows.drop_nulls("series"), x, axis_title(x), title, series) + marker

    sentences = [
        f"At {value:g} the leader builds {leader:g} MW for an NPV of {view.money(earned * 1e6)}, and the follower "
        f"{follower:g} MW for {view.money(also * 1e6)} (means, {bands['variant'][0]})."
        if built
        else f"At {value:g} the line is not built: on its best plan the leader would lose {view.money(loss)}."
        for _, value, built, loss, leader, follower, earned, also in readout.rows()
    ]
    words = plot(readout.select("place", text=pl.Series(sentences)), WIDE, 16).mark_text(
        align="left", x=0, fontSize=13, color=INK
    )
    page.chart(
        name,
        f"Sweep '{scenario.name}': capacity and NPV",
        alt.vconcat(
            words.encode(text="text:N").transform_filter(chosen).add_params(place),
            panel("^(.*)_mw$", list(ROLES), "Capacity (MW)")
            | panel("^(.*)_profit$", list(ROLES), f"NPV ({view.millions})", 1e6),
        ),
        caption(bands) + _UNBUILT + held_at({key: values[0] for key, values in scenario.sweeps().items() if key != x}),
    )

    def energy(player: str) -> alt.LayerChart | alt.FacetChart:
        rows = bands.with_columns(
            pl.col(STATISTICS) / 1e3, series=pl.col("quantity").str.extract(f"^{player}_(.*)_mwh$")
        )
        title = f"{player.capitalize()}'s energy (GWh a year)"
        return band_chart(
            rows.drop_nulls("series"), x, axis_title(x), title, ["generated", "curtailed"], first_colour=2
        )

    page.chart(
        f"{name}_energy",
        f"Sweep '{scenario.name}': energy generated and curtailed",
        alt.hconcat(*map(energy, ROLES)).resolve_scale(y="shared"),
        "What is delivered is the gap between the two.",
    )


def _add_rules(page: Chapter, view: LineView, name: str, scenario: LineScenario, bands: pl.DataFrame) -> None:
    (x,) = scenario.swept()
    bands = bands.with_columns(series=pl.col("access_rule").replace(RULE_NAMES), variant="sampler")
    rules = [RULE_NAMES[rule] for rule in view.line.access_rules]
    panels = (
        ("mw", "builds (MW)", 1),
        ("profit", f"makes ({view.millions})", 1e6),
        ("curtailed_mwh", "is curtailed (GWh a year)", 1e3),
    )

    def panel(player: str, quantity: str, title: str, unit: float) -> alt.LayerChart | alt.FacetChart:
        rows = bands.filter(quantity=f"{player}_{quantity}").with_columns(pl.col(STATISTICS) / unit)
        return band_chart(rows, x, axis_title(x), f"{player.capitalize()} {title}", rules, THIRD, 2)

    page.chart(
        name,
        f"Sweep '{scenario.name}': how the access rule changes what is built",
        alt.vconcat(*(alt.hconcat(*(panel(player, *each) for each in panels)) for player in ROLES)),
        f"Under {view.lead['sampler']}. Where rules give the same result, one line hides another.",
    )


def _add_map(
    page: Chapter, view: LineView, name: str, scenario: LineScenario, bands: pl.DataFrame, points: int
) -> None:
    sweeps = scenario.sweeps()
    y, x = scenario.swept()[-2:]
    held = {key: values[len(values) // 2] for key, values in sweeps.items() if key not in (x, y)}
    drawn = [pl.col(key).is_in(thinned(sweeps[key], round(points**0.5))) for key in (x, y)]
    bands = bands.filter(*drawn, **held)
    medians = bands.pivot("quantity", index=[x, y], values="p50")

    def who(quantity: str) -> pl.Series:
        leader, follower = (medians[f"{player}_{quantity}"] > 0 for player in ROLES)
        return (2 * leader.not_().cast(int) + follower.not_().cast(int)).replace_strict(dict(enumerate(_WHO)))

    cells = _means(bands, x, y).with_columns(builds=who("mw"), profits=who("profit"))
    base = (
        plot(cells, HALF, 280)
        .mark_rect()
        .encode(
            alt.X(f"{x}:O", title=axis_title(x), axis=alt.Axis(labelOverlap=True, labelAngle=0, labelSeparation=6)),
            alt.Y(f"{y}:O", title=axis_title(y), sort="descending", axis=alt.Axis(labelOverlap=True)),
            tooltip=tips(
                **{key: VALUES[key] for key in (x, y)},
                leader_mw="Leader (MW)",
                follower_mw="Follower (MW)",
                leader_profit=f"Leader's NPV ({view.millions})",
                follower_profit=f"Follower's NPV ({view.millions})",
            ),
        )
    )
    scale = alt.Scale(domain=list(_WHO), range=list(_WHO.values()))
    page.chart(
        name,
        f"Sweep '{scenario.name}': who builds and who profits",
        alt.hconcat(
            *(
                base.encode(alt.Color(f"{verb}:N", scale=scale, title=None)).properties(title=f"Who {verb}")
                for verb in ("builds", "profits")
            )
        ),
        f"In the median realisation ({bands['variant'][0]}).{_UNBUILT}{held_at(held)}",
    )
