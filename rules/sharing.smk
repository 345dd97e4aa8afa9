# Rooftop PV with energy sharing: scenarios, the size of the coalition's PV, its place on the feeder, and its trade.

from gridstake._series.sources import sources
from gridstake._games.sharing import tables as sharing_tables

SHARING = STUDY.sharing
SHARING_FEEDER_FILES = [source for _, source in sources(SHARING.community())]
SHARING_SERIES = [source for _, source in sources(SHARING.series)]

# The files are not read yet, so estimates allow 30 years of days, and a bus for every 60 bytes of feeder.
SHARING_BUSES = 33 + megabytes(*SHARING_FEEDER_FILES) * 1e6 / 60
SHARING_DAYS = 365 if all(series.synthetic for series in SHARING_SERIES) else 30 * 365
SHARING_HOURS = SHARING.series.last_hour - SHARING.series.first_hour + 1
SHARING_SCENARIOS = SHARING.scenarios.count(SHARING_DAYS)
SHARING_FLOWS = SHARING_BUSES * SHARING_HOURS * max(SHARING_DAYS, SHARING_SCENARIOS)
SHARING_CONES = SHARING_BUSES * min(SHARING_HOURS * SHARING_SCENARIOS, SHARING.relaxation.max_snapshots)
SHARING_MPEC_SCENARIOS = SHARING_SCENARIOS if SHARING.method == "mpec" else SHARING.mpec.check_scenarios

RUN.publish(
    "sharing",
)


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
    """Read load, PV and price into whole days on the feeder's clock."""
    output:
        RUN.path(sharing_tables.DAYS),
    resources:
        **needs(mb=200 + min(12 * megabytes(*SHARING_SERIES), 1300), seconds=2 + megabytes(*SHARING_SERIES) / 10),
    params:
        history=settings(SHARING.series),
        contents=lambda _: contents(*SHARING_SERIES),
    script:
        "../scripts/steps/sharing/days.py"


rule sharing_scenarios:
    """Reduce the days to scenarios: separately, jointly, and not at all."""
    input:
        RUN.path(sharing_tables.DAYS),
    output:
        RUN.path(sharing_tables.SCENARIOS),
    resources:
        **needs(mb=200, seconds=1 + SHARING_DAYS**2 * 1e-6),
    params:
        scenarios=settings(SHARING.scenarios, without=("reduction",)),
    script:
        "../scripts/steps/sharing/scenarios.py"


rule sharing_sizes:
    """Scan every number of panels, with and without sharing, at every cost."""
    input:
        feeder=RUN.path(sharing_tables.FEEDER),
        scenarios=RUN.path(sharing_tables.SCENARIOS),
    output:
        curve=RUN.path(sharing_tables.CURVE),
        sizes=RUN.path(sharing_tables.SIZES),
        break_even=RUN.path(sharing_tables.BREAK_EVEN),
    resources:
        **needs(mb=700, seconds=2 + SHARING_FLOWS * 1e-7),
    params:
        market=settings(SHARING.market),
        panels=settings(SHARING.panels),
    script:
        "../scripts/steps/sharing/sizes.py"


rule sharing_mpec:
    """Solve the MPEC with HiGHS, and hold it against the scan."""
    input:
        feeder=RUN.path(sharing_tables.FEEDER),
        scenarios=RUN.path(sharing_tables.SCENARIOS),
    output:
        RUN.path(sharing_tables.MPEC),
    resources:
        **needs(
            mb=200 + SHARING_BUSES * SHARING_HOURS * min(SHARING_MPEC_SCENARIOS, 125) * 0.06,
            seconds=SHARING.mpec.time_limit_seconds / 4,
        ),
    params:
        market=settings(SHARING.market),
        panels=settings(SHARING.panels, without=("cost_sweep_per_w",)),
        reduction=SHARING.scenarios.reduction,
        method=SHARING.method,
        mpec=settings(SHARING.mpec),
    script:
        "../scripts/steps/sharing/mpec.py"


rule sharing_placement:
    """Place the panels for least loss, and check them by exact power flow."""
    input:
        feeder=RUN.path(sharing_tables.FEEDER),
        scenarios=RUN.path(sharing_tables.SCENARIOS),
        mpec=[RUN.path(sharing_tables.MPEC)] if SHARING.method == "mpec" else [],
    output:
        plan=RUN.path(sharing_tables.PLAN),
        placement=RUN.path(sharing_tables.PLACEMENT),
    priority: 1
    resources:
        **needs(mb=200 + SHARING_CONES * 0.014 + SHARING_FLOWS * 4e-5, seconds=10 + SHARING_CONES * 1e-3),
    params:
        market=settings(SHARING.market),
        panels=settings(SHARING.panels, without=("cost_sweep_per_w",)),
        reduction=SHARING.scenarios.reduction,
        limits=settings(SHARING.limits),
        relaxation=settings(SHARING.relaxation),
    script:
        "../scripts/steps/sharing/placement.py"


rule sharing_trade:
    """Find the plan's hourly price, who buys at it, and what each consumer gains."""
    input:
        feeder=RUN.path(sharing_tables.FEEDER),
        scenarios=RUN.path(sharing_tables.SCENARIOS),
        plan=RUN.path(sharing_tables.PLAN),
    output:
        dispatch=RUN.path(sharing_tables.DISPATCH),
        purchases=RUN.path(sharing_tables.PURCHASES),
        consumers=RUN.path(sharing_tables.CONSUMERS),
    resources:
        **needs(mb=100 + SHARING_FLOWS * 4e-5, seconds=2),
    params:
        market=settings(SHARING.market),
        panels=settings(SHARING.panels, without=("cost_sweep_per_w",)),
        reduction=SHARING.scenarios.reduction,
    script:
        "../scripts/steps/sharing/trade.py"
