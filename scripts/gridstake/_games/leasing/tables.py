"""The results of the self-build-or-lease game."""

from gridstake._core.table import WORK, Column, Table

_MONEY = "money a year"
_USER = Column("user", "text", "", "The user's name.")
_TIME = Column("time", "time", "UTC", "The start of the hour.")
_WEIGHT = Column("weight", "number", "hours a year", "How many hours this one stands for; 0 if it is not played.")
_LOAD = Column("load_kw", "number", "kW", "All users' load, before any PV.", dense=True)
_ARRANGEMENT = Column(
    "arrangement",
    "text",
    "",
    "`game`; `behavioural`, the best rent under that rule; `all_lease`, at the lowest rent that wins every site; "
    "`all_build` or `no_pv`, imposed at the starting tariffs; `tariffs_only`, the best plan with no lease on offer.",
)
_SHARE = Column("share", "number", "fraction", "The share of the site that holds PV.")
_CAPACITY = Column("capacity_kw", "number", "kW", "The PV on the site.")
_OUTCOME = Column("outcome", "number", _MONEY, "The user's income less its bill and costs.")
_RENT = Column("rent", "number", "money per m2 a year", "The rent, before the site factor.")
_PROFIT = Column("profit", "number", _MONEY, "The operator's income less its costs.")
_CAPACITIES = (
    Column("leased_kw", "number", "kW", "The operator's PV on leased sites."),
    Column("built_kw", "number", "kW", "Users' own PV."),
)
_WITHIN_CAP = Column("within_cap", "flag", "", "All PV together keeps to `max_total_kw`.")
_TARIFF_UNIT = "money per kWh; for rent, per m2 a year"
_OFFERED = Column("offered", "flag", "", "A lease is on offer, and so is among users' options.")

