"""The storage game's findings in plain words."""

from collections.abc import Iterator

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._finance.accounts import Investment
from gridstake._games.storage.profits import Strategies, Trades
from gridstake._games.storage.report.view import VALUES, StorageView
from gridstake._games.storage.study import PLAYERS, Storage
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import figure
from gridstake._series.record import Record
from gridstake._study.basis import Basis

_QUANTITIES = {
    "leader_mw": ("Leader's plant", "MW"),
    "follower_mw": ("Follower's plant", "MW"),
    "storage_mwh": ("Battery", "MWh"),
    "line_mw": ("Line", "MW"),
    "curtailed_share": ("Output curtailed", FRACTION),
}
_HEADLINES = ("leader_mw", "follower_mw", "storage_mwh")


def answers(tables: Tables, storage: Storage, basis: Basis) -> Answers:
    view = StorageView(tables, storage, basis)
    found = Answers("The storage game", _decision(view), view.described_case, list(_left_out(view)))
    _add_figures(found, view)
    if values(storage.storage_mwh) != [0]:
        found.finding("What storage changes", " ".join(_changes(view, sampler) for sampler in view.samplers))
        if "gibbs" in view.samplers:
            found.finding("The sampler", _samplers(view))
        if limits := [*_limit(view, "storage_cost"), *_limit(view, "surplus_price")]:
            found.finding("When a battery pays", " ".join(limits))
    found.finding("How sure", " ".join(_certainty(view)))
    found.finding("Not varied", _not_varied(view))
    found.investments += _investments(view)
    return found


def _decision(view: StorageView) -> str:
    sampler = view.samplers[0]
    mean, sizes = view.base(sampler), view.batteries(sampler)
    built, allowed = int((sizes > 0).sum()), values(view.storage.storage_mwh)
    if not any(mean[name] for name in (*_HEADLINES, "line_mw")):
        return "Nothing is built: no plant, line or battery on the study's grids pays at these prices and costs."
    line = f"{figure(mean['line_mw'])} MW of line" if mean["line_mw"] else "no line"
    plants = (
        f"leader builds {view.plant('leader', mean['leader_mw'])} and {line}, and the follower builds "
        f"{view.plant('follower', mean['follower_mw'])}"
    )
    if allowed == [0]:
        return f"With no battery allowed, the {plants}."
    battery = f"A battery of {figure(mean['storage_mwh'])} MWh"
    if not built:
        battery = "No battery pays from surplus output alone"
    elif built < sizes.len():
        battery = f"A battery pays in {built:,} of {counted(sizes.len(), 'realisation')}"
    elif mean["storage_profit"] < 0:
        battery += " is imposed, and loses money" if allowed[0] else " is built, and loses money"
    else:
        battery += " pays under Gibbs, which flatters it" if sampler == "gibbs" else " pays"
    return f"{battery}: {'on average ' if sizes.len() > 1 else ''}the {plants}."


def _add_figures(found: Answers, view: StorageView) -> None:
    sampler = view.samplers[0]
    for name, (label, unit) in _QUANTITIES.items():
        found.figure(name, label, view.base(sampler)[name], unit, view.range(name), headline=name in _HEADLINES)
    for player, who in PLAYERS.items():
        name, unit = f"{who}_{view.measure}", "" if view.appraised else "a year"
        label = f"{player.capitalize()}'s {'NPV' if view.appraised else 'profit'}"
        mean, currency = view.base(sampler)[name], view.storage.currency
        found.figure(name, label, mean, unit, view.money_range(player), currency=currency, headline=True)


def _investments(view: StorageView) -> Iterator[Investment]:
    """The mean of the realisations' projects, whose NPV is the mean of theirs."""
    money, (trades, built) = view.terms, Trades.and_built(view.base(view.samplers[0]))
    projects = money.projects(view.case, trades, built)
    plants = money.projects(view.case, trades, built._replace(line_mw=0))
    sizes = built.leader_mw + built.line_mw, built.follower_mw, built.storage_mwh
    for place, player in enumerate(PLAYERS):
        if sizes[place]:
            poor_year = _poor_year(view, player, trades)
            poor = poor_year and money.projects(view.case, poor_year, built)[place]
            yield Investment(player, money.terms[place], projects[place], view.storage.currency, poor, plants[place])


def _poor_year(view: StorageView, player: str, trades: Trades) -> Trades | None:
    risk = view.risks.get(player)
    return Trades(*(risk["poor_year_share"] * mwh for mwh in trades)) if risk else None


