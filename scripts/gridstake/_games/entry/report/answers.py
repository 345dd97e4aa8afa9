"""The findings that open the report."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._games.entry.report.view import EntryView, terms
from gridstake._games.entry.study import ONE_OWNER
from gridstake._report.chapter import Chapter
from gridstake._report.words import figure

_MOST_NAMED = 5


def answer(page: Chapter, view: EntryView) -> None:
    page.premise = (
        f"A line company pays {view.money(view.entry.line_cost_per_mw_year)} per MW a year for a line, and rival "
        "investors pay it a fee. The yardstick is one owner of the line and all the plant. The surplus is the profit "
        "of everyone together, after paying for the line."
    )
    page.answer("What gets built", _built(view))
    if view.rules:
        page.answer("Which line and fee", _picks(view))
        page.answer("What is lost against one owner", _waste(view))
    page.answer("How sure this is", " ".join(filter(None, [_weather(view), _checks(view), _several(view)])))


def _built(view: EntryView) -> str:
    if not view.lines["built_mw"].max():
        return (
            "Nothing, with any line or fee. At a price level of "
            f"{view.entry.currency}{view.picks[ONE_OWNER]['price_per_mwh']:,.2f} per MWh no investor covers its cost."
        )
    why = " (the line that one owner would choose)" if view.line_sizes[1:] else ""
    said = [f"With {terms(view.line_mw, view.fee).replace(' and ', f'{why} and ')}:"]
    projects = view.projects().filter(pl.col("capacity_mw") > 0, line_mw=view.line_mw)
    for rule in view.names:
        case, who = view.case(rule), "One owner builds" if rule == ONE_OWNER else f"{view.title(rule)} brings"
        if not case["built_mw"]:
            said.append(f"{who} nothing.")
            continue
        builders = projects.filter(rule=rule).sort("capacity_mw", descending=True, maintain_order=True)
        each = listing((f"{name}: {figure(mw)}" for name, mw in builders["project", "capacity_mw"].rows()), _MOST_NAMED)
        lost = case["curtailed_mwh"] / (case["curtailed_mwh"] + case["delivered_mwh"])
        said.append(f"{who} {figure(case['built_mw'])} MW ({each}), with {lost:.1%} of the output curtailed.")
    return " ".join(said)


def _picks(view: EntryView) -> str:
    leader, said = view.entry.leader, []
    if not (view.line_sizes[1:] or view.fees[1:]):
        made = listing(
            f"{view.money(view.picks[rule]['owner_profit'])} under {view.names[rule]}" for rule in view.rules
        )
        return f"The study has one of each, so there is no choice. The line company makes {made}, each year."
    for rule in view.rules:
        pick = view.picks[rule]
        owners, best = ((pick[f"{whose}_line_mw"], pick[f"{whose}_fee"]) for whose in ("owner", "best"))
        said.append(
            f"Under {view.names[rule]} the line company{f', {leader},' if leader else ''} would pick {terms(*owners)}, "
            f"and make {view.money(pick['owner_profit'])} a year{' with its plant' if leader else ''}."
        )
        if owners == best:
            said.append("That also gives the largest surplus.")
        else:
            loss = pick["best_owner_profit"] < 0
            left = f"{'lose' if loss else 'make'} {view.money(abs(pick['best_owner_profit']))}"
            said.append(f"The surplus is largest with {terms(*best)}, where it would {left} a year.")
    if view.fees[1:] and any(view.picks[rule]["owner_fee"] == view.fees[-1] for rule in view.rules):
        said.append(f"No fee above {100 * view.fees[-1]:g}% was tried, so that acts as a cap.")
    if any(view.picks[rule]["owner_profit"] < 0 for rule in view.rules):
        said.append("A line company that would make a loss would not build the line.")
    return " ".join(said)


def _waste(view: EntryView) -> str:
    def lost(value: float) -> str:
        share = f" ({value / view.yardstick:.1%})" if 0 < view.yardstick < 2000 * value else ""
        if round(value) <= 0:
            return "nothing"
        return f"{view.money(value)}{share}" if share or view.yardstick <= 0 else "almost nothing"

    said = [f"One owner of the line and all the plant makes a surplus of {view.money(view.yardstick)} a year."]
    for rule in view.rules:
        pick = view.picks[rule]
        compared, owners = (view.line_mw, view.fee), (pick["owner_line_mw"], pick["owner_fee"])
        losses = {compared: f"{lost(view.case(rule)['surplus_lost'])} with {terms(*compared)}"}
        losses.setdefault(owners, f"{lost(pick['surplus_lost'])} with the line company's choice")
        best = pick["best_line_mw"], pick["best_fee"]
        losses.setdefault(best, f"{lost(pick['best_surplus_lost'])} with {terms(*best)}")
        said.append(f"{view.title(rule)} loses {'; '.join(losses.values())}.")
    return " ".join(said)


def _checks(view: EntryView) -> str:
    solved = view.solved
    if unsettled := solved.filter(~pl.col("settled")).height:
        return f"{unsettled:,} of {counted(solved.height, 'case')} did not settle; do not rely on their sizes."
    largest = max(solved["largest_regret"].to_numpy().max(), 0.01)
    return (
        f"All {solved.height:,} cases settled: " if solved.height > 1 else "The case settled: "
    ) + f"no investor could gain more than {view.entry.currency}{largest:,.2f} a year by changing its size."


def _several(view: EntryView) -> str:
    if (several := view.solved.filter("several_equilibria")).is_empty():
        return ""
    moved = (several["other_surplus"] - several["surplus"]).abs().to_numpy().max()
    picked = any(pick["several_equilibria"] for pick in view.picks.values())
    picked |= any(view.case(rule)["several_equilibria"] for rule in view.rules)
    return (
        f"Under Pro Rata {counted(several.height, 'case')} had several equilibria, "
        f"{'including one' if picked else 'though none'} of those quoted here. They differ in who builds, and by at "
        f"most {view.money(moved)} a year in surplus."
    )


def _weather(view: EntryView) -> str:
    fixed = "The price level and the costs were not varied."
    if view.realisations == 1:
        return f"There is one realisation, so nothing here shows how the weather varies. {fixed}"
    rule = view.entry.all_rules[0]
    band = view.bands.filter(rule=rule, line_mw=view.line_mw, fee=view.fee, quantity="built_mw").row(0, named=True)
    built = " to ".join(dict.fromkeys(figure(band[end]) for end in ("p10", "p90")))
    said = [
        f"The figures above are for {view.realisations:,} samples of the weather together. Solved one by "
        f"one, they bring {built} MW under {view.names[rule]} (P10 to P90)."
    ]
    for rule in view.rules:
        pick = view.picks[rule]
        case = {"sampler": view.sampler, "rule": rule, "line_mw": pick["owner_line_mw"], "fee": pick["owner_fee"]}
        if pick["owner_built_mw"] and (empty := view.solved.filter(**case, built_mw=0).height):
            said.append(
                f"The line company's choice under {view.names[rule]} is risky: nobody builds in {empty:,} of them."
            )
    return " ".join([*said, fixed])
