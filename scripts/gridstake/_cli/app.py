"""The `gridstake` command. Heavy libraries are imported only by the subcommand that needs them."""

import sys
import warnings
from importlib import metadata
from pathlib import Path
from typing import Annotated, Literal

import typer

from gridstake._core.compute.memory import tune_process
from gridstake._core.errors import GridstakeError
from gridstake._workflow.bundle import find_study
from gridstake._workflow.terminal import complain, tell

app = typer.Typer(
    help="Investment games on a constrained power grid.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_STUDY_HELP = "A study file, or the name of a ready study such as line-full."


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gridstake {metadata.version('gridstake')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def run(context: typer.Context, study: Annotated[str, typer.Argument(help=_STUDY_HELP)] = "example") -> None:
    """Run a study. Any further options go to Snakemake, such as --cores 4, --dry-run or --profile slurm."""
    from gridstake._cli.run import run as run_workflow

    name, options = ("example", [study, *context.args]) if study.startswith("-") else (study, context.args)
    if study.startswith("-") and (late := [o for o in options if o.endswith((".yaml", ".yml"))]):
        raise GridstakeError(f"name the study before any options: gridstake run {late[0]} ...")
    raise typer.Exit(run_workflow(find_study(name), options))


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put study.yaml.")],
    kind: Annotated[
        str | None,
        typer.Option("--for", help="The question: a game's name, or connection. A wrong one lists them all."),
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Use modelled weather for this place.")] = None,
    service: Annotated[Literal["open_meteo", "nasa_power"], typer.Option(help="Where --at gets it.")] = "open_meteo",
    nged: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Start from one zone of NGED's curtailment data.")
    ] = None,
    network: Annotated[
        str | None, typer.Option(metavar="FILE", help="Start from a pandapower, MATPOWER or PyPSA network.")
    ] = None,
) -> None:
    """Write a commented starter study."""
    from gridstake._cli.new import new_study

    print(new_study(folder, kind, at, service, nged, network))


@app.command()
def ask(
    results_dir: Annotated[Path, typer.Argument(help="A study's results, such as results/example.")],
    changes: Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="Such as fee=0.33.")] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print the rows behind the answer as CSV.")] = False,
) -> None:
    """Answer a new case of prices, costs, fees or finance from stored results, without running the study again."""
    from gridstake._cli.ask import ask as answered

    sys.stdout.write(answered(results_dir, changes or [], csv=csv))


@app.command()
def sql(
    results_dir: Annotated[Path, typer.Argument(help="A study's results, such as results/example.")],
    query: Annotated[str, typer.Argument(help="DuckDB SQL. Leave it out to list the tables.")] = "SHOW TABLES",
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV that a spreadsheet can safely open.")] = False,
) -> None:
    """Query a study's results, with a view for each table."""
    from gridstake._cli.sql import query_text

    sys.stdout.write(query_text(results_dir, query, csv=csv))


@app.command()
def compare(
    results_dirs: Annotated[list[Path], typer.Argument(help="Results, such as results/a results/a/variants/tall.")],
    csv: Annotated[bool, typer.Option("--csv", help="Print every figure as CSV, with a row for each study.")] = False,
) -> None:
    """Set the answers of several studies side by side, and name the keys in which they differ."""
    from gridstake._cli.compare import compare as compared

    sys.stdout.write(compared(results_dirs, csv=csv))


@app.command()
def inspect(
    files: Annotated[list[str], typer.Argument(help="Files, folders or globs.")],
    role: Annotated[
        Literal["wind", "demand", "solar", "price", "curve", "output", "flow"],
        typer.Option("--as", help="What the files hold."),
    ],
    keys: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A key, as in a study: column=Spd80mN.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the hourly values that were read.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, for programs.")] = False,
) -> None:
    """Show how files will be read: format, column, unit, height, clock, span and gaps."""
    from gridstake._cli.inspect import inspect as inspect_files

    print(inspect_files(files, role, keys or [], csv, as_json=as_json))


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study, for an editor to complete and check keys with."""
    from gridstake._workflow.schema import study_schema

    sys.stdout.write(study_schema())


@app.command(hidden=True)
def job_status(scheduler: Literal["slurm", "pbs"], job: str) -> None:
    """Print `running`, `success` or `failed` for a cluster job. The `cluster` profile calls this."""
    from gridstake._cli.job_status import pbs_status, slurm_status

    print((slurm_status if scheduler == "slurm" else pbs_status)(job))


@app.command()
def download(study: Annotated[str, typer.Argument(help=_STUDY_HELP)]) -> None:
    """Fetch a study's files from Open-Meteo, NASA POWER, NESO or MIDAS. MIDAS needs a token in CEDA_TOKEN."""
    from gridstake._cli.download import download_study
    from gridstake._workflow.study import load_study

    download_study(load_study(find_study(study)))


def main() -> None:
    tune_process()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # A terminal may not know £, or the bars of a plot.
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    try:
        app()
    except GridstakeError as error:
        complain(str(error))
        sys.exit(2)
