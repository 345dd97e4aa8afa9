"""The storage game's findings in plain words."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.sections import values
from gridstake._games.storage.report.view import VALUES, StorageView
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure
from gridstake._series.record import Record


def answer(page: Chapter, view: StorageView) -> None:
    page.answer("What is built", f"{_built(view)} {view.described_case}")
    if values(view.storage.storage_mwh) != [0]:
        page.answer("What storage changes", " ".join(_changes(view, sampler) for sampler in view.samplers))
        if "gibbs" in view.samplers:
            page.answer("The sampler", _samplers(view))
        if limits := [*_limit(view, "storage_cost"), *_limit(view, "surplus_price")]:
            page.answer("When a battery pays", " ".join(limits))
    if view.basis.price:
        page.answer("One price", _price(view))
    page.answer("How sure", _certainty(view))
    page.answer("Not varied", _not_varied(view))


def _built(view: StorageView) -> str:
    sampler = view.samplers[0]
    mean, count = view.base(sampler), view.basis.sampling.count(sampler)
    built = (view.batteries(sampler) > 0).sum()
    battery = f"the battery is {figure(mean['storage_mwh'])} MWh" if built else "no battery is built"
    players = {"leader": "leader", "follower": "follower"} | ({"storage": "battery"} if built else {})
    profits = listing(f"{view.money(mean[f'{key}_profit'])} for the {name}" for key, name in players.items())
    told = (
        f"In the base case the leader builds {view.plant('leader', mean['leader_mw'])} and "
        f"{figure(mean['line_mw'])} MW of line, the follower builds {view.plant('follower', mean['follower_mw'])}, "
        f"and {battery}. A year's profit is {profits}"
    )
    if count == 1:
        return f"{told} ({sampler})."
    some = f", of which {built:,} {'builds' if built == 1 else 'build'} a battery" if 0 < built < count else ""
    return f"{told} (means of {counted(count, f'{sampler} realisation')}{some})."


def _changes(view: StorageView, sampler: str) -> str:
    built, without = view.base(sampler), view.base(sampler, with_storage=False)
    if built == without:
        return f"Under {sampler}, nothing changes: no battery is built."

    def gain(player: str) -> str:
        change = built[f"{player}_profit"] - without[f"{player}_profit"]
        return f"the {player} {'gains' if change >= 0 else 'loses'} {view.money(abs(change))}"

    return (
        f"Under {sampler}, curtailment goes from {without['curtailed_share']:.1%} of the output to "
        f"{built['curtailed_share']:.1%}, and demand served by other sources from {without['other_share']:.1%} to "
        f"{built['other_share']:.1%}; {gain('leader')} a year and {gain('follower')}."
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
        told.append(f"up to {'at least ' * (max(paying) == bands[key].max())}{last} under {sampler}")
    what = "its cost per MWh a year" if key == "storage_cost" else "the surplus price"
    return [f"As {what} rises, the battery makes a profit in the median realisation {listing(told)}."]


def _price(view: StorageView) -> str:
    mean = Record.of(view.tables).price_level()
    return (
        f"This game keeps one price, {view.money(view.storage.price_per_mwh)} per MWh in every hour "
        f"(storage.price_per_mwh). It does not use the study's price series, whose mean is {view.money(mean)}. So "
        "profits leave out both what a battery gains from price swings and what plants lose by selling in cheap hours."
    )


def _not_varied(view: StorageView) -> str:
    fixed = [f"the {title.lower()}" for key, title in VALUES.items() if view.bands[key].n_unique() == 1]
    held = listing(["the price", "the line's cost", *fixed, "the battery's efficiency and power per MWh"])
    return (
        f"Every case has the same values for {held}. The battery earns only by storing surplus output: arbitrage, "
        "grid services and ageing are left out."
    )


def _certainty(view: StorageView) -> str:
    sampler, equilibria = view.samplers[0], view.equilibria
    told = f"Under {sampler} there is only one realisation, so no spread is shown."
    if view.basis.sampling.count(sampler) > 1:
        low, high = view.base(sampler, "p10"), view.base(sampler, "p90")
        sizes = " to ".join(dict.fromkeys(figure(end["storage_mwh"]) for end in (low, high)))
        profits = " to ".join(dict.fromkeys(view.money(end["leader_profit"]) for end in (low, high)))
        told = (
            f"From P10 to P90 the battery is {sizes} MWh and the leader makes {profits} a year. In each realisation "
            "the players choose as if they knew its weather."
        )
    unstable = equilibria.filter(~pl.col("stable"))
    if unstable.is_empty():
        return f"{told} In none of the {equilibria.height:,} equilibria could a follower gain by moving alone."
    regret = unstable.select(pl.max_horizontal("follower_regret", "storage_regret").max()).item()
    return (
        f"{told} In {unstable.height:,} of {equilibria.height:,} equilibria a follower could gain by moving alone, by "
        f"at most {view.money(regret)} a year."
    )
