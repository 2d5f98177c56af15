"""Time tickets: a table of estimated and actual times, with one row or several for each job."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from solver.files.job_import.status import is_cancelled, state_under
from solver.files.job_import.vocabulary import VOCABULARY as JOB_LISTS
from solver.files.reading.durations import UNIT_NAMED
from solver.files.tables.cells import holds_lengths, is_bare
from solver.files.tables.columns import ColumnReader
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import PARTLY, Vocabulary, word_lists, words_of
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, Recipe, some_of
from solver.files.tables.sheet import cell_text
from solver.model.data import LARGEST
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named
from solver.plan.history.learning import Ticket

#: With each, the name that a scheduler sees.
FIELDS = {
    "job": "Job or order",
    "step": "Operation",
    "machine": "Machine",
    "estimated": "Estimated time",
    "actual": "Actual time",
    "estimated_setup": "Estimated setup",
    "actual_setup": "Actual setup",
    "status": "Status",
}
NEEDED = ("estimated", "actual")
TIMED = (*NEEDED, "estimated_setup", "actual_setup")

#: No shop takes so many times its estimates, or so many times less.
_ODD = 5

_WORDS = {kind: re.compile("|".join(words.split())) for kind, words in word_lists("time-tickets")["words"].items()}
_OF_A_JOB_LIST = {"id": "job", "operation": "step", "status": "status", "closed": "status"}
_OF_A_JOB_LIST |= {"machine": "machine", "centre": "machine", "supplier": "machine"}


class _TicketVocabulary(Vocabulary):
    def fields_of(self, header: str) -> dict[str, int]:
        words = words_of(header)
        kinds = {next((kind for kind in _WORDS if _WORDS[kind].fullmatch(word)), word) for word in words}
        side = next((side for side in NEEDED if side in kinds), None)
        if side and kinds <= {*_WORDS, *UNIT_NAMED}:
            return {side + "_setup" * ("setup" in kinds): int("total" not in words)}
        listed = JOB_LISTS.fields_of(header).items()
        found = {
            _OF_A_JOB_LIST[name]: rank + 100 * (name == "centre") for name, rank in listed if name in _OF_A_JOB_LIST
        }
        return found or ({"actual": PARTLY} if "time" in kinds and kinds <= {"time", *UNIT_NAMED} else {})


VOCABULARY = _TicketVocabulary({})


@dataclass(frozen=True)
class TicketRecipe(Recipe):
    """A type of its own, so that a plan remembers it apart from the recipes of other tables."""


class Tickets(NamedTuple):
    finished: list[Ticket]
    findings: Findings


@dataclass
class _Job:
    """A job's rows. An estimate that each of them repeats counts once, and their actual times add up."""

    rows: list[int] = field(default_factory=list)
    estimates: set[float] = field(default_factory=set)
    actual: dict[tuple[int, ...], float] = field(default_factory=dict)  # by the machines that a row names
    states: set[str] = field(default_factory=set)


def guess_recipe(table: Table, given: Mapping[str, int | None]) -> TicketRecipe:
    guess = ColumnGuess(table, VOCABULARY, given)
    for name in FIELDS:
        if name in NEEDED or name not in TIMED:
            guess.take(name, (lambda cells: holds_lengths(cells) or not cells) if name in TIMED else None)
    # Setups are added only to times that leave them out, and on both sides or on neither.
    is_whole = any("total" in words_of(table.header(guess.columns.get(name))) for name in NEEDED)
    for name in TIMED[2:] if all(map(guess.named, TIMED[2:])) and not is_whole else ():
        guess.take(name)
    return TicketRecipe(columns=guess.columns)


