"""What a log says about a machine, and putting that into a plan."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from solver.files.failure_log.fields import lists_shifts
from solver.files.failure_log.kinds import ALL_ROWS
from solver.files.failure_log.listed import listed_runs
from solver.files.failure_log.machines import logged_machines
from solver.files.failure_log.recipe import KIND_FIELDS, TIMED, LogRecipe
from solver.files.failure_log.stops import Runs, runs_between_stops
from solver.files.tables.cells import is_bare, is_blank
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, counted, some_of
from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.failure import LEAST_CHANCE, Empirical, FailureLaw
from solver.model.units import TimeUnit
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.reliability.fitting import Fits, fit_laws, law_title
from solver.reliability.habits import Life, is_far_off, logged_life

#: As many times as a plan holds in one list.
_MOST_TIMES = 100_000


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
            best, other = law_title(self.fits.best), self.suggested
            instead = "the log's own times are" if other == "empirical" else f"the {law_title(other)} law is"
            found.append(f"The {best} law is the likeliest, but far off the log, so {instead} suggested.")
        elif self.suggested in self.far_off:
            found.append("Every law is far off the log's own figures.")
        return found


def read_history(
    table: Table,
    recipe: LogRecipe,
    unit: TimeUnit,
    clock: Clock | None = None,
    *,
    one_machine: bool = False,
    in_own_unit: bool = False,
) -> History:
    """All times are converted to `unit`. With a `clock` in that unit, only working time counts between two stops.

    With `one_machine`, the rows that are kept are those of one machine among several, whatever they call it.
    With `in_own_unit`, the result goes into no plan, so a list of plain numbers needs no unit.
    """
    if one_machine:
        recipe = replace(recipe, columns={name: column for name, column in recipe.columns.items() if name != "machine"})
    reader = ColumnReader(table, recipe, recipe.unit or unit, TIMED, counts_rows=not one_machine)
    findings, runs, fits = reader.findings, Runs(), None
    if not table.rows:
        findings.ask("nothing", "No records were found: there is no row below the header.")
    elif "start" in recipe.columns:
        runs = runs_between_stops(reader, recipe, unit, clock, one_of_several=one_machine)
        _check_for_shifts(reader, recipe)
    elif "time" in recipe.columns:
        runs = listed_runs(reader, recipe, unit)
        has_units = any(not is_bare(cell) and not is_blank(cell) for cell in set(reader.cells("time")))
        runs.in_own_unit = in_own_unit and not has_units and reader.unit_is_assumed("time")
        if not runs.in_own_unit:
            reader.ask_unit(["time", "duration"])
    else:
        headers = some_of(table.quoted(table.used), 30)
        findings.ask(
            "columns", f"Which column holds the time between failures, or a stop's start? There are {headers}."
        )
    settle_faults(findings, recipe, 0 if one_machine else len(reader.kept))
    _note_machines(reader)
    if not findings.questions:
        try:
            fits = fit_laws(runs.failures, runs.running)
        except InputError as error:
            need = "A time between failures takes two stops of one machine, and fewer are left."
            lines = [need if "start" in recipe.columns and not runs.failures else f"No law fits: {error}."]
            lines += [*findings.left_out(), *(f"Skipped {cause}." for cause in findings.causes())]
            findings.ask("nothing", "\n".join(lines))
    return History(runs, fits, findings)


def settle_faults(findings: Findings, recipe: LogRecipe, rows: int) -> None:
    """Skipping is no remedy where it would drop most of the log's `rows`."""
    bad = len(findings.bad_rows)
    most = rows > 0 and 2 * bad > rows
    findings.settle_faults(recipe.skip_bad or most or any(entry.setting == "columns" for entry in findings.questions))
    if most and recipe.skip_bad:
        findings.check(f"Most rows are skipped, {bad:,} of {rows:,}, so the law rests on the few others.")
    elif most and not findings.questions:
        causes = "".join(f"\n  {cause}" for cause in findings.causes())
        findings.ask("columns", f"{bad:,} of {counted(rows, 'row')} cannot be read:{causes}\nIs a column misread?")


def _check_for_shifts(reader: ColumnReader, recipe: LogRecipe) -> None:
    sheet = reader.table.sheet
    if recipe.stops is None and not recipe.columns.keys() & {*KIND_FIELDS, "duration"} and lists_shifts(sheet):
        elsewhere = " Another sheet may hold those." * bool(sheet.others)
        reader.findings.check(f"The rows look like shifts or production, but are read as stops.{elsewhere}", ALL_ROWS)


def _note_machines(reader: ColumnReader) -> None:
    if "machine" not in reader.recipe.columns:
        return
    logged = dict.fromkeys(logged_machines(reader.table, reader.recipe, reader.kept))
    if len(machines := {machine.key: machine for machine in logged}) > 1:
        columns = f'"{reader.header("machine")}" names'
        if any(machine.line for machine in logged):
            columns = f'"{reader.header("machine")}" and "{reader.header("line")}" name'
        reader.findings.notes.append(
            f"{columns} {len(machines):,} machines ({some_of(machines.values(), 4)}), "
            "so this is a law for all of them together. A filter keeps one machine's rows."
        )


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
