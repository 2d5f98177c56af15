"""Writing down what a start from now clears from a plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.model.history import BreakdownRecord, History, JobRecord, OrderRecord, Period
from solver.plan.document import Plan
from solver.plan.floor.reports import FloorReport
from solver.plan.history.reopening import without_records
from solver.plan.history.stamps import seconds_of, stamp_of, time_of


def history_after(plan: Plan, reports: Sequence[FloorReport], known: Plan) -> History:
    """With a period for these reports. `plan` may hold an import, and `known` is then the plan before it."""
    history = _without_those_listed_again(plan, known)
    known = known if bool(known.clock) == bool(plan.clock) else plan
    writer = _Writer(plan, known, reports[0].now)
    since, now = stamp_of(plan.problem, writer.since), stamp_of(plan.problem, writer.now)
    done = {job: report for report in reports for job in report.done}
    in_sequence = (plan.ids[job] for job in plan.timetable.sequence.tolist())
    jobs = {job: writer.finished(job, done[job]) for job in in_sequence if job in done}
    running = {job: writer.begun(job, each.machine, left) for each in reports for job, left in each.running.items()}
    dated = plan.clock is not None
    earlier = history.entered if history.entries_dated == dated else {}
    entered = {
        order.id: earlier.get(order.id, since if order.id in known.problem.routing.index_of else now)
        for order in plan.problem.routing.orders
    }
    period = Period(
        dated=dated,
        start=since,
        end=now,
        jobs=tuple(jobs[job] for job in done),
        orders=tuple(_finished_orders(plan, jobs, entered)),
        breakdowns=tuple(breakdown_records(known)),
    )
    under_way = [each for job, each in (writer.earlier | running).items() if job in plan.index_of and job not in jobs]
    for record in period.orders:
        del entered[record.order.id]
    periods = (*history.periods, period) if period else history.periods
    return history.replace(periods=periods, under_way=under_way, entered=entered, entries_dated=dated)


def _without_those_listed_again(plan: Plan, known: Plan) -> History:
    """A job that an export brings back was not finished after all. A plain id that was reported may be used anew."""
    new = {job.id: job for job in plan.jobs if job.id not in known.index_of}
    again = [
        record
        for record in (plan.history.jobs if new else ())
        if (job := new.get(record.job.id)) and (job.name, job.order) == (record.job.name, record.job.order)
        if not record.finish_reported or (job.order and job.order in known.problem.routing.index_of)
    ]
    return without_records(plan.history, again) if again else plan.history


class _Writer:
    """Times that nobody has reported are those of the timetable in force, but none later than now.

    A job that was reported to take longer than planned holds up those behind it, so it is given them in sequence.
    """

    def __init__(self, plan: Plan, known: Plan, now: float) -> None:
        self.plan, self.known, self.now = plan, known, now
        self.since = (known.recorded[0].past if known.recorded else known.past).now
        self.earlier = {record.job.id: record for record in plan.history.under_way}
        first = known.recorded[0].baseline(known.problem) if known.recorded else None
        #: The timetable that the floor had is the first of these that has the job.
        self.given = [each for each in (known.reference if known.issued else None, first) if each is not None]
        self.first_starts = {
            record.job: float(record.baseline(known.problem).start[known.index_of[record.job]])
            for record in reversed(known.recorded)
            if record.job and record.job in known.index_of
        }
        self.scrap = {loss.job: loss.pieces for loss in plan.scrap}
        #: When the finished jobs that ended later than planned were handed over, and when they freed their machines.
        self.handed_late, self.freed_late = dict[str, float](), dict[int, float]()

    def _in_force(self, job: str) -> tuple[Timetable, int]:
        plan = self.known if job in self.known.index_of else self.plan
        return plan.timetable, plan.index_of[job]

    def _stamp(self, time: float) -> float:
        return stamp_of(self.plan.problem, time)

    def _start(self, job: str, machine: int, ran: float) -> float:
        """As planned, unless it must have started sooner to have run for so long by now."""
        (timetable, index), hours = self._in_force(job), self.plan.problem.machine_hours[machine]
        start, latest = self.first_starts.get(job, float(timetable.start[index])), float(hours.worked(self.now)) - ran
        held = max([self.freed_late.get(machine, start), *self._handed_late(job)])
        if held > start and job not in self.first_starts:
            start = float(hours.moment(hours.worked(held)))
        if start <= self.now and hours.worked(start) <= latest + slack(latest):
            return start
        return min(self.now, max(self.since, float(hours.moment(latest))))

    def _handed_late(self, job: str) -> list[float]:
        earlier = (self.plan.ids[each] for each in self.plan.problem.routing.follows[self.plan.index_of[job]])
        return [self.handed_late[each] for each in earlier if each in self.handed_late]

    def begun(self, job: str, machine: int, left: float) -> JobRecord:
        """The record of a job as far as it has got. It keeps what was planned when it was first found running."""
        problem, (timetable, index) = self.plan.problem, self._in_force(job)
        if record := self.earlier.get(job):
            length = max(0.0, record.planned_length - seconds_of(problem, left))
            return record.replace(end=self._stamp(self.now), length=length, machine=problem.names[machine])
        planned = next((each for each in self.given if each.has(job)), timetable)
        length, routing, jobs = float(planned.length[index]), timetable.problem.routing, timetable.problem.jobs
        start = self._start(job, machine, ran := max(0.0, length - left))
        ends = (float(timetable.end[each]) + jobs[each].wait for each in routing.follows[index])
        handed_over = min(start, max([self.since, *ends, *self._handed_late(job)]))
        released = min(start, float(timetable.shop.jobs["release"][index]))
        has_dates = self.plan.jobs[self.plan.index_of[job]]
        return JobRecord(
            job=jobs[index].replace(due=has_dates.due, release=has_dates.release, pinned_at=None, position=None),
            time_unit=problem.time_unit,
            machine=problem.names[machine],
            outside=problem.machines[machine].unlimited,
            planned_start=self._stamp(float(planned.start[index])),
            planned_end=self._stamp(float(planned.end[index])),
            planned_length=seconds_of(problem, length),
            estimate=seconds_of(problem, _estimate(timetable, index, problem.names[machine])),
            setup=seconds_of(problem, float(planned.setup[index])),
            handed_over=self._stamp(handed_over),
            released=self._stamp(released) if released > handed_over else None,
            start=self._stamp(start),
            end=self._stamp(self.now),
            length=seconds_of(problem, ran),
        )

    def finished(self, job: str, report: FloorReport) -> JobRecord:
        (timetable, index), problem = self._in_force(job), self.plan.problem
        record, end, took = self.begun(job, report.machine, 0.0), float(timetable.end[index]), report.took.get(job)
        hours = problem.machine_hours[report.machine]
        if job in self.earlier:
            if took is not None and job not in self.first_starts:
                end = max(self.since, float(hours.after(time_of(problem, record.start), took)))
        else:
            length = float(timetable.length[index]) if took is None else took
            start = self._start(job, report.machine, length)
            if took is not None or start > timetable.start[index]:
                record = record.replace(start=self._stamp(start))
                end = end if job in self.first_starts else float(hours.after(start, length))
        if min(end, self.now) > timetable.end[index]:
            self.handed_late[job] = min(end, self.now) + record.job.wait
            if not record.outside:
                self.freed_late[report.machine] = min(end, self.now)
        return record.replace(
            handed_over=min(record.handed_over, record.start),
            end=max(record.start, self._stamp(min(end, self.now))),
            length=record.planned_length if took is None else seconds_of(problem, took),
            finish_reported=job not in report.assumed,
            length_reported=took is not None,
            scrap=self.scrap.get(job, 0.0),
        )


def _estimate(timetable: Timetable, job: int, machine: str) -> float:
    """What the whole job was to take on the machine that ran it, without that machine's overrun."""
    problem, facts = timetable.problem, timetable.problem.jobs[job]
    on = problem.names.index(machine) if machine in problem.names else int(timetable.machine[job])
    on = on if np.isfinite(timetable.shop.durations[job, on]) else int(timetable.machine[job])
    share_saved = facts.compression_rate * timetable.resource[job] / (facts.duration or 1)
    work = timetable.shop.durations[job, on] * (1 - share_saved) + timetable.placements["setup"][job]
    wear = timetable.shop.machines["wear_rate"][on] * timetable.age[job]
    return float(work + wear) / problem.machines[on].overrun


