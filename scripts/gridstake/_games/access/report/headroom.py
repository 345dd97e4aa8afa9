"""What the headroom at each bus comes to, in words."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._games.access.drawn import HOURS
from gridstake._games.access.network.tables import HEADROOM
from gridstake._games.access.study import Access
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import RULE_NAMES, megawatts

TITLE = "Headroom at each bus"
MODEST = 0.05
"""The share cut that the answers count buses against."""
_MOST_NAMED = 3


def ranked(tables: Tables) -> pl.DataFrame:
    """The buses at which something can limit the plant, best first."""
    rows = tables.read(HEADROOM).drop_nulls("firm_mw")
    return rows.sort(pl.col("curtailed_share").round(9), -pl.col("firm_mw").round(3), maintain_order=True)


def setting(tables: Tables, access: Access) -> str:
    assert access.headroom
    time, ahead = tables.read(HOURS)["time"], len(access.generators)
    told = f"{megawatts(access.headroom.capacity_mw)} with the weather of '{access.headroom.site}' is tried at each bus"
    if ahead:
        told += f", last in a queue of {counted(ahead, 'other')}, all built, under {RULE_NAMES[access.rules[0]]}"
    return (
        f"{told}. The figures are on the record's {len(time):,} hours, from {time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}."
    )


def answer_headroom(found: Answers, tables: Tables, access: Access) -> Answers:
    """It leads, unless the study has a candidate."""
    assert access.headroom
    rows, plant, leads = ranked(tables), megawatts(access.headroom.capacity_mw), not access.candidate
    if leads:
        found.title, found.premise = TITLE, setting(tables, access)
        found.figures = [each._replace(headline=False) for each in found.figures]
        found.left_out.append("The weather's differences between buses, and the cost of reaching each.")
    if rows.is_empty():
        told = f"Nothing limits a plant of {plant}, or of any size, at any bus. Check the file's ratings."
        found.decision = told if leads else found.decision
        found.finding("Headroom", told)
        return found

    shares, told = rows["curtailed_share"], _verdict(rows, plant)
    modest = int((shares <= MODEST).sum())
    median, intact = rows["curtailed_share", "intact_curtailed_share"].median().row(0)
    has_outages = (shares - rows["intact_curtailed_share"]).abs().gt(1e-9).any()
    roomiest = rows.sort(-pl.col("firm_mw").round(3), maintain_order=True).row(0, named=True)
    found.figure("headroom_buses", f"Cut by {MODEST:.0%} or less at", modest, "buses", headline=leads)
    found.figure("headroom_median_share", "Output cut, at the median bus", median, FRACTION, headline=leads)
    label = "The same, with no cuts for outages"
    found.figure("headroom_median_intact_share", label, intact, FRACTION, headline=leads and has_outages)
    found.figure("headroom_most_firm_mw", "Largest plant never cut", roomiest["firm_mw"], "MW", headline=leads)

    findings = [("Where it is never cut", _firm(rows, roomiest, tables.read(HEADROOM).height))]
    if shares.gt(0).any():
        findings.append(("What limits the buses", _causes(rows)))
    if has_outages:
        findings.append(("What outages cost it", _outages(rows)))
    if leads:
        found.decision, found.findings = told, [*findings, *found.findings]
    else:
        found.findings += [("The same at other buses", f"{told} {setting(tables, access)}"), *findings]
    return found


def _verdict(rows: pl.DataFrame, plant: str) -> str:
    best, worst = rows.row(0, named=True), rows.row(-1, named=True)
    if not worst["curtailed_share"]:
        least = f"{megawatts(worst['firm_mw'])}, at {_bus(worst['bus'])}"
        return f"A plant of {plant} is never cut at any bus. The least room is {least}."
    modest = (rows["curtailed_share"] <= MODEST).sum()
    where = f"no more than {MODEST:.0%} of its output at {modest:,} of {rows.height:,} buses"
    return (
        f"A plant of {plant} loses {where if modest else f'over {MODEST:.0%} of its output at every bus'}. It loses "
        f"{_loss(best)} at {_bus(best['bus'])} and {_loss(worst)} at {_bus(worst['bus'])}."
    )


def _bus(name: object) -> str:
    return f"bus {name}" if str(name).isdigit() else f"'{name}'"


def _loss(row: dict[str, float]) -> str:
    share = row["curtailed_share"]
    return "nothing" if not share else "under 0.1%" if share < 0.0005 else f"{share:.1%}"


def _firm(rows: pl.DataFrame, roomiest: dict[str, float], every: int) -> str:
    told = f"The largest plant that is never cut is {megawatts(roomiest['firm_mw'])}, at {_bus(roomiest['bus'])}."
    if not roomiest["firm_mw"]:
        told = "At every bus, even the smallest plant is cut in some hours."
    elif full := int(rows["firm_mw"].eq(0).sum()):
        told += f" At {full:,} of the buses, even the smallest is cut in some hours."
    if every > rows.height:
        told += f" The figures leave out {every - rows.height:,} where nothing in the file limits it, as at a slack."
    return told


def _causes(rows: pl.DataFrame) -> str:
    causes = rows.drop_nulls("worst_constraint").group_by("worst_constraint", maintain_order=True)
    counts = causes.agg(pl.len(), pl.sum("curtailed_mwh")).sort(
        "len", "curtailed_mwh", descending=True, maintain_order=True
    )
    named = (f"'{name}' at {count:,}" for name, count, _ in counts.head(_MOST_NAMED).rows())
    return f"Of the {counts['len'].sum():,} buses where it is cut, the main cause is {listing(named)}."


def _outages(rows: pl.DataFrame) -> str:
    most = rows.sort(pl.col("curtailed_share") - pl.col("intact_curtailed_share"), maintain_order=True)
    bus, share, intact = most["bus", "curtailed_share", "intact_curtailed_share"].row(-1)
    return (
        f"They matter most at {_bus(bus)}, which loses {share:.1%} when cut ahead of every outage, and {intact:.1%} "
        "with the network intact. An intertrip cuts only after a fault, so would come near the second figure."
    )
