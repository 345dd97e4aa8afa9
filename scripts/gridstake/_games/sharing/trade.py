"""The hourly price at one size, who buys at it, and what that is worth to them."""

import numpy as np
import polars as pl

from gridstake._games.sharing.model import Model


def dispatch(game: Model, panels: int) -> pl.DataFrame:
    """The rows of `sharing_dispatch`. Of prices that earn alike the coalition takes the highest."""
    output = panels * game.panel_kw
    own_use = np.minimum(output, game.own_kw)
    surplus, imported = output - own_use, game.own_kw - own_use
    premium, demand = game.offers()
    sold = np.minimum(surplus[:, None], demand)
    tier = (premium * sold).argmax(axis=1)
    chosen = np.arange(len(tier)), tier
    sells = (premium * sold)[chosen] > 0
    shared = np.where(sells, sold[chosen], 0)
    price = game.willing(game.tiers["weight"])[chosen]
    left = surplus - shared
    columns = {
        "retail_per_kwh": game.retail,
        "price_per_kwh": np.where(sells, price, np.nan),
        "lowest_weight": np.where(sells, game.tiers["weight"].to_numpy()[tier], np.nan),
        "buyers": np.where(sells, game.tiers["buyers"].to_numpy()[tier], 0),
        "own_use_kw": own_use,
        "shared_kw": shared,
        "exported_kw": np.where(game.wholesale < 0, 0, left),
        "curtailed_kw": np.where(game.wholesale < 0, left, 0),
        "imported_kw": imported,
        "revenue": (1 - game.market.fee) * price * shared + game.export_price * left - game.retail * imported,
    }
    known = game.hours.select("scenario", "probability", "hour", "wholesale_per_kwh")
    return known.hstack(pl.DataFrame(columns, nan_to_null=True))


def purchases(game: Model, traded: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `sharing_purchases` and `sharing_consumers`.

    The keenest are served first, and consumers of equal weight share what is left in proportion to their load.
    """
    shared, price = traded["shared_kw"].to_numpy(), traded["price_per_kwh"].fill_null(0).to_numpy()
    hours, hour = np.unique(traded["hour"].to_numpy(), return_inverse=True)
    by_hour, totals, keener_kw = [], [], 0.0
    for (weight,), tier in game.consumers.group_by("weight", maintain_order=True):
        tier_kw = float(tier["p_kw"].sum())
        demand = game.probability * game.load_factor * tier_kw
        bought = game.probability * np.clip(shared - game.load_factor * keener_kw, 0, game.load_factor * tier_kw)
        bought[traded["lowest_weight"].fill_null(np.inf).to_numpy() > weight] = 0
        keener_kw += tier_kw
        willing = game.willing(tier["weight"][:1])[:, 0]
        part = pl.col("p_kw") / tier_kw
        hourly = pl.DataFrame(
            {"hour": hours, "demand_kw": np.bincount(hour, demand), "bought_kw": np.bincount(hour, bought)}
        )
        by_hour.append(tier.join(hourly, how="cross").select("bus", "hour", pl.col("demand_kw", "bought_kw") * part))
        totals.append(
            tier.select(
                "bus",
                "weight",
                demand_kwh=part * demand.sum(),
                bought_kwh=part * bought.sum(),
                bill_saving=part * (bought * (game.retail - price)).sum(),
                benefit=part * (bought * (willing - price)).sum(),
            )
        )
    return pl.concat(by_hour), pl.concat(totals)