def _finished_orders(plan: Plan, jobs: Mapping[str, JobRecord], entered: Mapping[str, float]) -> list[OrderRecord]:
    problem, routing, found = plan.problem, plan.problem.routing, []
    promised = {promise.order: promise.date for promise in plan.history.promises}
    for order, own, due in zip(routing.orders, routing.jobs_of, plan.timetable.shop.orders["due"], strict=True):
        if all(plan.ids[job] in jobs for job in own):
            record = OrderRecord(
                order=order.replace(),
                time_unit=plan.time_unit,
                due=stamp_of(problem, due) if order.due is not None else None,
                entered=entered[order.id],
                promised=promised.get(order.id),
                end=max(jobs[plan.ids[job]].end + seconds_of(problem, plan.jobs[job].wait) for job in own),
                shortfall=float(sum(loss.pieces for loss in plan.scrap if loss.order == order.id)),
            )
            found.append(record)
    return found


def breakdown_records(plan: Plan) -> list[BreakdownRecord]:
    """Of those that have been recorded since the last start from now."""
    problem, routing, found = plan.problem, plan.problem.routing, []
    timetables = [*(record.baseline(problem) for record in plan.recorded), plan.timetable]
    for record, before, after in zip(plan.recorded, timetables, timetables[1:], strict=False):
        lane = before.lanes[problem.machine_index(record.machine)]
        place, age = min(lane.place_at(record.at), len(lane) - 1), problem.machines[lane.machine].age
        if len(lane):
            age = float(lane.age[place]) + min(float(lane.length[place]), lane.running_time(place, record.at))
        later = np.flatnonzero((before.machine >= 0) & (after.machine >= 0) & (after.end > before.end + 1e-6))
        found.append(
            BreakdownRecord(
                machine=record.machine,
                at=stamp_of(problem, record.at),
                repair_end=stamp_of(problem, record.repair_end),
                repair=seconds_of(problem, max(0, lane.hours.worked(record.repair_end) - lane.hours.worked(record.at))),
                age=seconds_of(problem, age),
                job=record.job,
                recovery=record.recovery,
                cost=float(sum(record.parts)),
                delayed=tuple(dict.fromkeys(routing.orders[routing.order_of[job]].id for job in later.tolist())),
            )
        )
    return found