def _left_out(view: StorageView) -> Iterator[str]:
    storage = view.storage
    yield "The battery earns only by storing surplus output, and not from price swings or grid services."
    per_mwh = [f"the {role}" for role in ("leader", "follower") if view.case[f"{role}_cost"]]
    if per_mwh and any(view.money_range(player)[0] is not None for player in PLAYERS):
        yield (
            f"The ranges of money are too narrow: costs for {listing(per_mwh)} are per MWh generated, so a calm year "
            "looks cheap. Set `storage.costs` to give capex instead."
        )
    if view.basis.sampling.count(view.samplers[0]) > 1:
        yield "Players choose as if they knew each realisation's weather, which flatters their profits."
    if view.appraised and not any(terms.discount_rate for terms in view.terms.terms):
        yield "Money is not discounted: set `finance.discount_rate`."
    if view.basis.price:
        yield (
            f"Every hour has one price, and not that of the study's price series, whose mean is "
            f"{view.money(Record.of(view.tables).price_level())}. Plants that sell in cheap hours would earn less."
        )
    if any(terms.ageing for terms in view.terms.terms):
        yield "Ageing scales what is delivered, and so does not ease curtailment."
    leader, *others = view.terms.terms
    if any(terms.life_years < leader.life_years for terms in others):
        yield "A plant or battery whose life is shorter than the leader's is not replaced, and pays no fee after it."
    if view.terms.terms[-1].contract_years and values(storage.storage_mwh) != [0]:
        yield "The battery is paid the contract's price too. `contract: null` in `costs.battery.finance` stops that."


def _changes(view: StorageView, sampler: str) -> str:
    built, without = view.base(sampler), view.base(sampler, with_storage=False)
    if all(built[name] == without[name] for name in Strategies._fields):
        return f"Under {sampler}, nothing changes: no battery is built."

    unit = "of NPV" if view.appraised else "a year"

    def gain(player: str) -> str:
        change = built[f"{player}_{view.measure}"] - without[f"{player}_{view.measure}"]
        return f"the {player} {'gains' if change >= 0 else 'loses'} {view.money(abs(change))}"

    return (
        f"Under {sampler}, curtailment goes from {without['curtailed_share']:.1%} of the output to "
        f"{built['curtailed_share']:.1%}, and demand served by other sources from {without['other_share']:.1%} to "
        f"{built['other_share']:.1%}; {gain('leader')} {unit} and {gain('follower')}."
    )


def _samplers(view: StorageView) -> str:
    why = "Gibbs wind swings far faster than real wind, so a battery cycles more often than it really could."
    if len(view.samplers) == 1:
        return f"These figures rest on Gibbs alone. {why} Add the blocks sampler before sizing one."
    means = {name: view.base(name) for name in view.samplers}
    if len(values(view.storage.storage_mwh)) == 1:
        profits = listing(f"{view.money(mean['storage_profit'])} under {name}" for name, mean in means.items())
        return f"In a year the battery makes {profits}. {why} Judge it on {view.samplers[0]}."
    sizes = listing(f"{figure(mean['storage_mwh'])} MWh under {name}" for name, mean in means.items())
    return f"The battery is {sizes}. {why} Size it on {view.samplers[0]}."


def _limit(view: StorageView, key: str) -> list[str]:
    """How far along the first sweep of `key` a battery makes a profit in the median realisation.

    A battery that is built may still make a loss, as a grid of sizes that does not start at 0 imposes one.
    """
    scenario = next((each for each in view.storage.scenarios if each.swept() == [key]), None)
    if scenario is None:
        return []
    bands = view.bands.filter(scenario=scenario.name, with_storage=True, quantity="storage_profit")
    told = []
    for sampler in view.samplers:
        paying = bands.filter(pl.col("p50") > 0, sampler=sampler)[key].to_list()
        if not paying:
            told.append(f"at no value swept under {sampler}")
            continue
        last = view.money(max(paying)) if key == "storage_cost" else f"{max(paying):g}"
        told.append(f"up to {'at least ' if max(paying) == bands[key].max() else ''}{last} under {sampler}")
    extra = ", beyond `costs.battery`," if getattr(view.storage.costs, "battery", None) else ""
    what = f"its cost per MWh a year{extra}" if key == "storage_cost" else "the surplus price"
    return [f"As {what} rises, the battery makes a profit in the median realisation {listing(told)}."]


def _not_varied(view: StorageView) -> str:
    fixed = [f"the {title.lower()}" for key, title in VALUES.items() if view.bands[key].n_unique() == 1]
    held = listing(["the price", "the line's cost", *fixed, "the battery's efficiency and power per MWh"])
    return f"Every case has the same values for {held}."


def _certainty(view: StorageView) -> Iterator[str]:
    sampler, equilibria = view.samplers[0], view.equilibria
    if (count := view.basis.sampling.count(sampler)) > 1:
        yield (
            f"Figures are means of {counted(count, f'{sampler} realisation')}, with ranges from P10 to P90 over them."
        )
    else:
        yield f"Under {sampler} there is only one realisation, so capacities have no range."
    if view.risks:
        stated = [f"`risk.{key}`" for key in view.storage.risks() if getattr(view.basis.risk, key, None)]
        yield (
            "The ranges of money are instead for the project's whole life, with the mean capacities held. They allow "
            f"for {listing(['the weather', *stated])}."
        )
    unstable = equilibria.filter(~pl.col("stable"))
    if unstable.is_empty():
        yield f"In none of the {equilibria.height:,} equilibria could a follower gain by moving alone."
        return
    regret = unstable.select(pl.max_horizontal("follower_regret", "storage_regret").max()).item()
    yield (
        f"In {unstable.height:,} of {equilibria.height:,} equilibria a follower could gain by moving alone, by at most "
        f"{view.money(regret)} a year."
    )
