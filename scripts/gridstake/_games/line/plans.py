"""The game solved once, on mean payoffs: the one plan, how it fares, and what to measure it against."""

from typing import NamedTuple

import polars as pl

from gridstake._core.database import Database
from gridstake._games.line.terms import SQL


class Plans(NamedTuple):
    responses: pl.DataFrame
    plan_outcomes: pl.DataFrame
    plan: pl.DataFrame
    yardsticks: pl.DataFrame


def plans(database: Database, sampler: str, access_rule: str) -> Plans:
    """From the views `stored_means`, and `stored_payoffs` of this sampler and rule."""

    def run(*scripts: str) -> None:
        for script in scripts:
            database.run(SQL / script, sampler=sampler, access_rule=access_rule)

    def query(script: str) -> pl.DataFrame:
        return database.query(SQL / script, sampler=sampler, access_rule=access_rule)

    run("mean_game.sql", "offers.sql", "best_responses.sql")
    responses = query("mean_responses.sql")
    run("equilibria.sql", "rivals.sql")
    outcomes, plan = query("plan_outcomes.sql"), query("plan.sql")
    run("single_owner.sql", "offers.sql", "best_responses.sql", "single_owner_choice.sql")
    return Plans(responses, outcomes, plan, query("yardsticks.sql"))
