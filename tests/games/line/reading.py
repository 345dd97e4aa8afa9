"""The line game's chapter of a solved study, before it becomes a page."""

from gridstake._core.store.tables import Tables
from gridstake._games.line.report.chapter import chapter
from gridstake._games.line.tables import TABLES, WHAT_IF
from gridstake._series.tables import RECORD
from gridstake._workflow.study import Study
from tests.games.reading import folder_of


def tables_of(results):
    folder = folder_of(results)
    return Tables(folder, {table.name: table.files(folder) for table in (*TABLES, WHAT_IF, RECORD)})


def chapter_of(results):
    study = Study.model_validate(results.run["study"])
    return chapter(tables_of(results), study.line, study)


def block(page, name):
    return next(each for each in page.blocks if each.get("name") == name)


def said(page):
    return " ".join(each.get("text") or each.get("caption", "") for each in page.blocks)


def figures(results):
    return results.table("answers").filter(game="line").rows_by_key("quantity", named=True, unique=True)
