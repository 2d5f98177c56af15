"""Putting a job list into a plan by id. A new plan is the same, with an empty plan to start from."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal

from solver.files.job_import.fields import FIELDS
from solver.files.job_import.machines import with_new_machines
from solver.files.job_import.rows import JobList
from solver.files.job_import.shop_settings import with_changeovers, with_first_calendar
from solver.files.job_import.work_times import NO_TIME
from solver.files.tables.recipe import Fault, Findings, Option, counted, some_of
from solver.model.calendar import parse_moment
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.problem import MAX_JOBS
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_pins_in_place
from solver.plan.edits.editing import with_jobs, with_typed, without_stranded_pins
from solver.plan.edits.machines import with_those_alike
from solver.model.schedule import Schedule

Missing = Literal["keep", "remove"]

_SPEED_UP = {"compression_rate", "max_resource", "resource_cost"}
_DEFAULTS = {name: field.get_default(call_default_factory=True) for name, field in Job.model_fields.items()}


@dataclass(frozen=True)
class Outcome:
    """`plan` is None while a question in `findings` is open."""

    plan: Plan | None
    findings: Findings
    jobs: dict[int, Job]  # by row of the file, as they go into the plan
    new: frozenset[str]
    changed: dict[str, tuple[str, ...]]  # by job, the fields
    missing: tuple[str, ...]
    made_calendar: bool = False


def merged(
    plan: Plan,
    listed: JobList,
    *,
    skip_bad: bool = False,
    missing: Missing = "keep",
    shifts: str | None = None,
    start: str | None = None,
    by_hand: bool = False,
) -> Outcome:
    """Fields that the table lacks, or that the scheduler typed, stay as they are.

    A job that was made by hand is never missing, until a table has listed it. `by_hand` marks the new jobs as such.
    `shifts` (the name of a preset) and `start` are for the calendar that dates need, if the plan has none.
    """
    findings = replace(
        listed.findings,
        notes=[*listed.findings.notes],
        faults=[*listed.findings.faults],
        questions=[*listed.findings.questions],
        checks=[*listed.findings.checks],
    )
    original = plan
    if not findings.questions:
        try:
            plan = with_new_machines(plan, listed.new_machines, listed.entries, findings.notes)
        except InputError as error:
            findings.ask("nothing", f"{error}.")
    jobs = _jobs(plan, listed, findings) if len(listed.entries) <= MAX_JOBS else {}
    findings.settle_faults(skip_bad)
    _weigh_faults(findings, listed, len(jobs), skip_bad)

    by_id = {job.id: job for job in jobs.values()}
    changed = {old.id: fields for old in original.jobs if (fields := _changed_fields(old, by_id.get(old.id, old)))}
    # An order whose row is bad is still in the export, so it is not finished.
    unlisted = [job for job in plan.ids if job not in listed.ids] if jobs else []
    absent = tuple(job for job in unlisted if not _made_by_hand(plan, job))
    if own := [job for job in unlisted if _made_by_hand(plan, job)]:
        findings.notes.append(f"Jobs added by hand stay, though the table lacks them: {some_of(own)}.")
    if any(job.setup is not None for job in jobs.values()) and any(each.changeovers for each in plan.machines):
        findings.notes.append("Where the plan's from-to table has a pair of families, it replaces the job's own setup.")
    _note_machines_without_rows(plan, listed, absent, findings)
    outcome = Outcome(None, findings, jobs, frozenset(by_id.keys() - set(plan.ids)), changed, absent)
    if findings.questions:
        return outcome
    try:
        ready = with_changeovers(plan, listed.changeovers, findings.notes)
        ready = with_first_calendar(ready, by_id.values(), findings.notes, shifts, start)
        result = with_jobs(ready, _all_jobs(plan, by_id, set(absent) if missing == "remove" else set(), findings))
        result = _on_listed_machines(result, listed, plan)
    except InputError as error:
        findings.ask("nothing", f'Job "{error.job}": {error.cause}.' if error.job else f"{error}.")
        return outcome
    result = with_typed(result, dict.fromkeys(outcome.new, ("id",))) if by_hand else _exported(result, listed.ids)
    return replace(outcome, plan=result, made_calendar=result.calendar is not None and plan.calendar is None)


def _weigh_faults(findings: Findings, listed: JobList, jobs: int, skip_bad: bool) -> None:
    """Skipping is no remedy where it would drop the list itself, rather than its rows without work."""
    unread = {fault.row for fault in findings.faults if fault.cause not in NO_TIME.values()}
    all_bad = bool(findings.faults) and len(findings.bad_rows) >= listed.rows_kept > 0
    most_bad = len(unread) >= max(4, listed.rows_kept / 2)
    rows = f"{len(findings.bad_rows):,} of {counted(listed.rows_kept, 'row')}"
    if (all_bad or most_bad) and not skip_bad:
        findings.questions = [question for question in findings.questions if question.setting != "skip_bad"]
        findings.ask("unreadable", f"{rows} cannot be read.")
    elif not jobs and not findings.questions:
        why = ", since every row was skipped as bad." if findings.faults else "."
        findings.ask("unreadable" if findings.faults else "nothing", f"No jobs were found{why}")
    elif most_bad:
        text = f"Most of the list is skipped as bad, {rows}. A column may be the wrong one."
        findings.check(text, Option("Skip them"), Option("", "--column FIELD=HEADER"))


def _note_machines_without_rows(plan: Plan, listed: JobList, absent: Collection[str], findings: Findings) -> None:
    """The table may be the export of one machine alone."""
    if absent and plan.problem.is_cell:
        named = {name for entry in listed.entries for name in entry.values.get("machine", ())}
        gone = set(absent)
        if emptied := [t.name for t in plan.timetables if t.ids and t.name not in named and gone >= set(t.ids)]:
            findings.notes.append(f"The table lists none of the jobs of {some_of(emptied)}, so all count as missing.")


def _on_listed_machines(plan: Plan, listed: JobList, before: Plan) -> Plan:
    """A job that is new, or has to leave its machine, goes to the end of the one that it is listed on."""
    if not plan.problem.is_cell:
        return plan
    was_on = {job: timetable.name for timetable in before.timetables for job in timetable.ids}
    arriving = {}
    for _, values in listed.entries:
        if (job := values["id"]) in plan.index_of and len(machines := values.get("machine", ())) == 1:
            runs_on = plan.jobs[plan.index_of[job]].runs_on
            if runs_on(machines[0]) and not (job in was_on and runs_on(was_on[job])):
                arriving[job] = machines[0]
    if not (plan.schedule or any(plan.jobs[plan.index_of[job]].machines != (m,) for job, m in arriving.items())):
        return plan
    old = plan.schedule or Schedule(sequence=plan.ids)
    staying = {job: name for job, name in was_on.items() if job in plan.index_of}
    staying = {job: name for job, name in staying.items() if plan.jobs[plan.index_of[job]].runs_on(name)}
    sequence = sorted(old.sequence, key=lambda job: job not in staying)
    return with_pins_in_place(plan.replace(schedule=old.replace(sequence=sequence, machine=staying | arriving)))


def _made_by_hand(plan: Plan, job: str) -> bool:
    return "id" in plan.typed.get(job, ())


def _exported(plan: Plan, ids: Collection[str]) -> Plan:
    """From now on these jobs are the export's, and are finished once it lacks them."""
    if not any(job in ids and _made_by_hand(plan, job) for job in plan.typed):
        return plan
    typed = {job: tuple(f for f in fields if f != "id" or job not in ids) for job, fields in plan.typed.items()}
    return plan.replace(typed={job: fields for job, fields in typed.items() if fields})


