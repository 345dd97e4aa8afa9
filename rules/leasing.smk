# Self-build or lease: the users and their hours, the game, its alternatives, and what its bounds cost.

from gridstake._games.leasing.study import MAX_USERS as LEASING_MAX_USERS
from gridstake._games.leasing import tables as leasing_tables

LEASING = STUDY.leasing
LEASING_SOURCES = LEASING.inputs().sources()
LEASING_MARKET = {
    "users": RUN.path(leasing_tables.USERS),
    "hours": RUN.path(leasing_tables.HOURS),
    "loads": RUN.path(leasing_tables.LOADS),
}
LEASING_PLANS = RUN.path(leasing_tables.PLANS)
# The files are not read yet. Allow a user for every 15 bytes of their table, and two years of hours.
LEASING_USERS = min(6 + megabytes(LEASING.users) * 1e6 / 15, LEASING_MAX_USERS)
LEASING_MB = 400 + LEASING_USERS * (1.2 + 0.2 * len(LEASING.sites.build_shares))

RUN.publish("leasing", disk_bytes=int(LEASING_USERS * 2e5))


rule leasing_inputs:
    """Read the users, line up their loads with PV and prices, and choose the days to play."""
    output:
        **LEASING_MARKET,
    resources:
        **needs(
            mb=LEASING_USERS * 2 + 10 * megabytes(*LEASING_SOURCES),
            seconds=5 + LEASING_USERS * (0.05 + megabytes(LEASING.loads) / 100),
        ),
    params:
        inputs=settings(LEASING.inputs()),
        seed=STUDY.seed if LEASING.days == "typical" else None,
        contents=lambda _: contents(*LEASING_SOURCES),
    script:
        "../scripts/steps/leasing/inputs.py"


rule leasing_game:
    """Find the operator's best tariffs and the choices that users then make."""
    input:
        **LEASING_MARKET,
    output:
        plans=LEASING_PLANS,
        solution=RUN.path(leasing_tables.SOLUTION),
    resources:
        **needs(mb=LEASING_MB, seconds=20 + LEASING.solver.time_limit_seconds / 3),
    params:
        terms=settings(LEASING.terms()),
        solver=settings(LEASING.solver),
    script:
        "../scripts/steps/leasing/game.py"


rule leasing_bounds:
    """Solve the game again with each bound eased, to find what it costs the operator."""
    input:
        **LEASING_MARKET,
        plans=LEASING_PLANS,
    output:
        bounds=RUN.path(leasing_tables.BOUNDS),
    resources:
        **needs(mb=LEASING_MB + 300, seconds=30 + LEASING.solver.time_limit_seconds / 3),
    params:
        terms=settings(LEASING.terms()),
        solver=settings(LEASING.solver),
    script:
        "../scripts/steps/leasing/bounds.py"


rule leasing_arrangements:
    """Scan the rent under both rules of choice, and draw up the accounts of the game and its alternatives."""
    input:
        **LEASING_MARKET,
        plans=LEASING_PLANS,
    output:
        tariffs=RUN.path(leasing_tables.TARIFFS),
        choices=RUN.path(leasing_tables.CHOICES),
        options=RUN.path(leasing_tables.OPTIONS),
        accounts=RUN.path(leasing_tables.ACCOUNTS),
        dispatch=RUN.path(leasing_tables.DISPATCH),
        rent_scan=RUN.path(leasing_tables.RENT_SCAN),
        factors=RUN.path(leasing_tables.FACTORS),
    resources:
        **needs(mb=LEASING_MB, seconds=10 + LEASING_USERS * 0.4),
    params:
        terms=settings(LEASING.terms()),
        behaviour=settings(LEASING.behaviour),
    script:
        "../scripts/steps/leasing/arrangements.py"
