"""The model a second time, slowly and with none of the solver's code, to hold the solver against.

It times and prices a schedule from the plan's start, and recovers from one breakdown. It does not know of stops
that make a machine new. `paper/reference.py` has the expected costs of one machine.
"""

import math
from typing import NamedTuple

from tests.solver.wall_clock import hours_of, overtime_of, setup_hours_of, slack, time_of


class Run(NamedTuple):
    job: object
    machine: object
    resource: float
    setup: float
    #: When the service before it begins and ends. Without one, both are when its buffer has passed.
    service: tuple
    start: float
    setup_end: float
    end: float
    length: float
    age: float


class Stop(NamedTuple):
    machine: str
    at: float
    repair: float


def order_of(plan, job):
    return next(order for order in plan.orders if order.id == job.order) if job.order else job


def jobs_of(plan, order):
    return [job for job in plan.jobs if (job.order or job.id) == order]


def followed_by(plan, job):
    """The jobs that this one follows."""

    def last_step(jobs):
        return [each for each in jobs if each.step == max(other.step for other in jobs)]

    own = last_step([each for each in jobs_of(plan, job.order or job.id) if each.step < job.step])
    return own + [each for order in job.after for each in last_step(jobs_of(plan, order))]


def on_the_clock(plan, time, is_due=False):
    return time_of(plan, time, is_due) if isinstance(time, str) else hours_of(plan).moment(time, ending=is_due)


def ready_at(plan, job, ends):
    given = [on_the_clock(plan, time) for time in (job.release, order_of(plan, job).release, job.pinned_at) if time]
    return max([0, *given, *(ends[each.id] + each.wait for each in followed_by(plan, job))])


def setup_of(machine, mounted, job):
    own = job.setup or 0
    if machine.unlimited or not (job.family and mounted):
        return own * machine.overrun
    least = own * machine.same_family_setup
    if job.family == mounted:
        return least * machine.overrun
    table = {(entry.source, entry.to): entry.time for entry in machine.changeovers}
    other = table.get((mounted, job.family), machine.changeover if job.setup is None else job.setup)
    return max(least, other) * machine.overrun


def work_of(machine, job, resource):
    """The time that a job takes on a new machine, after its setup."""
    duration = job.durations.get(machine.name, job.duration / machine.speed) * machine.overrun
    return duration * (1 - job.compression_rate * resource / job.duration) if resource else duration


def crew_of(machine):
    return None if machine.unlimited else machine.setters


class _Floor:
    """The machines and setters while jobs are timed one by one."""

    def __init__(self, plan, schedule):
        self.plan, self.schedule, self.runs = plan, schedule, {}
        by_id, by_name = {job.id: job for job in plan.jobs}, {machine.name: machine for machine in plan.machines}
        self.waiting = [by_id[job] for job in schedule.sequence]
        self.machine = {job: by_name[schedule.machine.get(job, plan.machines[0].name)] for job in by_id}
        self.free = dict.fromkeys(by_name, 0.0)
        self.age = {name: machine.age for name, machine in by_name.items()}
        self.mounted = {name: machine.family for name, machine in by_name.items()}
        self.setters = {crew.name: [0.0] * crew.size for crew in plan.crews}

    def next_up(self):
        """The jobs whose predecessors, on the machine and in the routing, are all timed."""
        taken = set()
        for job in self.waiting:
            machine = self.machine[job.id]
            if machine.name not in taken and all(each.id in self.runs for each in followed_by(self.plan, job)):
                yield job
            if not machine.unlimited:
                taken.add(machine.name)

    def tried(self, job, resource, buffer, serviced, earliest=0.0, left=1.0, setup=None):
        """The run of a job if it were timed next. Of one that was interrupted, `setup` is what is left of that."""
        plan, machine = self.plan, self.machine[job.id]
        hours, whole_setup = hours_of(plan, machine), setup_of(machine, self.mounted[machine.name], job)
        setup = whole_setup if setup is None else setup
        rested = hours.after(self.free[machine.name], buffer)
        free = hours.after(rested, machine.service.duration if serviced else 0)
        age = 0 if serviced or machine.unlimited else self.age[machine.name]
        fresh = left * (whole_setup + work_of(machine, job, resource))
        length = fresh + machine.wear_rate * age if fresh else 0
        start = max(free, earliest, ready_at(plan, job, {name: run.end for name, run in self.runs.items()}))
        if setup and crew_of(machine):
            shared = setup_hours_of(plan, machine)
            start = shared.first(max(start, min(self.setters[machine.setters])))
            setup_end = shared.after(start, setup)
        else:
            start = hours.first(start) if length else start
            setup_end = hours.after(start, setup)
        end = hours.after(setup_end, length - setup)
        return Run(job, machine, resource, setup, (rested, free), start, setup_end, end, length, age)

    def take(self, run):
        machine = run.machine
        self.runs[run.job.id] = run
        self.waiting.remove(run.job)
        if not machine.unlimited:
            self.free[machine.name], self.age[machine.name] = run.end, run.age + run.length
            self.mounted[machine.name] = run.job.family or self.mounted[machine.name]
        if run.setup and crew_of(machine):
            members = self.setters[machine.setters]
            members[members.index(min(members))] = run.setup_end

    def time_all(self, run_of):
        while self.waiting:
            runs = [run_of(job) for job in self.next_up()]
            earliest = min(run.start for run in runs)
            self.take(next(run for run in runs if run.start <= earliest + slack(earliest)))
        return self.runs


