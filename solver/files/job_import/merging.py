"""Putting a job list into a plan by id. A new plan is the same, with an empty plan to start from."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from solver.files.job_import.centres import named_in
from solver.files.job_import.fields import FIELDS, MOMENTS, Missing
from solver.files.job_import.rows import NO_TIME, JobList
from solver.files.job_import.updating import TypedValues, fate_of_the_missing, made_by_hand, same
from solver.files.job_import.working_hours import week_of, with_first_calendar
from solver.files.tables.recipe import Fault, Findings, Option, counted, some_of
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import Data, InputError
from solver.model.job import FIELDS_OF_THE_ORDER, Job
from solver.model.machine import Machine
from solver.model.order import Order
from solver.model.problem import MAX_JOBS
from solver.model.schedule import Schedule
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import due_date_order, runnable_ids, with_pins_in_place
from solver.plan.edits.centres import SUPPLIERS_SHIFTS, by_name_or_centre, with_centres
from solver.plan.edits.editing import with_jobs, with_typed, without_stranded_pins
from solver.plan.edits.machines import with_those_alike
from solver.plan.floor.news import News

_SPEED_UP = {"compression_rate", "max_resource", "resource_cost"}
_DEFAULTS = {name: field.get_default(call_default_factory=True) for name, field in Job.model_fields.items()}
_WITHOUT_THE_ORDERS = {name: _DEFAULTS[name] for name in FIELDS_OF_THE_ORDER}


@dataclass(frozen=True)
class Outcome:
    """`plan` is None while a question in `findings` is open. While a check is, it shows the proposed answer."""

    plan: Plan | None
    findings: Findings
    jobs: dict[int, Job]  # by row of the file, as they go into the plan
    orders: dict[str, Order]  # of those jobs, by id
    new: frozenset[str]
    changed: dict[str, tuple[str, ...]]  # by job, the fields that change in it or in its order
    missing: tuple[str, ...]  # the plan's jobs that the table lacks, or lists as closed
    fate: Missing = "keep"  # of those that it lacks
    #: What a start from now is to take from the table. Until then the finished jobs are still in `plan`.
    news: News = News()  # noqa: RUF009 (it cannot change)


def merged(plan: Plan, listed: JobList, *, by_hand: bool = False) -> Outcome:
    """Fields that the table lacks, or that the scheduler typed, stay as they are.

    A job that was made by hand is never missing, until a table has listed it. `by_hand` marks the new jobs as such.
    """
    said, original = listed.findings, plan
    findings = replace(
        said, notes=[*said.notes], faults=[*said.faults], questions=[*said.questions], checks=[*said.checks]
    )
    try:
        plan = plan if findings.questions else _with_shop(plan, listed, findings.notes)
    except InputError as error:
        findings.ask("nothing", f"{error}.")
    progress, typed = listed.progress, TypedValues(plan, listed.recipe)
    jobs, orders = _jobs(plan, listed, findings, typed) if len(listed.entries) <= MAX_JOBS else ({}, {})
    _settle_faults(findings, listed, len(jobs) + len(progress.closed))
    typed.ask(findings)

    by_id, before = {job.id: job for job in jobs.values()}, {order.id: order for order in plan.orders}
    of_orders = {name: _changed_fields(before[name], order) for name, order in orders.items() if name in before}
    changes = (
        (old.id, _changed_fields(old, by_id[old.id]) + of_orders.get(old.order, ()))
        for old in original.jobs
        if old.id in by_id
    )
    # An order whose row is bad is still in the export, so it is not finished.
    unlisted = [job for job in plan.ids if job not in listed.ids] if jobs or progress.closed else []
    absent = tuple(job for job in unlisted if job in progress.closed or not made_by_hand(plan, job))
    lacking, shares_jobs = set(absent) - progress.closed, bool(progress.closed) or len(unlisted) < len(plan.jobs)
    fate = listed.recipe.missing or fate_of_the_missing(plan, lacking, shares_jobs, findings)
    gone = progress.cancelled.intersection(absent) | (lacking if fate == "remove" else set())
    staying = lacking if fate != "finished" else set()
    started = {row.id for row in plan.started}
    finished = [job for job in absent if job not in staying and (job not in gone or job in started)]
    if own := sorted(set(unlisted).difference(absent), key=plan.index_of.__getitem__):
        findings.notes.append(f"Jobs added by hand stay, though the table lacks them: {some_of(own)}.")
    if any(job.setup is not None for job in jobs.values()) and any(each.changeovers for each in plan.machines):
        findings.notes.append("Where the plan's from-to table has a pair of families, it replaces the job's own setup.")
    _note_machines_without_rows(plan, listed, lacking, findings)
    new = frozenset(by_id.keys() - set(plan.ids))
    changed = {job: fields for job, fields in changes if fields}
    news = News(finished, progress.stages, progress.counted)
    outcome = Outcome(None, findings, jobs, orders, new, changed, absent, fate, news)
    if findings.questions:
        return outcome
    try:
        every = _all_jobs(plan, by_id, before | orders, set(gone).difference(finished), findings)
        result = _on_listed_machines(with_jobs(plan, every, orders=list((before | orders).values())), listed, plan)
    except InputError as error:
        findings.ask("nothing", f'Job "{error.job}": {error.cause}.' if error.job else f"{error}.")
        return outcome
    result = with_typed(result, dict.fromkeys(new, ("id",))) if by_hand else typed.settled(result, listed.ids)
    result = result if original.jobs else _in_a_first_sequence(result)
    return replace(outcome, plan=result if result.scrap == progress.scrap else result.replace(scrap=progress.scrap))


def _in_a_first_sequence(plan: Plan) -> Plan:
    """Routed orders go by their due times, since the order of an export's rows would make most of them late."""
    routing = plan.problem.routing
    if not routing.has_links or all(order.due is None for order in routing.orders):
        return plan
    machines = plan.schedule.machine if plan.schedule else {}
    return with_pins_in_place(plan.replace(schedule=due_date_order(plan).replace(machine=machines)))