def read_tickets(table: Table, recipe: TicketRecipe, plan: Plan) -> Tickets:
    reader = ColumnReader(table, recipe, "hours", TIMED)
    findings, headers = reader.findings, ", ".join(table.quoted(table.used))
    for name in (*NEEDED, *["machine"] * (len(plan.machines) > 1)):
        if name not in recipe.columns:
            findings.ask("columns", f"Which column holds the {FIELDS[name].lower()}? There are {headers}.")
    timed = [name for name in TIMED if name in recipe.columns]
    # Plain numbers throughout need no unit, since only their ratios count.
    written_out = (cell for name in timed for cell in set(reader.cells(name)) if cell != "" and not is_bare(cell))
    if not all(map(reader.unit_is_assumed, timed)) or any(holds_lengths([cell]) for cell in written_out):
        reader.ask_unit(timed)
    jobs = {} if findings.questions else _jobs(reader, plan)
    findings.settle_faults(recipe.skip_bad)
    still_open = {key for key, job in jobs.items() if not job.states and _is_open(plan, *key[:2])}
    if 2 * len(still_open) > len(jobs):  # then the plan is behind the table, or uses its ids anew
        still_open.clear()
    finished, aside, unread = [], dict[int, str](), findings.bad_rows | reader.unclear
    for key, job in jobs.items():
        if unread.intersection(job.rows):
            continue
        estimated, actual = sum(job.estimates), sum(job.actual.values())
        if key in still_open or (job.states and "closed" not in job.states):
            aside |= dict.fromkeys(job.rows, "not finished")
        elif not (estimated and actual):
            aside |= dict.fromkeys(job.rows, f"without an {'actual time' if estimated else 'estimate'}")
        else:
            machines = max(job.actual, key=job.actual.__getitem__)
            finished.append(Ticket("-".join(filter(None, key[:2])), machines, estimated, actual))
    reader.set_aside(aside)
    if finished and not 1 / _ODD <= (usual := median(each.actual / each.estimated for each in finished)) <= _ODD:
        findings.check(f"The usual job took {usual:.3g} times its estimate. Are both columns read in the right unit?")
    if not (finished or findings.questions):
        lines = ["No row has a finished job of the plan's machines, with both of its times.", *findings.left_out()]
        findings.ask("nothing", "\n".join([*lines, *findings.notes]))
    return Tickets(finished, findings)


def _jobs(reader: ColumnReader, plan: Plan) -> dict[tuple[str, str, str], _Job]:
    """By id, operation and work centre. Without an id, each row is a job."""
    names = [name or "" for name in reader.texts("machine")]
    hosts = {name: _machines_called(plan, name, len(set(names))) for name in dict.fromkeys(names)}
    if unknown := [name for name, machines in hosts.items() if name and not machines]:
        reader.findings.notes.append(f"The plan has no machine or work centre called {some_of(unknown)}.")
    rows = zip(reader.row_numbers, names, strict=True)
    reader.set_aside({row: "of no machine of the plan" for row, name in rows if not hosts[name]})
    times = {name: reader.durations(name, "seconds") for name in TIMED}
    header, jobs = reader.header("status"), dict[tuple[str, str, str], _Job]()
    texts = zip(*map(reader.texts, ("job", "step", "machine")), reader.cells("status"), strict=True)
    for index, (row, (name, step, machine, status)) in enumerate(zip(reader.row_numbers, texts, strict=True)):
        own, machines = {each: times[each][index] or 0.0 for each in TIMED}, hosts[machine or ""]
        for each in (each for each, time in own.items() if not 0 <= time <= LARGEST):
            reader.fault(row, each, "is too large" if own[each] > 0 else "must not be negative")
        job = jobs.setdefault((name or f"row {row}", step or "", plan.machines[machines[0]].centre), _Job())
        job.rows.append(row)
        job.estimates.add(own["estimated"] + own["estimated_setup"])
        job.actual[machines] = job.actual.get(machines, 0.0) + own["actual"] + own["actual_setup"]
        if header and (state := state_under(header, status)) in ("open", "closed"):
            job.states.add("open" if is_cancelled(cell_text(status)) else state)
    return jobs


def _machines_called(plan: Plan, text: str, different: int) -> tuple[int, ...]:
    """A plan's only machine takes the rows of a table that names no more than one."""
    if (name := machine_named(plan, text)) is not None:
        return (plan.problem.names.index(name),)
    if len(plan.machines) == different == 1 and not (text and plan.machines[0].name):
        return (0,)
    centres = (machine_key(machine.work_centre) for machine in plan.machines)
    return tuple(index for index, centre in enumerate(centres) if centre and centre == machine_key(text))


def _is_open(plan: Plan, job: str, step: str) -> bool:
    return (f"{job}-{step}" if step else job) in plan.index_of