def _jobs(plan: Plan, listed: JobList, findings: Findings) -> dict[int, Job]:
    jobs, kept, scaled, under_way = {}, [], [], []
    started = {row.id: past.machine for past in plan.problem.pasts for row in past.started}
    for row, values in listed.entries:
        old = plan.jobs[plan.index_of[values["id"]]] if values["id"] in plan.index_of else None
        fields = {field: _DEFAULTS[field] if value is None else value for field, value in values.items()}
        if "details" in fields:
            details = {**(old.details if old else {}), **fields["details"]}
            fields["details"] = {name: text for name, text in details.items() if text}
        # A job that can already run where it is listed may have been widened, so it stays as it is.
        if (on := fields.pop("machine", ())) and not (old and all(map(old.runs_on, on))):
            fields["machines"] = fields.get("machines") or (with_those_alike(plan, on) or on)
        if old and old.id in started and started[old.id] not in (fields.get("machines") or [started[old.id]]):
            under_way.append(old.id)
            del fields["machines"]
        if old:
            typed = set(plan.typed.get(old.id, ()))
            typed |= _SPEED_UP if typed & _SPEED_UP else set()  # the three mean something only together
            differing = {field for field, value in fields.items() if not _same(getattr(old, field), value)}
            kept += [old.id] if differing & typed else []
            fields = dict(old) | {field: fields[field] for field in differing - typed}
            if old.most_saved >= fields["duration"] and not (differing - typed) & _SPEED_UP:
                fields["max_resource"] *= fields["duration"] / old.duration
                scaled.append(old.id)
        try:
            jobs[row] = Job.parse(fields)
        except InputError as error:
            field = str(error.place[0])
            findings.faults.append(Fault(row, _header(listed.headers, field), error.cause))
    if kept:
        findings.notes.append(f"What you typed is kept, though the table differs, for {some_of(kept)}.")
    if under_way:
        findings.notes.append(f"Jobs that have started stay on their machines: {some_of(under_way)}.")
    if scaled:
        findings.notes.append(f"The speed-up shrinks with the duration for {some_of(scaled)}.")
    return jobs


def _header(headers: dict[str, str], field: str) -> str:
    plain = {"max_resource": "shorten_by", "resource_cost": "shorten_cost", "duration": "run_time"}
    plain |= {"setup": "own_setup", "machines": "machine"}
    return headers.get(field) or headers.get(plain.get(field, field)) or FIELDS.get(field, field)


def _same(old: Any, new: Any) -> bool:
    return old == new or (_moment(old) is not None and _moment(old) == _moment(new))


def _moment(value: object) -> datetime | None:
    """A date and time, however it is spelt."""
    try:
        return parse_moment(value) if isinstance(value, str) and value[10:11] in ("T", " ") else None
    except InputError:
        return None


def _changed_fields(old: Job, new: Job) -> tuple[str, ...]:
    return tuple(field for field in Job.model_fields if getattr(old, field) != getattr(new, field))


def _all_jobs(plan: Plan, by_id: dict[str, Job], gone: set[str], findings: Findings) -> list[Job]:
    if started := gone & {row.id for row in plan.started}:
        findings.notes.append(f"Jobs that have started stay until you start from now: {some_of(sorted(started))}.")
    gone = gone - started
    jobs = list(({job.id: job for job in plan.jobs if job.id not in gone} | by_id).values())
    if stranded := [job.id for job in jobs if (job.position or 0) > len(jobs)]:
        findings.notes.append(f"A pin past the end of the plan is dropped for {some_of(stranded)}.")
    return without_stranded_pins(jobs)
