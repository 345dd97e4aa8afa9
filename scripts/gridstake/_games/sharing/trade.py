"""The hourly price at one size, who buys at it, and what that is worth to consumers and prosumers."""

import numpy as np
import polars as pl

from gridstake._core.arrays import Integers
from gridstake._finance.discounting import present_years
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.tables import DISPATCH, HOURS


def settle(game: Model, reduction: str, placement: pl.DataFrame) -> tuple[pl.DataFrame, ...]:
    """The tables of `TRADE`: the plan's own scenarios hour by hour, and then everything on all days."""
    every_day, panels = game.under("none"), placement["panels"].to_numpy()[game.prosumers["index"].to_numpy()]
    planned, traded = (dispatch(each, int(panels.sum())) for each in (game.under(reduction), every_day))
    hours = traded.rename({"load_day": "day"})[HOURS.names]
    return planned[DISPATCH.names], hours, *purchases(every_day, traded), returns(every_day, traded, panels)


def dispatch(game: Model, panels: int) -> pl.DataFrame:
    """`game.hours`, with the columns of `sharing_dispatch`. Of prices that earn alike, the highest is taken."""
    output = panels * game.panel_kw
    own_use = np.minimum(output, game.own_kw)
    surplus, imported = output - own_use, game.own_kw - own_use
    margin, demand = game.offers
    sold = np.minimum(surplus[:, None], demand)
    tier = (margin * sold).argmax(axis=1)
    chosen = np.arange(len(tier)), tier
    sells = margin[chosen] * sold[chosen] > 0
    shared = np.where(sells, sold[chosen], 0)
    price = game.highest_price(game.tiers["weight"])[chosen]
    left = surplus - shared
    asked = np.arange(game.consumers.height) < game.tiers["buyers"].to_numpy()[tier, None]
    columns = {
        "retail_per_kwh": game.retail,
        "export_per_kwh": game.export_rate,
        "price_per_kwh": np.where(sells, price, np.nan),
        "lowest_weight": np.where(sells, game.tiers["weight"].to_numpy()[tier], np.nan),
        "buyers": (sells[:, None] & asked & (game.load_kw(game.consumers) > 0)).sum(axis=1),
        "own_use_kw": own_use,
        "shared_kw": shared,
        "exported_kw": np.where(game.export_rate < 0, 0, left),
        "curtailed_kw": np.where(game.export_rate < 0, left, 0),
        "imported_kw": imported,
        "revenue": game.market.kept(price) * shared + game.export_price * left - game.retail * imported,
    }
    return game.hours.with_columns(*pl.DataFrame(columns, nan_to_null=True))


def purchases(game: Model, traded: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `sharing_purchases` and `sharing_consumers`.

    The keenest are served first, and consumers of equal weight share what is left in proportion to their load.
    """
    left, price = traded["shared_kw"].to_numpy(), traded["price_per_kwh"].fill_null(0).to_numpy()
    lowest_weight = traded["lowest_weight"].fill_null(np.inf).to_numpy()
    hours, hour = np.unique(traded["hour"].to_numpy(), return_inverse=True)
    by_hour, totals = [], []
    for (weight,), tier in game.consumers.group_by("weight", maintain_order=True):
        loads = game.load_kw(tier)
        wanted = loads.sum(axis=1)
        taken = np.where(lowest_weight <= weight, np.minimum(left, wanted), 0)
        left = left - taken
        served = np.divide(taken, wanted, out=np.zeros_like(taken), where=wanted > 0)
        for bus, load in zip(tier["bus"], loads.T, strict=True):
            demand = game.probability * load
            bought = demand * served
            hourly = {"demand_kw": np.bincount(hour, demand), "bought_kw": np.bincount(hour, bought)}
            by_hour.append(pl.DataFrame({"bus": bus, "hour": hours} | hourly))
            saved = game.retail - price
            totals.append(
                {
                    "bus": bus,
                    "weight": weight,
                    "demand_kwh": demand.sum(),
                    "bought_kwh": bought.sum(),
                    "paid": (bought * price).sum(),
                    "bill_saving": (bought * saved).sum(),
                    "benefit": (bought * (saved + game.market.emissions_per_kwh * weight)).sum(),
                }
            )
    return pl.concat(by_hour), pl.DataFrame(totals)


def returns(game: Model, traded: pl.DataFrame, panels: Integers) -> pl.DataFrame:
    """The rows of `sharing_prosumers`, where each pays for the `panels` on its own roofs.

    Each uses its own output first, and pools the rest. The pool supplies the other prosumers at the retail price, and
    then sells. Each hour's takings are split by what each put in, so the savings add up to the coalition's.
    """
    loads, output = game.load_kw(game.prosumers), np.outer(game.panel_kw, panels)
    own_use = np.minimum(loads, output)
    pooled = (output - own_use).sum(axis=1, keepdims=True)
    shares = np.divide(output - own_use, pooled, out=np.zeros_like(output), where=pooled > 0)
    takings = traded["revenue"].to_numpy() + game.retail * (loads - own_use).sum(axis=1)
    hourly = {
        "output_kwh": output,
        "own_use_kwh": own_use,
        "bill_saving": own_use * game.retail[:, None],
        "sales": shares * takings[:, None],
    }
    yearly = {name: 365 * np.einsum("h,hp->p", game.probability, each) for name, each in hourly.items()}
    costs, saving, outlay = game.panels, pl.col("saving"), pl.col("outlay")
    return (
        pl.DataFrame({"bus": game.prosumers["bus"], "panels": panels, "size_kw": panels * costs.watts / 1000} | yearly)
        .with_columns(
            outlay=pl.col("panels") * costs.watts * costs.cost_per_w,
            saving=pl.col("bill_saving") + pl.col("sales") - pl.col("size_kw") * costs.om_per_kw_year,
        )
        .with_columns(
            payback_years=pl.when(saving > 0).then(outlay / saving),
            npv=saving * present_years(costs.discount_rate, costs.life_years) - outlay,
        )
    )