def _with_shop(plan: Plan, listed: JobList, notes: list[str]) -> Plan:
    """With the calendar and the machines that the list needs."""
    recipe, rows = listed.recipe, [*(entry.values for entry in listed.entries), *listed.orders.values()]
    dates = [values[name] for values in rows for name in MOMENTS if isinstance(values.get(name), str)]
    own_hours = [bool(centre.shifts or centre.outside) for centre in recipe.centres.values()]
    own_hours += [station.outside for station in listed.new_stations.values()]
    if not plan.calendar and (dates or recipe.shifts or recipe.start or any(own_hours)):
        plan = with_first_calendar(plan, recipe, dates, notes)
    votes = Counter(name for entry in listed.entries if entry.values["id"] in plan.index_of for name in named_in(entry))
    larger = with_centres(plan, listed.new_stations, recipe.centres, recipe.setters, votes)
    if plan.jobs and larger.machines[0].name != plan.machines[0].name:
        notes.append(f"The plan's machine is taken to be {larger.machines[0].name}.")
    if len(larger.machines) > len(plan.machines):
        made = larger.problem.names[len(plan.machines) if plan.jobs else 0 :]
        notes.append(f"The plan gets {counted(len(made), 'machine')}, with guessed figures: {some_of(made)}.")
    return larger


def _settle_faults(findings: Findings, listed: JobList, jobs: int) -> None:
    """Skipping is no remedy where it would drop the list itself, rather than its rows without work."""
    findings.settle_faults(skip_bad := listed.recipe.skip_bad)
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
    if absent and len(plan.machines) > 1:
        named = {name for entry in listed.entries for name in entry.values.get("machine", ())}
        gone, jobs_of = set(absent), defaultdict(set)
        for job in plan.jobs:
            for name in job.machines or ():
                jobs_of[name].add(job.id)
        if emptied := [name for name, jobs in jobs_of.items() if name not in named and gone >= jobs]:
            findings.notes.append(
                f"The table lists none of the jobs of {some_of(sorted(emptied))}, so all count as missing."
            )


