"""What each machine has done by now, and what it would have done if all had gone to plan. Times are on the clock."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from solver.engine.hours import slack
from solver.model.data import LARGEST, FrozenDict, InputError
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import when


class FloorReport(NamedTuple):
    """What one machine has done."""

    now: float
    done: Collection[str]
    #: By job, the working time that it has left. Only an unlimited machine can be running several.
    running: Mapping[str, float] = FrozenDict()
    age: float | None = None  # by default it follows from the work done
    repair_left: float | None = None  # by default, what is left of the last recorded repair
    machine: int = 0
    #: Those of the jobs done of which nobody has said so.
    assumed: Collection[str] = ()
    #: By job that is done, the working time that it really took, with its setup.
    took: Mapping[str, float] = FrozenDict()


def as_planned(plan: Plan, now: float, machine: int = 0) -> FloorReport:
    """The report that the floor would give if all had gone to plan."""
    lane, done, running = plan.lanes[machine], list[str](), dict[str, float]()
    for place, job in enumerate(lane.ids):
        has_begun = lane.start[place] < now or place < lane.started
        if lane.end[place] <= now + slack(now) and (lane.length[place] or has_begun):
            done.append(job)
        elif has_begun and (lane.unlimited or not running):
            running[job] = time_left(plan, job, now, machine)
    return FloorReport(now, tuple(done), running, machine=machine, assumed=frozenset(done))


def time_left(plan: Plan, job: str, now: float, machine: int = 0) -> float:
    """Of a job that a machine is running. If it was not planned to run there now, nothing is known of its progress."""
    lane = plan.lanes[machine]
    if job not in lane.ids:
        return float(plan.timetable.shop.durations[plan.index_of[job], machine])
    place = lane.ids.index(job)
    is_running = lane.start[place] < now < lane.end[place]
    return float(lane.length[place]) - (lane.running_time(place, now) if is_running else 0.0)


def repair_left(plan: Plan, now: float, machine: int = 0) -> float:
    lane = plan.lanes[machine]
    return max(0.0, float(lane.hours.worked(lane.repair_end or 0.0) - lane.hours.worked(now)))


def for_every_machine(plan: Plan, reports: FloorReport | Sequence[FloorReport]) -> list[FloorReport]:
    """Beside the plan's machines. One without a report has kept to plan. Raises InputError for what cannot be so."""
    given = {report.machine: report for report in ([reports] if isinstance(reports, FloorReport) else reports)}
    now = next(iter(given.values())).now
    told = {job for report in given.values() for job in (*report.done, *report.running)}
    every = [
        given.get(machine) or _without(as_planned(plan, now, machine), told) for machine in range(len(plan.machines))
    ]
    _check(plan, every)
    return every


def _without(report: FloorReport, jobs: set[str]) -> FloorReport:
    running = {job: left for job, left in report.running.items() if job not in jobs}
    return report._replace(done=[job for job in report.done if job not in jobs], running=running)


def _check(plan: Plan, reports: Sequence[FloorReport]) -> None:
    done, running = {job for report in reports for job in report.done}, set[str]()
    for job in (*done, *(job for report in reports for job in report.running)):
        if job not in plan.index_of:
            raise InputError(f'"{job}" is not among the jobs', ("done",))
    for report in reports:
        machine = plan.machines[report.machine]
        whose = f"{machine.name}, " * (len(plan.machines) > 1)
        if not plan.now - slack(plan.now) <= report.now <= LARGEST:
            raise InputError(f"cannot be before {when(plan, plan.now)}, which the plan has already reached", ("now",))
        if not 0 <= (report.repair_left or 0) <= LARGEST:
            raise InputError("cannot be negative", (f"{whose}repair left",))
        if len(report.running) > 1 and not machine.unlimited:
            raise InputError(f"{machine.name or 'the machine'} runs one job at a time", ("running",))
        for job, left in report.running.items():
            if job in done:
                raise InputError(f'"{job}" cannot be both done and running', ("running",))
            if job in running:
                raise InputError(f'"{job}" cannot run on two machines', ("running",))
            if not machine.runs(plan.jobs[plan.index_of[job]]):
                raise InputError(f'{machine.name} cannot run "{job}"', ("running",))
            if not 0 < left <= LARGEST:
                raise InputError("must be more than 0; tick the job as done if nothing is left", (f"{whose}time left",))
            running.add(job)
