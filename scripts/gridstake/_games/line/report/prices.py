"""What hourly prices do to each site's revenue."""

import polars as pl

from gridstake._games.line.report.view import LineView
from gridstake._report.chapter import Chapter
from gridstake._sampling.pair import ROLES, pair_hours
from gridstake._series.record import Record
from gridstake._series.study.sections import PRICE


def capture_rate(hours: pl.DataFrame, role: str) -> float | None:
    """Before curtailment."""
    output = hours[f"{role}_output"].to_numpy()
    return float(output @ hours["weight"].to_numpy() / output.sum()) if output.any() else None


def add_prices(page: Chapter, view: LineView) -> None:
    record, plan = Record.of(view.tables), view.plan["leader"]
    hours = pair_hours(record, view.line.pair(view.study))
    negative = int((record.values(hours["time"], PRICE) < 0).sum())
    rows = []
    for role in ROLES:
        delivered = plan[f"{role}_generated_mwh"] - plan[f"{role}_curtailed_mwh"]
        rows.append(
            {
                "Player": role.capitalize(),
                "Site": getattr(view.line, f"{role}_site"),
                "Before curtailment (%)": capture_rate(hours, role),
                "On what the plan delivers (%)": plan[f"{role}_earning_mwh"] / delivered if delivered else None,
            }
        )
    page.heading("Hourly prices")
    page.text(
        f"Prices keep their hourly shape, at a mean level of {view.money(view.price)} per MWh. A "
        "site's capture rate is the price that its output earns, as a share of that level. The price was negative in "
        f"{negative:,} of the {hours.height:,} hours used ({negative / hours.height:.1%}), and those hours earn "
        "nothing in the market."
    )
    page.table(
        "capture_rates",
        "Capture rates",
        pl.DataFrame(rows).with_columns(pl.exclude("Player", "Site").cast(float) * 100),
    )
