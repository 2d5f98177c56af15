"""The risk of one machine a second time, slowly and with none of the solver's code, to hold the solver against.

It knows no calendar, so a machine's own hours and planned stops are tested against replays instead.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from tests.solver.reference import setup_of


class Run(NamedTuple):
    job: object
    duration: float  # on this machine
    rate: float
    resource: float
    service: float
    setup: float
    start: float
    end: float
    age: float
    left: float = 1.0


def speeds_of(machine, job):
    duration = job.durations.get(machine.name, job.duration / machine.speed)
    return duration, job.compression_rate * duration / job.duration


def timetable(plan, machine=None):
    machine, by_id, schedule = machine or plan.machines[0], {job.id: job for job in plan.jobs}, plan.schedule
    runs, time, age, mounted = [], 0, machine.age, machine.family
    for job in (by_id[job] for job in schedule.sequence if schedule.machine.get(job, machine.name) == machine.name):
        service = machine.service.duration if job.id in schedule.services else 0
        start, age = max(time + schedule.buffer.get(job.id, 0) + service, job.release), 0 if service else age
        resource, setup, (duration, rate) = (
            schedule.resource.get(job.id, 0),
            setup_of(machine, mounted, job),
            speeds_of(machine, job),
        )
        time = start + setup + duration + machine.wear_rate * age - rate * resource
        runs.append(Run(job, duration, rate, resource, service, setup, start, time, age))
        age, mounted = age + time - start, job.family or mounted
    return runs


def due(run):
    return math.inf if run.job.due is None else run.job.due


def late_cost(plan, run):
    return plan.costs.late if run.job.late_cost is None else run.job.late_cost


def penalty(plan, run):
    return plan.costs.late_penalty if run.job.late_penalty is None else run.job.late_penalty


def is_late(run, end):
    return end > due(run) + 1e-9 * max(1, abs(due(run)))


def recovered(plan, machine, runs, first, at, repair, full):
    """The runs after a failure during one of them, the cost without time off plan, and the match-up point."""
    runs, time, age, cost = list(runs), at + repair, 0, 0
    hit = runs[first]
    kept = (at - hit.start) / (hit.end - hit.start) if machine.resumes else 0
    runs[first] = hit._replace(left=hit.left * (1 - kept), service=0)
    for k in range(first, len(runs)):
        run = runs[k]
        resource = run.job.max_resource if full else run.resource
        start, age = max(time + run.service, run.job.release), 0 if run.service else age
        time = start + run.left * (run.setup + run.duration - run.rate * resource) + machine.wear_rate * age
        runs[k], age = run._replace(start=start, end=time, resource=resource), age + time - start
        cost += run.job.resource_cost * (resource - run.resource)
        cost += late_cost(plan, run) * max(0, time - max(due(run), run.end))
        cost += penalty(plan, run) * (is_late(run, time) and not is_late(run, run.end))
        if k + 1 == len(runs):
            return runs, cost + machine.time_cost * max(0, time - run.end), max(time, run.end)
        if time <= runs[k + 1].start - runs[k + 1].service + 1e-9 * max(1, time):
            return runs, cost, max(time, run.end)
    raise AssertionError


def failure_at_age(plan, runs, age, since=0):
    """The cost of the `full` recovery, and every job's end, for a failure between row `since` and the next service."""
    machine, until = plan.machines[0], next((k for k in range(since + 1, len(runs)) if runs[k].service), len(runs))
    for k, run in list(enumerate(runs))[since:until]:
        if run.age <= age < run.age + run.end - run.start:
            at, repair = run.start + age - run.age, machine.repair_base + machine.repair_growth * age
            after, cost, matched = recovered(plan, machine, runs, k, at, repair, full=True)
            return cost + plan.costs.match_up * (matched - at), [each.end for each in after]
    return None, [run.end for run in runs]


def distribution(law):
    if law.distribution == "exponential":
        return stats.expon(scale=law.mean)
    if law.distribution == "weibull":
        return stats.weibull_min(law.shape, scale=law.scale)
    return stats.lognorm(law.sigma, scale=math.exp(law.mu))


def ages_at(law, age, chances):
    """Ages at failure, given the present age, that are outlasted with these chances."""
    if law.distribution == "empirical":
        times = np.array([time for time in law.times if time >= age])
        return times[(chances * len(times)).astype(int)].tolist()
    return distribution(law).isf(distribution(law).sf(age) * chances).tolist()