def timetable(plan, schedule=None):
    """Each job's run, by its id."""
    schedule = schedule or plan.schedule
    floor = _Floor(plan, schedule)

    def run_of(job):
        choices = schedule.resource.get(job.id, 0), schedule.buffer.get(job.id, 0), job.id in schedule.services
        return floor.tried(job, *choices)

    return floor.time_all(run_of)


def order_ends(plan, ends):
    found = {}
    for job in plan.jobs:
        name = job.order or job.id
        found[name] = max(found.get(name, -math.inf), ends[job.id] + job.wait)
    return found


def is_late(plan, order, end):
    due = math.inf if order.due is None else on_the_clock(plan, order.due, is_due=True)
    return end > due + slack(due)


def _cost_of_ends(plan, runs, ends):
    """Lateness, penalties and machine time."""
    total, orders = 0, {job.order or job.id: order_of(plan, job) for job in plan.jobs}
    for name, end in order_ends(plan, ends).items():
        if is_late(plan, order := orders[name], end):
            rate = plan.costs.late if order.late_cost is None else order.late_cost
            total += rate * hours_of(plan).between(on_the_clock(plan, order.due, is_due=True), end)
            total += plan.costs.late_penalty if order.late_penalty is None else order.late_penalty
    for machine in plan.machines:
        last = max((ends[name] for name, run in runs.items() if run.machine.name == machine.name), default=0)
        total += machine.time_cost * hours_of(plan, machine).between(0, last)
    return total


def _overtime(plan, run):
    extra = overtime_of(plan, run.machine)
    setting_up = extra & setup_hours_of(plan, run.machine) if extra.spans else extra
    working = setting_up.between(run.start, run.setup_end) + extra.between(run.setup_end, run.end)
    return working + extra.between(*run.service)


def operating_cost(plan, schedule=None):
    schedule = schedule or plan.schedule
    runs = timetable(plan, schedule)
    ends = {name: run.end for name, run in runs.items()}
    weights = {job.order or job.id: order_of(plan, job).weight for job in plan.jobs}
    total = sum(weights[name] * hours_of(plan).between(0, end) for name, end in order_ends(plan, ends).items())
    total *= plan.costs.completion
    for name, run in runs.items():
        total += run.job.resource_cost * run.resource + plan.costs.overtime * _overtime(plan, run)
        total += run.machine.service.cost if name in schedule.services else 0
    return total + _cost_of_ends(plan, runs, ends)


def recovered(plan, stop, full):
    """Each job's run, and the recovery cost, after a machine has failed under a job."""
    schedule, planned = plan.schedule, timetable(plan)
    floor, hit = _Floor(plan, schedule), {}
    begun = sorted((run for run in planned.values() if run.start <= stop.at), key=lambda run: (run.start, run.end))
    (broken,) = (run for run in begun if run.machine.name == stop.machine and stop.at < run.end)
    for run in begun:
        if run is not broken:
            floor.take(run)
    hours, shared = hours_of(plan, broken.machine), setup_hours_of(plan, broken.machine)
    done = shared.between(broken.start, min(stop.at, broken.setup_end))
    done += hours.between(broken.setup_end, max(stop.at, broken.setup_end))
    good = done / broken.length if broken.machine.resumes else 0
    floor.free[stop.machine], floor.age[stop.machine] = hours.after(stop.at, stop.repair), 0
    floor.setters = {crew: [max(stop.at, time) for time in members] for crew, members in floor.setters.items()}

    def run_of(job):
        was, serviced = planned[job.id], job.id in schedule.services
        resource = job.max_resource if full else was.resource
        if was is broken:
            hit[job.id] = stop.at
            return floor.tried(job, resource, 0, False, left=1 - good, setup=max(0, was.setup - good * was.length))
        run = floor.tried(job, resource, 0, serviced, earliest=was.start)
        if run.start <= was.start + slack(was.start):
            hit.pop(job.id, None)
            return was._replace(age=run.age, service=max(was.service, run.service))
        hit[job.id] = was.start
        if run.service[1] > was.start + slack(was.start):  # the machine is behind throughout the service too
            hit[job.id] = min(was.start, floor.free[was.machine.name])
        return run._replace(service=max(was.service, run.service))

    runs = floor.time_all(run_of)
    before, after = ({name: max(run.end, each[name].end) for name, run in planned.items()} for each in (planned, runs))
    cost = _cost_of_ends(plan, runs, after) - _cost_of_ends(plan, planned, before)
    cost += sum(run.job.resource_cost * (run.resource - planned[name].resource) for name, run in runs.items())
    until_the_stop = broken._replace(setup_end=min(stop.at, broken.setup_end), end=stop.at)
    overtime = sum(_overtime(plan, run) for run in (until_the_stop, *runs.values()))
    cost += plan.costs.overtime * (overtime - sum(_overtime(plan, run) for run in planned.values()))
    for machine in (machine for machine in plan.machines if not machine.unlimited):
        paid_until = 0
        for since, until in sorted((hit[name], after[name]) for name in hit if runs[name].machine.name == machine.name):
            cost += plan.costs.match_up * max(0, hours_of(plan).between(max(since, paid_until), until))
            paid_until = max(paid_until, until)
    return runs, cost