def _on_listed_machines(plan: Plan, listed: JobList, before: Plan) -> Plan:
    """A job that is new, or has to leave its machine, goes to the one that it is listed on."""
    machines, arriving = dict(zip(plan.problem.names, plan.machines, strict=True)), {}
    was_on = {job: lane.name for lane in before.lanes for job in lane.ids} if before.jobs else {}
    for _, values in listed.entries:
        job = plan.jobs[plan.index_of[values["id"]]] if values["id"] in plan.index_of else None
        if job and len(on := values.get("machine", ())) == 1 and on[0] in machines and machines[on[0]].runs(job):
            stays = was_on.get(job.id) in machines and machines[was_on[job.id]].runs(job)
            if not stays and (plan.schedule or job.machines != on):
                arriving[job.id] = on[0]
    if not arriving or len(machines) == 1:
        return plan
    old = plan.schedule or Schedule(sequence=plan.ids)
    staying = {
        j: m
        for j, m in was_on.items()
        if j in plan.index_of and m in machines and machines[m].runs(plan.jobs[plan.index_of[j]])
    }
    sequence = runnable_ids(plan.problem, sorted(old.sequence, key=lambda job: job in arriving and job in was_on))
    return with_pins_in_place(plan.replace(schedule=old.replace(sequence=sequence, machine=staying | arriving)))


def _jobs(
    plan: Plan, listed: JobList, findings: Findings, own_values: TypedValues
) -> tuple[dict[int, Job], dict[str, Order]]:
    jobs, orders, notes = {}, dict[str, Order](), defaultdict[str, list[str]](list)
    started, before = {row.id: row.machine for row in plan.started}, {each.id: each for each in plan.orders}
    machines, typed_for = by_name_or_centre(plan), defaultdict[str, set[str]](set)
    for job in plan.jobs:
        typed_for[job.order].update(plan.typed.get(job.id, ()))

    def updated(old: Job | Order | None, values: Mapping[str, Any], typed: set[str]) -> dict[str, Any]:
        fields = {field: _DEFAULTS[field] if value is None else value for field, value in values.items()}
        if "details" in fields:
            details = {**(old.details if old else {}), **fields["details"]}
            fields["details"] = {name: text for name, text in details.items() if text}
        if old is None:
            return fields
        differing = {field for field, value in fields.items() if not same(getattr(old, field), value)}
        if differing & typed:
            routing = plan.problem.routing
            of_order = isinstance(old, Order) and old.id in routing.index_of
            marked = [plan.ids[job] for job in routing.jobs_of[routing.index_of[old.id]]] if of_order else [old.id]
            typed = own_values.standing(old, marked, {field: fields[field] for field in sorted(differing & typed)})
        notes["What you typed is kept, though the table differs, for"] += [old.id] if differing & typed else []
        return dict(old) | {field: fields[field] for field in differing - typed}

    for row, values in listed.entries:
        old = plan.jobs[plan.index_of[values["id"]]] if values["id"] in plan.index_of else None
        values, typed = _placed(plan, values, old, machines), set(plan.typed.get(values["id"], ()))
        typed |= _SPEED_UP if typed & _SPEED_UP else set()  # the three mean something only together
        runs_on = {each.name for name in values.get("machines") or () for each in machines[name]}
        if old and old.id in started and runs_on and started[old.id] not in runs_on:
            notes["Jobs that have started stay on their machines:"].append(old.id)
            del values["machines"]
        order = values.get("order", old and old.order) if "order" not in typed or not old else old.order
        # A table without orders may update the jobs of one, and then speaks for it.
        of_order = {field: values.pop(field) for field in FIELDS_OF_THE_ORDER if order and field in values}
        fields = updated(old, values, typed) | (_WITHOUT_THE_ORDERS if order else {})
        keeps_speed_up = old and old.most_saved and fields["max_resource"] == old.max_resource
        if old and keeps_speed_up and old.most_saved >= fields["duration"]:
            fields["max_resource"] *= fields["duration"] / old.duration
            notes["The speed-up shrinks with the duration for"].append(old.id)
        try:
            if order and (order not in orders or of_order):
                alone = old and not old.order and Order(id=order, **{f: getattr(old, f) for f in FIELDS_OF_THE_ORDER})
                own = {"id": order, **listed.orders.get(order, {}), **of_order}
                kept = typed_for[order] | (typed & set(FIELDS_OF_THE_ORDER))
                orders[order] = Order.parse(updated(before.get(order) or alone or None, own, kept))
            jobs[row] = Job.parse(fields)
        except InputError as error:
            findings.faults.append(Fault(row, _header(listed.headers, str(error.place[0])), error.cause))
    findings.notes += [f"{text} {some_of(dict.fromkeys(ids))}." for text, ids in notes.items() if ids]
    return jobs, orders


