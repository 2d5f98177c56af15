"""The state that a floor report leaves a machine in: its age, family, running jobs, repair and service."""

from collections.abc import Sequence

from solver.model.data import InputError
from solver.model.failure import LEAST_CHANCE
from solver.model.machine import Machine
from solver.model.past import BegunService, ScheduledJob
from solver.plan.document import Plan
from solver.plan.floor.reports import FloorReport, repair_left


def age_after(plan: Plan, report: FloorReport) -> float:
    """The running time since the last repair or service, from the planned lengths of the work reported."""
    lane, facts = plan.lanes[report.machine], plan.timetable.shop.machines[report.machine]
    ran, now = {*report.done, *report.running}, float(lane.hours.worked(report.now))
    places = [place for place, job in enumerate(lane.ids) if job in ran]
    resets = [time for time in plan.timetable.shop.times[facts["stops"] : facts["times_end"]].tolist() if time <= now]
    resets += [float(lane.runs["free_worked"][place]) for place in places if lane.service[place]]
    renewals = [*(end for start, end in lane.services if start < report.now), lane.repair_end]
    resets += [
        float(lane.hours.worked(end)) for end in renewals if end is not None and not _is_unreported(plan, report, end)
    ]
    began = float(lane.hours.worked((plan.recorded[0].past if plan.recorded else plan.past).now))
    since, age = (max(resets), 0.0) if resets and max(resets) >= began else (began, plan.machines[report.machine].age)
    worked = 0.0
    for place in places:
        counted = min(lane.length[place], lane.runs["end_worked"][place] - since)
        worked += max(0.0, counted - report.running.get(lane.ids[place], 0.0))
    return age + float(min(worked, max(0.0, now - since)))


def _is_unreported(plan: Plan, report: FloorReport, service_end: float) -> bool:
    """Whether a service was planned for before now, though the floor has not got as far as the job ahead of it."""
    lane, done = plan.lanes[report.machine], set(report.done)
    place = next((k for k in range(len(lane)) if lane.service[k] and lane.service_span(k)[1] == service_end), None)
    return place is not None and not done.issuperset(lane.ids[:place])


def services_under_way(plan: Plan, reports: Sequence[FloorReport]) -> dict[str, BegunService]:
    """The services that have begun while the jobs after them have not, by those jobs or else by their machines."""
    found = {f"\0{each.machine}": each for each in plan.past.services}
    for report in reports:
        lane, done = plan.lanes[report.machine], set(report.done)
        place = next((place for place, job in enumerate(lane.ids) if job not in done), None)
        if place is not None and lane.service[place] and not report.running:
            start, end = lane.service_span(place)
            if start < report.now:
                found[lane.ids[place]] = BegunService(machine=lane.name, start=start, end=end)
    return found


def machine_now(plan: Plan, report: FloorReport) -> tuple[Machine, list[ScheduledJob], float | None]:
    """The machine with its age and family, the rows of its running jobs, and the end of its repair."""
    machine, lane, timetable = plan.machines[report.machine], plan.lanes[report.machine], plan.timetable
    done = set(report.done)
    ran = [job for job in lane.ids if job in done] + list(report.running)
    families = [machine.family, *(plan.jobs[plan.index_of[job]].family for job in ran)]
    age = 0.0 if machine.unlimited else age_after(plan, report) if report.age is None else report.age
    if machine.law and machine.law.survival(age) < LEAST_CHANCE:
        cause = "is more than its failure law allows; type a lower age, or fit a law that has no upper limit"
        raise InputError(cause, (f"{machine.name or 'machine'}'s age",))
    repairing = repair_left(plan, report.now, report.machine) if report.repair_left is None else report.repair_left
    repair_end = float(lane.hours.after(report.now, repairing)) if repairing > 0 else None
    rows = []
    for job, length in report.running.items():
        index, facts = plan.index_of[job], plan.jobs[plan.index_of[job]]
        resource, setup = float(timetable.resource[index]), 0.0
        share_saved = facts.compression_rate * resource / (facts.duration or 1)
        whole = timetable.shop.durations[index, report.machine] * (1 - share_saved)
        if timetable.machine[index] == report.machine and machine.crew:  # what is left of its setup needs a setter
            setup = min(length, max(0.0, float(timetable.setup[index] - timetable.length[index]) + length))
        work = max(length - machine.wear_rate * age, length / 2)  # a repair removes wear
        left = work / float(whole or work)
        start = repair_end or report.now
        rows.append(
            ScheduledJob(
                id=job,
                machine=machine.name,
                start=start,
                end=float(lane.hours.after(start, length)),
                length=length,
                setup_left=setup or None,
                resource=resource,
                age=age,
                left=left if machine.resumes else max(1.0, left),
            )
        )
    family = None if machine.unlimited else next(filter(None, reversed(families)), None)
    return machine.replace(age=age, family=family), rows, repair_end
