"""The command `study`. Its libraries are optional and slow to load, so they are imported when it runs."""

import sys
import time
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solver.cli.console import AsJson, print_json, print_table, warn
from solver.model.data import InputError

if TYPE_CHECKING:
    from solver.paper.study.design import Run
    from solver.paper.study.folder import Folder

_EXTRA = ("dask", "distributed", "matplotlib")
_SECONDS_BETWEEN_LINES = 30


def study(
    path: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where runs, tables and the report are kept.")],
    instances: Annotated[int, typer.Option(min=1, max=10_000, help="Of each case. A folder can be extended.")] = 100,
    tuning: Annotated[int, typer.Option(min=0, max=10_000, help="Instances for Table 1; the paper has 50.")] = 0,
    minutes: Annotated[float | None, typer.Option(help="Stop after this long, and report what is whole.")] = None,
    report_only: Annotated[bool, typer.Option("--report-only", help="Run nothing; report what is whole.")] = False,
    workers: Annotated[int | None, typer.Option(min=1, help="Local processes; by default one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler instead.")] = None,
    timeout: Annotated[float, typer.Option(help="Seconds to wait for the scheduler to answer.")] = 20,
    cases: Annotated[str | None, typer.Option(help="Such as 1,2,10; by default all ten.")] = None,
    seed: Annotated[int | None, typer.Option(help="By default 0.")] = None,
    population: Annotated[int | None, typer.Option(help="By default the paper's 100.")] = None,
    generations: Annotated[int | None, typer.Option(help="By default the paper's 200.")] = None,
    auto_evaluations: Annotated[
        int | None, typer.Option(help="Moves that auto may try; by default 2,000,000. 0 leaves it out.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Repeat the paper's comparison of algorithms.

    Run it again to go on after an interruption. The options from --cases on are fixed when a folder is
    begun, and need not be given again.
    """
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(
            f"the study needs libraries that this installation lacks ({', '.join(missing)}). The stand-alone "
            'program leaves them out. In Matchup\'s source folder, install them with: pip install ".[study]"'
        )
    if scheduler is not None and workers is not None:
        raise InputError("give --workers or --scheduler, not both")
    for name, value in (("--minutes", minutes), ("--timeout", timeout)):
        if value is not None and not 0 < value <= 1e6:
            raise InputError(f"must be more than 0 and at most 1,000,000, not {value:g}", (name,))
    from solver.paper.study.folder import Folder

    given = {
        "cases": None if cases is None else _case_numbers(cases),
        "seed": seed,
        "population": population,
        "generations": generations,
        "auto_evaluations": auto_evaluations,
    }
    folder = Folder.open(path, {name: value for name, value in given.items() if value is not None})
    if not report_only and (runs := [run for run in folder.design.runs(instances, tuning) if not folder.has(run)]):
        try:
            _perform(folder, runs, scheduler, workers, timeout, minutes and minutes * 60)
        except KeyboardInterrupt:
            warn("Interrupted. The same command goes on from here, and --report-only reports what is whole.")
            raise typer.Exit(130) from None
    _report(folder, as_json)


def _case_numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"must be numbers from 1 to 10, such as 1,2,10, not {text!r:.40}", ("--cases",)) from None


def _perform(
    folder: "Folder",
    runs: "list[Run]",
    scheduler: str | None,
    workers: int | None,
    timeout: float,
    seconds: float | None,
) -> None:
    from solver.paper.study.cluster import connected, performing

    with connected(scheduler, workers, timeout) as client:
        folder.begin()
        progress = _Progress(len(runs), seconds)
        for news in performing(client, folder.design, runs, seconds, timeout):
            for run, trial in news.finished:
                folder.store(run, trial)
            progress.show(len(news.finished), news.threads)
    progress.end()


class _Progress:
    """One line that changes on a terminal, and a new line now and then in a log."""

    def __init__(self, total: int, seconds: float | None) -> None:
        self.total, self.done, self.limit = total, 0, seconds or float("inf")
        self.began, self.shown = time.monotonic(), -float("inf")

    def show(self, finished: int, threads: int) -> None:
        self.done += finished
        elapsed = time.monotonic() - self.began
        line = f"{self.done:,} of {self.total:,} runs"
        if not threads:
            line += "; waiting for a worker to join the scheduler"
        elif self.done:
            left = min(elapsed * (self.total - self.done) / self.done, self.limit - elapsed)
            line += f", {threads} at a time; about {max(1, left / 60):,.0f} min left"
        if sys.stderr.isatty():
            print(f"\r{line:79}\r", end="", file=sys.stderr, flush=True)
        elif elapsed >= self.shown + _SECONDS_BETWEEN_LINES:
            self.shown = elapsed
            warn(line)

    def end(self) -> None:
        ending = "." if self.done == self.total else ", and the time is up. The same command goes on from here."
        warn(f"Finished {self.done:,} of {self.total:,} runs{ending}".ljust(79 if sys.stderr.isatty() else 0))


def _report(folder: "Folder", as_json: bool) -> None:
    from solver.paper.study.report import REPORT, write_report
    from solver.paper.study.results import Results

    results = Results(folder)
    if not results.instances:
        raise InputError("has no instance with all its runs yet, so there is nothing to report", (), str(folder.path))
    claims = [row[:4] for row in write_report(folder, results).rows]
    if as_json:
        print_json(
            {
                "report": str(folder.path / REPORT),
                "instances": results.instances,
                "tuning": results.tuning,
                "claims": [dict(zip(("source", "claim", "verdict", "evidence"), row, strict=True)) for row in claims],
            }
        )
        return
    print_table(["Source", "Verdict", "Claim"], ((source, verdict, text) for source, text, verdict, _ in claims))
    print(f"\nInstances of each case: {results.instances}. The report is {folder.path / REPORT}.")
