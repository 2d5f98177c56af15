"""From what is said about single jobs to a report for each machine. Only what is not said is guessed."""

from collections.abc import Collection, Mapping
from typing import Literal, NamedTuple

from solver.model.data import FrozenDict, InputError
from solver.plan.document import Plan
from solver.plan.floor.reports import FloorReport, as_planned, time_left

#: `begun` has some of its pieces made, and `running` only a status that says so. `waiting` is not running.
#: `untouched` has no pieces made, which says the same of a machine's job, but nothing of a supplier's.
Stage = Literal["running", "begun", "waiting", "untouched"]


class News(NamedTuple):
    """What an export says about the floor. A job that it does not call finished is still to do."""

    finished: Collection[str] = ()
    stages: Mapping[str, Stage] = FrozenDict()
    #: The jobs whose pieces are counted, so that their duration in the plan is what is left of them.
    counted: Collection[str] = ()


def reports_from(plan: Plan, now: float, news: News) -> list[FloorReport]:
    """For each machine of a plan that holds the export's jobs."""
    done = set(news.finished)
    running = _said_to_run(plan, news, done)
    placed = {job for jobs in running for job in jobs}
    reports = []
    for lane, jobs in zip(plan.lanes, running, strict=True):
        if lane.unlimited or not jobs:
            jobs += [job for job in _likely_running(plan, now, lane.machine, news, done) if job not in placed]
        left = {job: left_of(plan, job, now, lane.machine, news) for job in jobs}
        finished = [job for job in lane.ids if job in done]
        reports.append(FloorReport(now, finished, {j: time for j, time in left.items() if time}, machine=lane.machine))
    return reports


def left_of(plan: Plan, job: str, now: float, machine: int, news: News) -> float:
    """The time that a running job has left: by its pieces where they are counted, and otherwise by the plan."""
    planned = time_left(plan, job, now, machine)
    if job not in news.counted or plan.machines[machine].unlimited:
        return planned
    index = plan.index_of[job]
    facts = plan.jobs[index]
    saved = facts.compression_rate * float(plan.timetable.resource[index]) / (facts.duration or 1)
    pieces = float(plan.timetable.shop.durations[index, machine]) * (1 - saved)
    is_set_up = news.stages.get(job) == "begun"
    return pieces if is_set_up else max(pieces, min(planned, pieces + float(plan.timetable.setup[index])))


def _can_start(plan: Plan, job: str, done: Collection[str]) -> bool:
    return all(plan.ids[each] in done for each in plan.problem.routing.follows[plan.index_of[job]])


def _said_to_run(plan: Plan, news: News, done: Collection[str]) -> list[list[str]]:
    """By machine. A status may be that of the whole order, so without pieces it counts only for the next step.

    A job whose machine is taken goes to a free one that can run it, or else waits with what is left of it.
    """
    timetable, running = plan.timetable, [list[str]() for _ in plan.machines]
    said = [
        job
        for job, stage in news.stages.items()
        if job in plan.index_of and job not in done
        if stage == "begun" or (stage == "running" and _can_start(plan, job, done))
    ]
    said.sort(key=lambda job: (news.stages[job] != "begun", timetable.start[plan.index_of[job]]))
    displaced, started = list[str](), {row.id for row in plan.started}
    for job in said:
        lane = timetable.lane_of(job)
        (running[lane.machine] if lane.unlimited or not running[lane.machine] else displaced).append(job)
    for job in displaced:
        facts, centre = plan.jobs[plan.index_of[job]], plan.machines[timetable.lane_of(job).machine].centre
        alike = (k for k, each in enumerate(plan.machines) if each.centre == centre and each.runs(facts))
        if (free := next((k for k in alike if not running[k]), None)) is not None and job not in started:
            running[free].append(job)
    return running


def under_way(plan: Plan, machine: int, done: Collection[str]) -> list[str]:
    """The jobs that the plan knows to have started on a machine, and that are not done."""
    lane = plan.lanes[machine]
    started = [job for job in lane.ids[: lane.started] if job not in done]
    return started if lane.unlimited else started[-1:]


def _likely_running(plan: Plan, now: float, machine: int, news: News, done: Collection[str]) -> list[str]:
    """Those that are under way, and those planned to run now if all that they wait for is done."""
    planned, started = as_planned(plan, now, machine), under_way(plan, machine, done)
    due = [job for job in planned.running if job not in done and _can_start(plan, job, done)]
    if plan.machines[machine].unlimited:
        return list(dict.fromkeys([*started, *(job for job in due if news.stages.get(job) != "waiting")]))
    interrupted = {record.job for record in plan.recorded}
    likely = started if started or not all(job in done for job in planned.done) else due
    return [job for job in likely if job in interrupted or job not in news.stages]


def reports_as_told(
    plan: Plan, now: float, done: Mapping[str, float | None], left: Mapping[str, float]
) -> list[FloorReport]:
    """For each machine, where all else went as planned. `done` has the time that a job took, if that is known.

    The steps before a job that is done or running are done. What has to wait for a running job has not begun.
    """
    routing, timetable = plan.problem.routing, plan.timetable
    for flag, jobs in (("done", done), ("left", left)):
        if unknown := [job for job in jobs if job not in plan.index_of]:
            raise InputError(f'"{unknown[0]:.60}" is not among the jobs', (flag,))
    held, busy = set(left), set[int]()
    for index in timetable.sequence.tolist():
        job, machine = plan.ids[index], int(timetable.machine[index])
        if job not in done and (machine in busy or any(plan.ids[each] in held for each in routing.follows[index])):
            held.add(job)
        if job in left and not plan.machines[machine].unlimited:
            busy.add(machine)
    earlier = {plan.ids[each] for job in (*done, *left) for each in routing.upstream(plan.index_of[job])} - set(left)
    reports = []
    for lane in plan.lanes:
        planned = as_planned(plan, now, lane.machine)
        finished = {*(job for job in planned.done if job not in held), *earlier, *done}
        running = {job: left[job] for job in lane.ids if job in left}
        if lane.unlimited or not running:
            running |= {job: time for job, time in planned.running.items() if job not in finished and job not in held}
        own = [job for job in lane.ids if job in finished]
        took = {job: time for job in own if (time := done.get(job)) is not None}
        reports.append(FloorReport(now, own, running, None, None, lane.machine, set(own) - set(done), took))
    return reports
