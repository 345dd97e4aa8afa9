# Rooftop PV with energy sharing: scenarios, the size of the coalition's PV, its place on the feeder, and its trade.

from gridstake._series.sources import sources
from gridstake._games.sharing import tables as sharing_tables

SHARING = STUDY.sharing
SHARING_FEEDER_FILES = [source for _, source in sources(SHARING.community())]
SHARING_SERIES = list(SHARING.series.files().values())
SHARING_INPUTS = RUN.paths(*sharing_tables.INPUTS)
SHARING_TERMS = {"market": settings(SHARING.market), "panels": settings(SHARING.panels, without=("cost_sweep_per_w",))}

# The files are not read yet, so estimates allow the most days that they may hold, and a bus for every 60 bytes of feeder.
SHARING_BUSES = 33 + megabytes(*SHARING_FEEDER_FILES) * 1e6 / 60
SHARING_DAYS = SHARING.series.most_days
SHARING_HOURS = SHARING.series.last_hour - SHARING.series.first_hour + 1
SHARING_SCENARIOS = SHARING.scenarios.count(SHARING_DAYS)
SHARING_FLOWS = SHARING_BUSES * SHARING_HOURS * max(SHARING_DAYS, SHARING_SCENARIOS)
SHARING_LOADS = min(SHARING_FLOWS, 1e7) if SHARING.series.bus_loads else 0
SHARING_CONES = SHARING_BUSES * min(SHARING_HOURS * SHARING_SCENARIOS, SHARING.relaxation.max_snapshots)
SHARING_MPEC_SCENARIOS = SHARING_SCENARIOS if SHARING.method == "mpec" else SHARING.mpec.check_scenarios

RUN.publish("sharing")


rule sharing_feeder:
    """Read the feeder, check that it is radial, and give each bus its role."""
    output:
        RUN.path(sharing_tables.FEEDER),
    resources:
        **needs(mb=100, seconds=1),
    params:
        community=settings(SHARING.community()),
        seed=STUDY.seed if SHARING.weights == "random" else 0,
        contents=lambda _: contents(*SHARING_FEEDER_FILES),
    script:
        "../scripts/steps/sharing/feeder.py"


rule sharing_days:
    """Read load, PV and price into whole days on the feeder's clock, with their tariffs."""
    input:
        **RUN.paths(*[sharing_tables.FEEDER] * bool(SHARING.series.bus_loads)),
        record=RUN.record if SHARING.series.site else [],
        remembered=RUN.remembered,
    output:
        **RUN.paths(sharing_tables.DAYS, sharing_tables.LOADS),
    resources:
        **needs(
            mb=reading_mb(*SHARING_SERIES) + SHARING_LOADS * 1e-4,
            seconds=2 + megabytes(*SHARING_SERIES) / 10 + SHARING_LOADS * 1e-5,
        ),
    params:
        history=settings(SHARING.series),
        tariffs=settings(SHARING.market.tariffs()),
        efficiency=SHARING.panels.efficiency,
        contents=lambda _: contents(*SHARING_SERIES),
    script:
        "../scripts/steps/sharing/days.py"


rule sharing_scenarios:
    """Reduce the days to scenarios: separately, jointly, and not at all."""
    input:
        **RUN.paths(sharing_tables.DAYS, sharing_tables.LOADS),
    output:
        RUN.path(sharing_tables.SCENARIOS),
    resources:
        **needs(mb=200 + SHARING_LOADS * 1e-4, seconds=1 + SHARING_DAYS * (SHARING_DAYS * 1e-6 + SHARING_LOADS * 1e-8)),
    params:
        scenarios=settings(SHARING.scenarios, without=("reduction",)),
    script:
        "../scripts/steps/sharing/scenarios.py"


rule sharing_sizes:
    """Scan every number of panels, with and without sharing, at every cost."""
    input:
        **SHARING_INPUTS,
    output:
        **RUN.paths(*sharing_tables.SIZING),
    resources:
        **needs(mb=700 + SHARING_LOADS * 1e-4, seconds=2 + SHARING_FLOWS * 1e-7),
    params:
        market=settings(SHARING.market),
        panels=settings(SHARING.panels),
    script:
        "../scripts/steps/sharing/sizes.py"


rule sharing_mpec:
    """Solve the MPEC with HiGHS, and hold it against the scan."""
    input:
        **SHARING_INPUTS,
    output:
        RUN.path(sharing_tables.MPEC),
    resources:
        **needs(
            mb=200 + SHARING_BUSES * SHARING_HOURS * min(SHARING_MPEC_SCENARIOS, 125) * 0.06 + SHARING_LOADS * 1e-4,
            seconds=SHARING.mpec.time_limit_seconds / 4,
        ),
    params:
        **SHARING_TERMS,
        reduction=SHARING.scenarios.reduction,
        method=SHARING.method,
        mpec=settings(SHARING.mpec),
    script:
        "../scripts/steps/sharing/mpec.py"


rule sharing_placement:
    """Place the panels for least loss, and check them by exact power flow."""
    input:
        **SHARING_INPUTS,
        mpec=[RUN.path(sharing_tables.MPEC)] if SHARING.method == "mpec" else [],
    output:
        **RUN.paths(sharing_tables.PLAN, sharing_tables.PLACEMENT),
    priority: 1
    resources:
        **needs(
            mb=200 + SHARING_CONES * 0.014 + SHARING_FLOWS * 6e-5 + SHARING_LOADS * 1e-4,
            seconds=10 + SHARING_CONES * 1e-3,
        ),
    params:
        **SHARING_TERMS,
        reduction=SHARING.scenarios.reduction,
        limits=settings(SHARING.limits),
        relaxation=settings(SHARING.relaxation),
    script:
        "../scripts/steps/sharing/placement.py"


rule sharing_trade:
    """Find the plan's hourly price, who buys at it, and what each consumer and prosumer gains."""
    input:
        **SHARING_INPUTS,
        **RUN.paths(sharing_tables.PLACEMENT),
    output:
        **RUN.paths(*sharing_tables.TRADE),
    resources:
        **needs(mb=100 + SHARING_FLOWS * 6e-5 + SHARING_LOADS * 1e-4, seconds=2),
    params:
        **SHARING_TERMS,
        reduction=SHARING.scenarios.reduction,
    script:
        "../scripts/steps/sharing/trade.py"
