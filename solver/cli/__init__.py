"""The command line. It never imports Qt: whoever starts it hands in the PDF writer."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from solver import __version__
from solver.cli import (
    advancing,
    breakdown,
    compiling,
    evaluating,
    exporting,
    fitting,
    importing,
    learning,
    planning,
    promising,
    replaying,
    reporting,
    study,
    what_if,
)
from solver.cli.console import PdfWriter, warn
from solver.model.data import InputError

app = typer.Typer(
    name="matchup",
    help="Schedules for a shop whose machines wear, can be sped up, and may break down.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    planning.solve,
    evaluating.evaluate,
    planning.generate,
    breakdown.breakdown,
    replaying.replay,
    promising.promise,
    advancing.advance,
    what_if.whatif,
    exporting.export,
    fitting.fit,
    learning.learn,
    reporting.report,
    study.study,
):
    app.command()(_command)
app.command("import")(importing.import_jobs)
app.command("compile")(compiling.compile_solver)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"Matchup {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str], write_pdf: PdfWriter) -> int:
    """Run one command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a Windows console may lack a job's letters

    try:
        with compiling.announced():
            app(list(arguments), prog_name="matchup", obj=write_pdf)
    except InputError as error:
        warn(f"matchup: {error}")
        return 2
    except SystemExit as ending:
        return int(ending.code or 0)
    return 0
