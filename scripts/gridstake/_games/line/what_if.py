"""The cases around the headline case, which the report's answers, its chart of fees and its sliders draw on."""

import itertools

import polars as pl

from gridstake._games.line.choice.plans import CAPACITIES, MeanGame
from gridstake._games.line.risk import RealYears
from gridstake._games.line.study import Money
from gridstake._games.line.tables import SCALES, WHAT_IF, slider_fees
from gridstake._games.line.valuation import Valuation

_KEYS = ["fee", "leader_scale", "follower_scale"]


def what_if(game: MeanGame, years: RealYears, money: Money) -> pl.DataFrame:
    """Rows of WHAT_IF."""
    case = money.base_case()
    stated = (case["fee"], 1.0, 1.0)
    sliders = set(itertools.product(slider_fees(case["fee"]), SCALES, SCALES))
    every_fee = {(percent / 100, 1.0, 1.0) for percent in range(100)}

    def cases(keys: set[tuple[float, float, float]]) -> pl.DataFrame:
        costs = {key: pl.lit(case[key], pl.Float64) for key in ("leader_cost", "follower_cost")}
        return pl.DataFrame(sorted(keys), dict.fromkeys(_KEYS, pl.Float64), orient="row").with_columns(**costs)

    def planned(rows: pl.DataFrame, *, rough: bool) -> pl.DataFrame:
        return rows.hstack(game.plans(Valuation.of(money, rows), rough=rough)[CAPACITIES])

    headline = planned(cases({stated}), rough=False)
    chosen = pl.concat([headline, planned(cases((sliders | every_fee) - {stated}), rough=True)])
    # The leader has built for the follower's costs as stated, and they turn out otherwise.
    surprised = cases({key for key in sliders if key[-1] != 1}).join(
        chosen.filter(follower_scale=1).select(*_KEYS[:2], "leader_mw"), on=_KEYS[:2], maintain_order="left"
    )
    responses = game.responses_to(surprised["leader_mw"].to_numpy(), Valuation.of(money, surprised), rough=True)
    arrangements = {"leader_first": chosen, "leader_committed": surprised.with_columns(follower_mw=responses)}
    for name, plan in game.yardsticks(Valuation.of(money, headline))[0].items():
        arrangements[name] = headline.with_columns(pl.DataFrame(list(plan), CAPACITIES))

    rows = pl.concat(plans.with_columns(arrangement=pl.lit(name)) for name, plans in arrangements.items())
    owned = pl.col("arrangement") == "single_owner"
    rivals, owner = rows.remove(owned), rows.filter(owned)
    found = (
        years.risks(game.regime.access_rule, Valuation.of(money, rivals), rivals),
        years.risks(game.regime.access_rule, Valuation.of(money, owner).of_one_owner(), owner),
    )
    rows = pl.concat(found).filter(source="all")
    return rows.select(name for name in WHAT_IF.names if name in rows.columns)
