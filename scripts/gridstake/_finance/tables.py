"""The accounts of each game's headline case, in a study with `finance`."""

from gridstake._core.table import Column, Table

_WHOSE = (Column("game", "text", "", "The game's section."), Column("player", "text", "", "Whose project it is."))
_NOMINAL, _RATE, _PRICE = "nominal money", "fraction a year", "money per MWh"

RETURNS = Table(
    "finance_returns",
    "finance/returns.parquet",
    "What each player makes on what it builds in a game's headline case.",
    (
        *_WHOSE,
        Column("npv", "number", "money", "The project's NPV after tax."),
        Column("irr", "number", _RATE, "Its nominal IRR after tax.", nullable=True),
        Column("no_irr", "text", "", "Why there is no IRR, if there is none.", nullable=True),
        Column("lcoe", "number", _PRICE, "The plant's real cost of a delivered MWh, before tax.", nullable=True),
        Column("payback_years", "number", "years", "When undiscounted cash has repaid the outlay.", nullable=True),
        Column("break_even_price", "number", _PRICE, "The level real price at which the NPV is 0.", nullable=True),
        Column("outlay", "number", "money", "What is paid at the start."),
        Column("debt", "number", "money", "How much of that is borrowed."),
        Column("equity_npv", "number", "money", "The NPV of the equity's cash, at the same rate."),
        Column("equity_irr", "number", _RATE, "Its nominal IRR.", nullable=True),
        Column("p90_cover", "number", "", "The lowest ratio of EBITDA to debt service in a P90 year.", nullable=True),
        Column("nominal_rate", "number", _RATE, "The rate that nominal cash is discounted at."),
        Column("built", "flag", "", "If not, this is the best plan of a project that would not go ahead."),
        Column("currency", "text", "", "The symbol of its money."),
    ),
)
CASH_FLOWS = Table(
    "finance_cash_flows",
    "finance/cash_flows.parquet",
    "The same projects, year by year.",
    (
        *_WHOSE,
        Column("year", "integer", "", "The outlay falls in year 0, and all else at the end of its year."),
        Column("outlay", "number", _NOMINAL, "What is built."),
        Column("revenue", "number", _NOMINAL, "Sales, with fees received and less fees paid."),
        Column("opex", "number", _NOMINAL, "Running costs."),
        Column("tax", "number", _NOMINAL, "The project's tax, before relief on interest. A negative tax is a credit."),
        Column("project", "number", _NOMINAL, "`revenue` less the three other columns above."),
        Column("debt_service", "number", _NOMINAL, "Interest and repayment."),
        Column("interest", "number", _NOMINAL, "The interest alone."),
        Column(
            "equity", "number", _NOMINAL, "`project`, with the debt drawn, its service, and the relief on interest."
        ),
    ),
)
BRIDGE = Table(
    "finance_bridge",
    "finance/bridge.parquet",
    "From each project's NPV before tax to its NPV after, with its size held.",
    (
        *_WHOSE,
        Column("step", "text", "", "`before tax`, at the first year's price; then each term that moves the NPV."),
        Column("npv", "number", "money", "With that step and all before it."),
    ),
)
TABLES = (RETURNS, CASH_FLOWS, BRIDGE)