USERS = Table(
    "leasing_users",
    "leasing/users.parquet",
    "The users, as read. Any residents are one user with no site.",
    (
        _USER,
        Column("area_m2", "number", "m2", "The area of the site."),
        Column("utilisation", "number", "kW per m2", "How much PV the site holds."),
        Column("site_factor", "number", "", "Multiplies the rent."),
        Column("load", "text", "", "The column or station of its load."),
        Column("annual_kwh", "number", "kWh a year", "What the load was scaled to, if it was.", nullable=True),
        Column("discount_rate", "number", "fraction a year", "Its own rate, if it has one.", nullable=True),
        Column("expectation", "number", "money", "The net present value it hopes for, if stated.", nullable=True),
        Column("build_weight", "number", "", "Its trait weight for building."),
        Column("lease_weight", "number", "", "Its trait weight for leasing."),
        Column("reservation_rent", "number", _RENT.unit, "Its own reservation rent, if it has one.", nullable=True),
    ),
)
HOURS = Table(
    "leasing_hours",
    "leasing/hours.parquet",
    "Every hour of the period, lined up.",
    (
        _TIME,
        Column("clock", "time", "local", "The same, on the clock of the loads and the tariff blocks."),
        Column("pv", "number", "kW per kW", "PV output."),
        Column("wholesale", "number", "money per kWh", "The wholesale price.", dense=True),
        _LOAD,
        _WEIGHT,
        Column("cycle", "integer", "", "Storage ends each cycle as it began: one for the period, or one a day."),
        Column("ancillary_price", "number", "money per kW an hour", "`ancillary.hourly_price`, or 0 without it."),
        Column("storage_fee", "number", "money per kWh", "`storage.hourly_fee`, or 0 without it."),
    ),
)
LOADS = Table(
    "leasing_loads",
    "leasing/loads.parquet",
    "Each user's load in every hour.",
    (_USER, _TIME, Column("load_kw", "number", "kW", "The load, before any PV.", dense=True)),
)
SOLUTION = Table(
    "leasing_solution",
    "leasing/solution.parquet",
    "One row: how close to the best possible the game's plan is known to be.",
    (
        _PROFIT,
        Column("bound", "number", _MONEY, "No plan earns more."),
        Column("gap", "number", "fraction", "The bound less the profit, over the size of the profit."),
        Column("proven", "flag", "", "The gap is within `solver.gap`. False means that time ran out."),
    ),
)
TARIFFS = Table(
    "leasing_tariffs",
    "leasing/tariffs.parquet",
    "Every tariff under each arrangement.",
    (
        _ARRANGEMENT,
        Column("tariff", "text", "", "`retail`, `rent` or `surplus`."),
        Column("block", "text", "", "The time block of a retail tariff.", nullable=True),
        Column("value", "number", _TARIFF_UNIT, "The tariff. The rent is null if no lease is offered.", nullable=True),
        Column("min", "number", _TARIFF_UNIT, "Its lower bound."),
        Column("max", "number", _TARIFF_UNIT, "Its upper bound."),
    ),
)
CHOICES = Table(
    "leasing_choices",
    "leasing/choices.parquet",
    "What each user does under each arrangement.",
    (
        _ARRANGEMENT,
        _USER,
        Column("eligible", "flag", "", "The site meets the minimum area and utilisation."),
        Column("choice", "text", "", "`nothing`, `lease` or `build`."),
        _SHARE,
        _CAPACITY,
        _OUTCOME,
        Column("gain", "number", _MONEY, "The outcome, less that under `no_pv`."),
        Column("regret", "number", _MONEY, "What the user's best option would add to the outcome."),
        Column(
            "switching_rent",
            "number",
            _RENT.unit,
            "The user leases above this rent and not below it, at the arrangement's other tariffs. Null: never.",
            nullable=True,
        ),
        Column("gain_over_tariffs_only", "number", _MONEY, "The outcome, less that under `tariffs_only`."),
    ),
)
OPTIONS = Table(
    "leasing_options",
    "leasing/options.parquet",
    "Every option of every user, at each arrangement's tariffs.",
    (
        _ARRANGEMENT,
        _USER,
        Column("option", "text", "", "`nothing`, `lease` or `build`."),
        _SHARE,
        _CAPACITY,
        Column("chosen", "flag", "", "The user takes this option."),
        Column("bill", "number", _MONEY, "Paid for the load that its own PV does not meet."),
        Column("rent_income", "number", _MONEY, "Received for the site."),
        Column("surplus_income", "number", _MONEY, "Received for what it feeds in."),
        Column("annuity_cost", "number", _MONEY, "Repays its own plant."),
        Column("om_cost", "number", _MONEY, "Operates and maintains its own plant."),
        _OUTCOME,
        Column("reservation_cost", "number", _MONEY, "What having a tenant costs it, by its reservation rent."),
    ),
)
ACCOUNTS = Table(
    "leasing_accounts",
    "leasing/accounts.parquet",
    "The operator's yearly accounts under each arrangement.",
    (
        _ARRANGEMENT,
        Column("sales_income", "number", _MONEY, "Users' bills."),
        Column("export_income", "number", _MONEY, "Energy sold wholesale."),
        Column("ancillary_income", "number", _MONEY, "Ancillary capacity offered."),
        Column("wholesale_cost", "number", _MONEY, "Energy bought wholesale, with the import charge."),
        Column("annuity_cost", "number", _MONEY, "Repays PV on leased sites, with its regulation cost."),
        Column("om_cost", "number", _MONEY, "Operates and maintains that PV."),
        Column("rent_cost", "number", _MONEY, "Rent paid."),
        Column("surplus_cost", "number", _MONEY, "Paid for builders' surplus."),
        Column("storage_cost", "number", _MONEY, "Fees for leased storage."),
        _PROFIT,
        Column("users_gain", "number", _MONEY, "The sum of users' outcomes, less that under `no_pv`."),
        *_CAPACITIES,
        Column("rent", "number", _RENT.unit, f"{_RENT.meaning} Null if no lease is offered.", nullable=True),
        Column("mean_retail", "number", "money per kWh", "The retail tariff, weighted by load before any PV."),
        Column("willing", "flag", "", "No user would make more money by choosing otherwise."),
        Column("within_bounds", "flag", "", "The tariffs keep to their bounds and to the cap on the mean."),
        _WITHIN_CAP,
        _OFFERED,
        Column(
            "gain_over_tariffs_only",
            "number",
            _MONEY,
            "The profit, less that under `tariffs_only`. For the game, this is what leasing adds.",
        ),
    ),
)
BOUNDS = Table(
    "leasing_bounds",
    "leasing/bounds.parquet",
    "Which bounds hold the operator back, and what easing each would earn it, with the game solved again.",
    (
        Column("bound", "text", "", "Its key in the study; or `all that bind`, for easing those together."),
        Column("value", "number", "that of the key", "The bound.", nullable=True),
        Column("binds", "flag", "", "The game's plan sits on it, or easing it would earn more."),
        Column(
            "eased_to",
            "number",
            "that of the key",
            "The bound, eased by a tenth. The cap on capacity is lifted to hold every site.",
            nullable=True,
        ),
        Column("gain", "number", _MONEY, "What that adds to the operator's profit."),
        Column("proven", "flag", "", "False means that time ran out, so the gain may be larger."),
    ),
)
DISPATCH = Table(
    "leasing_dispatch",
    "leasing/dispatch.parquet",
    "The energy balance in each hour played, under each arrangement.",
    (
        _ARRANGEMENT,
        _TIME,
        _WEIGHT,
        _LOAD,
        Column("pv_kw", "number", "kW", "Output of all PV, before curtailment."),
        Column("import_kw", "number", "kW", "Bought wholesale.", dense=True),
        Column("export_kw", "number", "kW", "Sold wholesale."),
        Column("curtailed_kw", "number", "kW", "Leased output or builders' surplus that is not used."),
        Column("charge_kw", "number", "kW", "Into storage, before losses."),
        Column("discharge_kw", "number", "kW", "Out of storage, after losses."),
        Column("stored_kwh", "number", "kWh", "The state of charge at the end of the hour."),
        Column("offer_kw", "number", "kW", "Ancillary capacity offered."),
        Column("reserve_kw", "number", "kW", "Storage power held back for that offer."),
    ),
)
RENT_SCAN = Table(
    "leasing_rent_scan",
    "leasing/rent_scan.parquet",
    "Profit at the bounds of the rent and on both sides of each switch, other tariffs held. It is straight between.",
    (
        Column("rule", "text", "", "How users choose: `rational`, as in the game, or `behavioural`."),
        _RENT,
        Column("users_leasing", "integer", "users", "How many lease."),
        *_CAPACITIES,
        _PROFIT,
        _WITHIN_CAP,
    ),
)
FACTORS = Table(
    "leasing_factors",
    "leasing/factors.parquet",
    "The behavioural rule's working for each eligible user, at its best rent; at the lowest if none keeps to the cap.",
    (
        _USER,
        Column("mode", "text", "", "`lease` or `build`."),
        Column("npv", "number", "money", "Net present value, relative to doing nothing."),
        Column("max_npv", "number", "money", "The same at the allowed tariffs that favour this mode most."),
        Column("expectation", "number", "money", "The value that the user hopes for."),
        Column("weight", "number", "", "The user's trait weight for this mode."),
        Column("factor", "number", "", "The sensitivity factor. Null if `max_npv` is too low.", nullable=True),
    ),
)
PLANS = Table(
    "leasing_plans",
    f"{WORK}/leasing/plans.parquet",
    "The game's plan, and the best with no lease on offer.",
    (
        _ARRANGEMENT,
        _OFFERED,
        Column("part", "text", "", "`tariffs`: retail blocks, rent, surplus. `choices`: each user's option, in order."),
        Column("value", "number", "", "The tariff; or 0 for nothing, 1 for a lease, then the shares built, rising."),
    ),
)

TABLES = (USERS, HOURS, LOADS, SOLUTION, TARIFFS, CHOICES, OPTIONS, ACCOUNTS, BOUNDS, DISPATCH, RENT_SCAN, FACTORS)