def _placed(
    plan: Plan, listed: Mapping[str, Any], old: Job | None, machines: Mapping[str, list[Machine]]
) -> dict[str, Any]:
    """The fields of a job, from where its row is listed and from its days outside."""
    values = dict(listed)
    on, days = values.pop("machine", ()), values.pop("lead_days", None)
    there = [machine for name in on for machine in machines[name]]
    # A job that can already run where it is listed may have been widened, so it stays as it is.
    if on and not (old and there and all(machine.runs(old) for machine in there)):
        values["machines"] = values.get("machines") or tuple(dict.fromkeys([*with_those_alike(plan, on), *on]))
    if days:
        shifts = there[0].shifts or (plan.calendar and plan.calendar.shifts) if there else None
        day = week_of(shifts or SHIFT_PRESETS[SUPPLIERS_SHIFTS]).day
        values["duration"] = max(values["duration"], round(convert(days * day, "days", plan.time_unit), 9))
    own = values.get("durations") or {}
    values |= {"durations": {m.name: own[name] for name in own for m in machines[name]}} if own else {}
    # The time that is listed for a machine is that machine's, whatever its speed.
    timed = [m.name for m in there if m.name in on and (m.speed != 1 or (old and m.name in old.durations))]
    if timed and not own:
        others = old.durations if old and "durations" not in values else {}
        values["durations"] = {**others, **dict.fromkeys(timed, values["duration"])}
    return values


def _header(headers: dict[str, str], field: str) -> str:
    plain = {"max_resource": "shorten_by", "resource_cost": "shorten_cost", "duration": "run_time", "wait": "move"}
    plain["machines"] = "machine"
    return headers.get(field) or headers.get(plain.get(field, field)) or FIELDS.get(field, field)


def _changed_fields(old: Data, new: Data) -> tuple[str, ...]:
    return tuple(field for field in type(old).model_fields if getattr(old, field) != getattr(new, field))


def _all_jobs(
    plan: Plan, by_id: dict[str, Job], orders: Collection[str], gone: set[str], findings: Findings
) -> list[Job]:
    if started := gone & {row.id for row in plan.started}:
        findings.notes.append(f"Jobs that have started stay until you start from now: {some_of(sorted(started))}.")
    gone = gone - started
    jobs = list(({job.id: job for job in plan.jobs if job.id not in gone} | by_id).values())
    # A job that stood for a whole order becomes its first step, now that the order has others.
    jobs = [
        job.replace(order=job.id, **_WITHOUT_THE_ORDERS) if not job.order and job.id in orders else job for job in jobs
    ]
    if stranded := [job.id for job in jobs if (job.position or 0) > len(jobs)]:
        findings.notes.append(f"A pin past the end of the plan is dropped for {some_of(stranded)}.")
    return without_stranded_pins(jobs)
