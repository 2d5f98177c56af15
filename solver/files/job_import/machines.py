"""The machines that a job list names: reading them, and making those that the plan lacks."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from solver.files.job_import.fields import Entry, JobRecipe
from solver.files.job_import.guessing import possible_machine_column
from solver.files.reading.machine_names import parse_names, parse_times
from solver.files.reading.typed import Conventions, typed_duration
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Check, Option, counted, row_list, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.problem import MAX_MACHINES
from solver.model.text import machine_key
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named, with_machine_renamed, with_machines_added


class Names:
    """Gives each spelling the name that the plan has for that machine, or else the table's first."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._known: dict[str, str | None] = {}
        self._new: dict[str, str] = {}

    def known(self, text: str) -> str | None:
        if text not in self._known:
            self._known[text] = machine_named(self.plan, text)
        return self._known[text]

    def of(self, text: str) -> str:
        return self.known(text) or self._new.setdefault(machine_key(text), " ".join(text.split()))


def machine_columns(reader: ColumnReader, plan: Plan) -> dict[str, list[Any]]:
    """`machine` is no field of a job: it holds the machines that the job is listed on."""
    mapped, names = reader.recipe.columns, Names(plan)
    columns: dict[str, list[Any]] = {}

    def several(cell: Cell) -> tuple[str, ...]:
        return (text,) if names.known(text := cell_text(cell)) else parse_names(text)

    def duration(text: str) -> float:
        unit = reader.unit_of("durations")
        return convert(typed_duration(text, unit, Conventions(reader.recipe.decimal)), unit, plan.time_unit)

    if "machine" in mapped:
        listed = reader.read("machine", cell_text, unquote=False)
        columns["machine"] = [(names.of(text),) if text else () for text in listed]
        if blank := [row for row, text in zip(reader.row_numbers, listed, strict=True) if not text]:
            reader.findings.notes.append(f"No machine is named in {row_list(blank)}; a new job there can run on any.")
    if "machines" in mapped:
        lists = reader.read("machines", several, blank=lambda cell: cell == "", unquote=False)
        columns["machines"] = [tuple(dict.fromkeys(map(names.of, each))) if each else None for each in lists]
    if "durations" in mapped:
        own = reader.read("durations", lambda cell: parse_times(cell_text(cell), duration))
        columns["durations"] = [each and {names.of(name): time for name, time in each.items()} for each in own]
    return columns


def new_machines(reader: ColumnReader, recipe: JobRecipe, plan: Plan, entries: Sequence[Entry]) -> tuple[str, ...]:
    """Those to make. A plan whose machines have names gets more only if the user says so."""
    named = {name for entry in entries for name in _named_in(entry)}
    new, findings = tuple(sorted(named - set(plan.problem.names), key=_natural)), reader.findings
    have = len([name for name in plan.problem.names if name])
    if new and have and not recipe.machines:
        findings.ask("machines", f"The table names {counted(len(new), 'machine')} that the plan lacks: {some_of(new)}.")
    elif have + len(new) > MAX_MACHINES:
        cause = f"A plan may have at most {MAX_MACHINES} machines, and these rows make {have + len(new):,}."
        findings.ask("filters", cause)
    if "machine" not in recipe.columns:
        _note_unread_machines(reader, plan)
    return new


def _named_in(entry: Entry) -> Iterable[str]:
    return (name for field in ("machine", "machines", "durations") for name in entry.values.get(field) or ())


def _natural(name: str) -> list[str]:
    return [part.zfill(24) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def _note_unread_machines(reader: ColumnReader, plan: Plan) -> None:
    if (column := possible_machine_column(reader.table)) is None or column in reader.recipe.columns.values():
        return
    cells = reader.table.column(column)
    machines = [cell_text(cell) for cell in dict.fromkeys(cells[index] for index in reader.kept) if cell != ""]
    if len(machines) > 1 and "machines" not in reader.recipe.columns:
        fate = "new jobs can run on any of the plan's" if plan.problem.is_cell else "all their rows go to this one"
        text = (
            f'"{reader.table.headers[column]}" names {len(machines):,} machines ({some_of(machines, 4)}), '
            f"and {fate}. A filter keeps one machine's rows, or the import can make a machine for each."
        )
        if plan.jobs or plan.problem.is_cell:  # it was settled when the plan was made
            reader.findings.notes.append(text)
        else:
            apart = {"columns": {**reader.recipe.columns, "machine": column}, "machines": True}
            options = Option("All on one machine"), Option("A machine for each", changes=apart)
            reader.findings.checks.append(Check(text, options, mild=True))


def with_new_machines(plan: Plan, names: Sequence[str], entries: Sequence[Entry], notes: list[str]) -> Plan:
    """A machine without a name becomes the one that most of its jobs are listed on, and keeps its figures."""
    if not names:
        return plan
    if not plan.problem.names[0]:
        votes = Counter(name for entry in entries if entry.values["id"] in plan.index_of for name in _named_in(entry))
        own = max(names, key=lambda name: (votes[name], machine_key(name) == machine_key(plan.name)))
        notes += [f"The plan's machine is taken to be {own}."] * bool(plan.jobs)
        plan, names = with_machine_renamed(plan, 0, own), [name for name in names if name != own]
    if not names:
        return plan
    if not plan.problem.is_cell:  # what it has so far is that one machine's work
        plan = plan.replace(jobs=[job.replace(machines=plan.problem.names) for job in plan.jobs])
    plan = with_machines_added(plan, names)
    made = names if plan.jobs else plan.problem.names
    notes.append(f"The plan gets {counted(len(made), 'machine')}, with guessed figures: {some_of(made)}.")
    return plan
