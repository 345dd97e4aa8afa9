"""The leader's choice in one realisation; then its energy flows, and a check that no follower would move."""

from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.store.database import Database
from gridstake._games.storage.dispatch import hourly_flows
from gridstake._games.storage.model import Model
from gridstake._games.storage.profits import BATTERY, FOLLOWER, Strategies, Trades, profit
from gridstake._games.storage.search.sizes import trades_by_size
from gridstake._games.storage.study import Storage


def equilibria(database: Database, game: Model, realisation: int) -> pl.DataFrame:
    """The equilibrium of every case, from the database's view `outcomes`."""
    chosen = database.query(
        Path(__file__).with_name("sql") / "choice.sql", realisation=realisation, tie=game.leader_tie
    )
    return chosen.with_columns(**_flows(game, chosen), **_regrets(game, chosen), at_grid_edge=_at_edge(game))


def _flows(game: Model, chosen: pl.DataFrame) -> dict[str, Floats]:
    strategies = Strategies(*(chosen[name].to_numpy() for name in Strategies._fields))
    flows, trades = game.simulate(strategies)
    demand = game.hours.demand_mw
    beyond_line = HOURS_A_YEAR * np.array([(demand - line_mw).clip(min=0).mean() for line_mw in strategies.line_mw])
    generated = trades.leader_generated + trades.follower_generated
    demanded = (1 + game.physics.local_share) * HOURS_A_YEAR * demand.mean()
    return {
        **{f"{name}_mwh": flow for name, flow in flows._asdict().items()},
        "leader_generated_mwh": trades.leader_generated,
        "follower_generated_mwh": trades.follower_generated,
        "beyond_line_mwh": beyond_line,
        "curtailed_share": (flows.leader_curtailed + flows.follower_curtailed) / np.where(generated, generated, 1),
        "other_share": (flows.other_local + flows.other_remote + beyond_line) / (demanded or 1),
    }


def _regrets(game: Model, chosen: pl.DataFrame) -> dict[str, pl.Series]:
    """What each follower could gain by moving alone. Its whole grid is simulated afresh, as a check on the search."""

    @cache
    def follower_moves(strategy: Strategies) -> tuple[Trades, Strategies]:
        """The strategy itself, and then every move."""
        moves = strategy._replace(follower_mw=np.append(strategy.follower_mw, game.capacity_mw))
        return game.simulate(moves)[1], moves

    @cache
    def battery_moves(strategy: Strategies) -> tuple[Trades, Strategies]:
        moves = strategy._replace(storage_mwh=np.append(strategy.storage_mwh, game.storage_mwh))
        return trades_by_size(game.hours, game.physics, moves), moves

    follower, storage = np.zeros(chosen.height), np.zeros(chosen.height)
    for row, (case_id, *built) in enumerate(chosen.select("case_id", *Strategies._fields).rows()):
        profits = profit(game.cases.rates[case_id, FOLLOWER], *follower_moves(Strategies(*built)))
        follower[row] = profits.max() - profits[0]
        if game.cases.with_storage[case_id]:
            profits = profit(game.cases.rates[case_id, BATTERY], *battery_moves(Strategies(*built)))
            storage[row] = profits.max() - profits[0]
    # The search sums in another order, so a regret that equals the tolerance there can be slightly above it here.
    stable = (follower <= 1.001 * game.follower_tie) & (storage <= 1.001 * game.storage_tie)
    return {"follower_regret": pl.Series(follower), "storage_regret": pl.Series(storage), "stable": pl.Series(stable)}


def _at_edge(game: Model) -> pl.Expr:
    """Whether a choice is the top of its grid. A grid of one value, or a line that carries the peak, is exempt."""
    grids = {"leader_mw": game.capacity_mw, "follower_mw": game.capacity_mw, "storage_mwh": game.storage_mwh}
    if game.line_mw[-1] < game.hours.demand_mw.max():
        grids["line_mw"] = game.line_mw
    return pl.any_horizontal(False, *(pl.col(name) == grid[-1] for name, grid in grids.items() if len(grid) > 1))


def dispatch(game: Model, storage: Storage, chosen: pl.DataFrame) -> pl.DataFrame:
    """Every hour of the base case, from the equilibria of the game's realisation."""
    hours, tables = game.hours, []
    for row in chosen.filter(**storage.base_case()).iter_rows(named=True):
        strategy = Strategies(*(row[name] for name in Strategies._fields))
        flows, held_mwh = hourly_flows(hours, storage, strategy)
        remote_mw = np.minimum(hours.demand_mw, strategy.line_mw)
        table = pl.DataFrame({f"{name}_mw": flow for name, flow in flows._asdict().items()})
        tables.append(
            table.with_columns(
                *(pl.lit(row[name]).alias(name) for name in ("sampler", "realisation", "with_storage")),
                step=pl.int_range(pl.len()),
                need_mw=storage.local_share * hours.demand_mw + remote_mw,
                leader_generated_mw=hours.leader * strategy.leader_mw,
                follower_generated_mw=hours.follower * strategy.follower_mw,
                beyond_line_mw=hours.demand_mw - remote_mw,
                held_mwh=held_mwh,
            )
        )
    return pl.concat(tables)
