"""What a log says about a machine, and putting that into a plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from solver.files.failure_log.fields import TIMED, LogRecipe
from solver.files.failure_log.stops import Runs, runs_between_stops
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.clock import Clock
from solver.model.data import LARGEST, InputError
from solver.model.failure import LEAST_CHANCE, Empirical, FailureLaw
from solver.model.fitting import Fits, fit_laws, law_title
from solver.model.habits import Life, is_far_off, logged_life
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.editing import with_values
from solver.reading.machine_names import machine_key
from solver.reading.text import folded

#: As many times as a plan holds in one list.
_MOST_TIMES = 100_000

_YES = {"1", "true", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim", "verdadero", "verdadeiro"}
_NO = {"0", "false", "no", "n", "nein", "falsch", "non", "faux", "nao", "falso"}
_FAILED = {"f", "fail", "failed", "failure", "broken", "ausfall", "ausgefallen", "panne", "fallo", "falla", "falha"}
_RUNNING = {
    "s",
    "c",
    "running",
    "still running",
    "censored",
    "right censored",
    "suspended",
    "suspension",
    "ok",
    "lauft",
}


@dataclass(frozen=True)
class History:
    """`fits` is None while a question in `findings` is open."""

    runs: Runs
    fits: Fits | None
    findings: Findings

    @property
    def mean_repair(self) -> float | None:
        return fmean(self.runs.repairs) if self.runs.repairs else None

    @cached_property
    def life(self) -> Life:
        return logged_life(self.runs.failures, self.runs.running)

    @cached_property
    def laws(self) -> dict[str, FailureLaw]:
        """By name. The log's own times are one too, unless some runs are unfinished."""
        laws: dict[str, FailureLaw] = {name: fit.law for name, fit in self.fits.by_name.items()} if self.fits else {}
        if laws and not self.runs.running and len(self.runs.failures) <= _MOST_TIMES:
            laws["empirical"] = Empirical.parse({"times": self.runs.failures})
        return laws

    @cached_property
    def far_off(self) -> list[str]:
        return [name for name, law in self.laws.items() if is_far_off(law, self.life, len(self.runs.failures))]

    @cached_property
    def suggested(self) -> str:
        """The least AIC that is not far off. Failing that, the log's own times, or a law with at least its mean."""
        assert self.fits
        fits, own = self.fits.by_name, self.laws.get("empirical")
        ranked = sorted(fits, key=lambda name: fits[name].aic)
        choices = [name for name in ranked if name not in self.far_off]
        choices += ["empirical"] if own and own.survival(self.runs.age or 0) else []
        choices += [name for name in ranked if not is_far_off(fits[name].law, self.life._replace(median=None), 0)]
        return (*choices, *ranked)[0]

    @property
    def warnings(self) -> list[str]:
        assert self.fits
        found = list(self.fits.warnings)
        if self.fits.best != self.suggested:
            instead = (
                "the log's own times are"
                if self.suggested == "empirical"
                else f"the {law_title(self.suggested)} law is"
            )
            found.append(
                f"The {law_title(self.fits.best)} law is the likeliest, but far off the log, so {instead} suggested."
            )
        elif self.suggested in self.far_off:
            found.append("Every law is far off the log's own figures.")
        return found


def read_history(
    table: Table, recipe: LogRecipe, unit: TimeUnit, clock: Clock | None = None, *, one_machine: bool = False
) -> History:
    """All times are converted to `unit`. With a `clock` in that unit, only working time counts between two stops.

    With `one_machine`, the rows that are kept are one machine's, whatever they call it.
    """
    if one_machine:
        recipe = replace(recipe, columns={name: column for name, column in recipe.columns.items() if name != "machine"})
    reader = ColumnReader(table, recipe, recipe.unit or unit, TIMED, counts_rows=not one_machine)
    findings, runs, fits = reader.findings, Runs(), None
    if not table.rows:
        findings.ask("nothing", "No records were found: there is no row below the header.")
    elif "start" in recipe.columns:
        runs = runs_between_stops(reader, recipe, unit, clock)
    elif "time" in recipe.columns:
        runs = _listed_runs(reader, unit)
    else:
        headers = some_of((f'"{table.headers[column]}"' for column in table.used), 30)
        findings.ask(
            "columns", f"Which column holds the time between failures, or a stop's start? There are {headers}."
        )
    findings.settle_faults(recipe.skip_bad)
    machines = {
        machine_key(cell_text(cell)): cell_text(cell) or "(empty)" for cell in dict.fromkeys(reader.cells("machine"))
    }
    if len(machines) > 1:
        findings.notes.append(
            f'"{reader.header("machine")}" names {len(machines):,} machines ({some_of(machines.values(), 4)}), '
            "so this is a law for all of them together. A filter keeps one machine's rows."
        )
    if not findings.questions:
        try:
            fits = fit_laws(runs.failures, runs.running)
        except InputError as error:
            need = "A time between failures takes two stops of one machine, and fewer are left."
            findings.ask(
                "nothing", need if "start" in recipe.columns and not runs.failures else f"No law fits: {error}."
            )
    return History(runs, fits, findings)


def _listed_runs(reader: ColumnReader, unit: TimeUnit) -> Runs:
    times, repairs = reader.durations("time", unit), reader.durations("duration", unit)
    flag = "running" if "running" in reader.recipe.columns else "failed"
    flags = reader.read(flag, lambda cell: _has_failed(cell, flag == "failed"), blank=lambda cell: cell == "")
    if flag in reader.recipe.columns:
        reader.findings.readings[flag] = "failed or still running"
    runs, unread = Runs(), reader.findings.bad_rows | reader.unclear
    for row, time, failed, repair in zip(reader.row_numbers, times, flags, repairs, strict=True):
        if row in unread:
            continue
        if failed is None and "failed" in reader.recipe.columns:
            reader.fault(row, "failed", "is empty; write 1 for a failure, or 0 for still running")
        elif time is None or not 0 <= time <= LARGEST or (time == 0 and failed is not False):
            reader.fault(
                row, "time", "has no value" if time is None else "is too large" if time > 0 else "must be more than 0"
            )
        elif repair is not None and not 0 <= repair <= LARGEST:
            reader.fault(row, "duration", "is too large" if repair > 0 else "must not be negative")
        elif failed is False:
            runs.running.append(time)
        else:
            runs.failures.append(time)
            runs.repairs += [repair] if repair else []
    return runs


def _has_failed(cell: Cell, yes_is_failure: bool) -> bool:
    word = folded(cell_text(cell)).removesuffix(".0").removesuffix(",0").rstrip(".")
    if word in _YES | _NO:
        return (word in _YES) == yes_is_failure
    if word in _FAILED | _RUNNING:
        return word in _FAILED
    raise InputError(f"{cell_text(cell)!r:.40} is neither 1 nor 0, nor a word like failed or running")


def with_history(
    plan: Plan, history: History, law: FailureLaw, *, on: int = 0, repairs: bool = True, age: bool = True
) -> Plan:
    """With the law and, if the log gives them and they are wanted, the repair times and the machine's age."""
    values: dict[str, Any] = {}
    if repairs and history.mean_repair is not None:
        times = history.runs.repairs[-_MOST_TIMES:]
        values |= {"repair_base": history.mean_repair, "repair_growth": 0.0, "repair_times": times}
    if age and history.runs.age is not None:
        values["age"] = history.runs.age
    if law.survival(present := float(values.get("age", plan.machines[on].age))) < LEAST_CHANCE:
        raise InputError(f"by this law the machine cannot reach its age of {present:g} {plan.time_unit}")
    return with_values(plan, "machine", on, breakdown=law, **values)