def replayed_risk(plan, points=4200):
    """E(g), the chances of being on time and the dearest recovery, from breakdowns at evenly spread quantiles."""
    runs, lasting, total, dearest = timetable(plan), 1.0, 0.0, 0.0
    as_planned = np.array([not is_late(run, run.end) for run in runs], dtype=float)
    on_time = as_planned.copy()
    for since in (k for k, run in enumerate(runs) if k == 0 or run.service):
        ages = ages_at(plan.machines[0].breakdown, runs[since].age, (np.arange(points) + 0.5) / points)
        failures = [each for each in (failure_at_age(plan, runs, age, since) for age in ages) if each[0] is not None]
        for cost, ends in failures:
            total, dearest = total + lasting * cost / points, max(dearest, cost)
            on_time += lasting / points * ([not is_late(*pair) for pair in zip(runs, ends, strict=True)] - as_planned)
        lasting *= 1 - len(failures) / points
    return total, on_time, dearest


def replays(plan, full, count, rng):
    """The cost and the jobs' ends in each replay with every failure."""
    machine, planned = plan.machines[0], timetable(plan)
    firsts = ages_at(machine.breakdown, planned[0].age, rng.random(count))
    fresh = iter(ages_at(machine.breakdown, 0, rng.random(count * 100)))
    found = [_replay(plan, planned, full, fails_at, fresh, rng) for fails_at in firsts]
    return np.array([cost for cost, _ in found]), np.array([ends for _, ends in found])


def _replay(plan, planned, full, fails_at, fresh, rng):
    machine, spread = plan.machines[0], plan.machines[0].repair_spread
    time, age, hit, cost, paid_until, ends = 0, planned[0].age, False, 0, 0, []
    for k, run in enumerate(planned):
        hit = hit and time > run.start - run.service + 1e-9 * max(1, time)
        if k and run.service:
            age, fails_at = 0, next(fresh)
        time = max(time + run.service, run.job.release, run.start if plan.schedule.buffer.get(run.job.id) else 0)
        off_from, left, resource = run.start, 1, run.job.max_resource if hit and full else run.resource
        length = run.setup + run.duration - run.rate * resource + machine.wear_rate * age
        while fails_at < age + length:
            time, left = time + fails_at - age, left * (1 - (fails_at - age) / length * machine.resumes)
            off_from, hit, resource = off_from if hit else time, True, run.job.max_resource if full else resource
            time += (machine.repair_base + machine.repair_growth * fails_at) * rng.lognormal(-(spread**2) / 2, spread)
            age, fails_at, length = 0, next(fresh), left * (run.setup + run.duration - run.rate * resource)
        time, age = time + length, age + length
        if hit:
            cost += plan.costs.match_up * max(0, max(time, run.end) - max(off_from, paid_until))
            paid_until = max(paid_until, time, run.end)
        cost += run.job.resource_cost * (resource - run.resource)
        cost += late_cost(plan, run) * (max(0, time - due(run)) - max(0, run.end - due(run)))
        cost += penalty(plan, run) * (is_late(run, time) - is_late(run, run.end))
        ends.append(time)
    return cost + machine.time_cost * (time - planned[-1].end), ends


def cheapest_cost(plan, first, at, repair_end, good_share):
    """The least cost over a linear program for each last job. It leaves out penalties."""
    runs, machine, best = timetable(plan), plan.machines[0], math.inf
    for last in range(first, len(runs)):
        part, size = runs[first : last + 1], last + 1 - first
        # The variables: each job's added resource, each job's lateness, and the match-up point.
        # A time is a row of their factors, with a constant at the end.
        unit, limits = np.eye(2 * size + 2), []
        time, age = repair_end * unit[-1], 0 * unit[-1]
        for k, run in enumerate(part):
            service = run.service * (k > 0)
            left, age = 1 - good_share * (k == 0), age * (not service)
            fresh = (run.setup + run.duration - run.rate * run.resource) * unit[-1] - run.rate * unit[k]
            length = left * fresh + machine.wear_rate * age
            time, age = time + service * unit[-1] + length, age + length
            if run.job.due is not None:
                limits.append(time - unit[size + k] - max(run.job.due, run.end) * unit[-1])
        limits.append(time - unit[-2])
        if last + 1 < len(runs):
            limits.append(time - (runs[last + 1].start - runs[last + 1].service) * unit[-1])
        time_cost = machine.time_cost * (last + 1 == len(runs))
        prices = [run.job.resource_cost for run in part] + [late_cost(plan, run) for run in part]
        ranges = [(0, run.job.max_resource - run.resource) for run in part] + [(0, None)] * size
        limits = np.array(limits)
        answer = optimize.linprog(
            [*prices, plan.costs.match_up + time_cost],
            limits[:, :-1],
            -limits[:, -1],
            bounds=[*ranges, (part[-1].end, None)],
        )
        if answer.success:
            best = min(best, answer.fun - plan.costs.match_up * at - time_cost * part[-1].end)
    return best
