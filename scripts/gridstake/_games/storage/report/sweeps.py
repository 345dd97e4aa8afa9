"""Charts of how the storage game's equilibrium moves with its costs and tariffs: the paper's Figs. 7 to 9."""

import altair as alt
import polars as pl

from gridstake._games.storage.report.view import VALUES, StorageView
from gridstake._games.storage.study import StorageScenario
from gridstake._games.storage.tables import BANDS
from gridstake._report.bands import STATISTICS, band_chart, caption, open_sweeps, thinned
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, THIRD

_POINTS_DRAWN = 520
"""Along all sweeps, under all samplers. It keeps the chapter under 2 MB."""
_MOST_SWEEPS = 8
_PLAYERS = ["leader", "follower", "battery", "line"]
_CAPACITIES = {"leader_mw": "leader", "follower_mw": "follower", "line_mw": "line"}
_PROFITS = {"leader_profit": "leader", "follower_profit": "follower", "storage_profit": "battery"}


def add_sweeps(page: Chapter, view: StorageView) -> None:
    sweeps = open_sweeps(page, view.storage.scenarios, _MOST_SWEEPS, BANDS)
    for name, scenario in sweeps.items():
        _add_sweep(page, view, name, scenario, _POINTS_DRAWN // (len(sweeps) * len(view.samplers)))


def _add_sweep(page: Chapter, view: StorageView, name: str, scenario: StorageScenario, points: int) -> None:
    x, held = view.x_axis(scenario)
    bands = (
        view.bands.filter(pl.col(x).is_in(thinned(scenario.sweeps()[x], points)), scenario=scenario.name, **held)
        .filter(pl.col("with_storage") | ~pl.col("quantity").str.starts_with("storage"))
        .with_columns(variant=pl.when("with_storage").then(pl.lit("with storage")).otherwise(pl.lit("without")))
    )

    def panel(rows: pl.DataFrame, title: str, unit: float, names: list[str], width: int, first: int) -> alt.LayerChart:
        rows = rows.with_columns(pl.col(STATISTICS) / unit)
        return band_chart(rows, x, view.axis_title(x), title, names, width, first)  # type: ignore[return-value]

    def by_player(sampler: str, series: dict[str, str], title: str, unit: float) -> alt.LayerChart:
        rows = bands.filter(pl.col("quantity").is_in(list(series)), sampler=sampler)
        rows = rows.with_columns(series=pl.col("quantity").replace(series))
        return panel(rows, title, unit, _PLAYERS, HALF, 0).properties(title=f"Under {sampler}", height=190)

    def by_sampler(quantity: str, title: str, unit: float) -> alt.LayerChart:
        rows = bands.filter(quantity=quantity).with_columns(series="sampler")
        return panel(rows, title, unit, view.samplers, THIRD, 4)

    page.chart(
        name,
        f"Sweep '{scenario.name}': capacity and profit",
        alt.vconcat(
            *(
                by_player(sampler, _CAPACITIES, "Capacity (MW)", 1)
                | by_player(sampler, _PROFITS, f"Profit ({view.millions})", 1e6)
                for sampler in view.samplers
            )
        ),
        f"{caption(bands)} Held: {', '.join(f'{VALUES[key].lower()} {value:g}' for key, value in held.items())}.",
    )
    page.chart(
        f"{name}_battery",
        f"Sweep '{scenario.name}': the battery, curtailment and demand served by others",
        alt.hconcat(
            by_sampler("storage_mwh", "Battery (MWh)", 1),
            by_sampler("curtailed_share", "Output curtailed (%)", 0.01),
            by_sampler("other_share", "Demand served by others (%)", 0.01),
        ).resolve_scale(strokeDash="independent"),
        "Where no dashes show, storage changes nothing. Demand is local and remote together, including any above the "
        "line's rating.",
    )
