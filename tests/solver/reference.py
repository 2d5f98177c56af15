"""The model a second time, slowly and with none of the solver's code, to hold the solver against."""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats


class Run(NamedTuple):
    job: object
    resource: float
    setup: float
    start: float
    end: float
    age: float


def timetable(plan):
    machine, by_id = plan.machine, {job.id: job for job in plan.jobs}
    table = {(entry.source, entry.to): entry.time for entry in machine.changeovers}
    runs, time, age, mounted = [], 0, machine.age, machine.family
    for job in map(by_id.get, plan.schedule.sequence):
        resource, start = plan.schedule.resource.get(job.id, 0), max(time, job.release)
        changes = job.family and mounted and job.family != mounted
        setup = table.get((mounted, job.family), machine.changeover) if changes else 0
        time = start + setup + job.duration + machine.wear_rate * age - job.compression_rate * resource
        runs.append(Run(job, resource, setup, start, time, age))
        age, mounted = age + time - start, job.family or mounted
    return runs


def due(run):
    return math.inf if run.job.due is None else run.job.due


def late_cost(plan, run):
    return plan.costs.late if run.job.late_cost is None else run.job.late_cost


def operating_cost(plan):
    return sum(
        plan.costs.completion * run.job.weight * run.end
        + run.job.resource_cost * run.resource
        + late_cost(plan, run) * max(0, run.end - due(run))
        for run in timetable(plan)
    )


def failure_at_age(plan, runs, age):
    """The cost of the `full` recovery, and every job's end."""
    ends, machine = [run.end for run in runs], plan.machine
    hit = [index for index, run in enumerate(runs) if run.age <= age < run.age + run.end - run.start]
    if not hit:
        return 0, ends
    first = runs[hit[0]]
    at = first.start + age - first.age
    left = 1 - (at - first.start) / (first.end - first.start) if machine.resumes else 1
    time = repaired = at + machine.repair_base + machine.repair_growth * age
    cost = 0
    for k, run in list(enumerate(runs))[hit[0] :]:
        time += left * (run.setup + run.job.duration - run.job.most_saved) + machine.wear_rate * (time - repaired)
        ends[k], left = time, 1
        cost += run.job.resource_cost * (run.job.max_resource - run.resource)
        cost += late_cost(plan, run) * max(0, time - max(due(run), run.end))
        if k + 1 == len(runs) or time <= runs[k + 1].start:
            return cost + plan.costs.match_up * (max(time, run.end) - at), ends
    raise AssertionError


def distribution(law):
    if law.distribution == "exponential":
        return stats.expon(scale=law.mean)
    if law.distribution == "weibull":
        return stats.weibull_min(law.shape, scale=law.scale)
    return stats.lognorm(law.sigma, scale=math.exp(law.mu))


def replayed_risk(plan, points=4000):
    """E(g) and the chances of being on time, from breakdowns at evenly spread quantiles."""
    runs, law, age = timetable(plan), plan.breakdown, plan.machine.age
    if law.distribution == "empirical":
        ages = [time for time in law.times if time >= age]
    else:
        ages = distribution(law).isf(distribution(law).sf(age) * (np.arange(points) + 0.5) / points).tolist()
    costs, ends = zip(*(failure_at_age(plan, runs, age) for age in ages), strict=True)
    return np.mean(costs), (np.array(ends) <= [due(run) for run in runs]).mean(axis=0), max(costs)


def cheapest_cost(plan, first, at, repair_end, good_share):
    """The least cost over a linear program for each last job."""
    runs, best = timetable(plan), math.inf
    for last in range(first, len(runs)):
        part, size = runs[first : last + 1], last + 1 - first
        # The variables: each job's added resource, each job's lateness, and the match-up point.
        limits, bounds, worked, slope = [], [], 0, np.zeros(2 * size + 1)
        for k, run in enumerate(part):
            left, growth = 1 - good_share * (k == 0), 1 + plan.machine.wear_rate
            worked = growth * worked + left * (run.setup + run.job.duration - run.job.compression_rate * run.resource)
            slope = growth * slope
            slope[k] = -left * run.job.compression_rate
            if run.job.due is not None:
                limits.append(slope - np.eye(2 * size + 1)[size + k])
                bounds.append(max(run.job.due, run.end) - repair_end - worked)
        limits.append(slope - np.eye(2 * size + 1)[-1])
        bounds.append(-repair_end - worked)
        if last + 1 < len(runs):
            limits.append(slope)
            bounds.append(runs[last + 1].start - repair_end - worked)
        prices = [run.job.resource_cost for run in part] + [late_cost(plan, run) for run in part]
        ranges = [(0, run.job.max_resource - run.resource) for run in part] + [(0, None)] * size
        answer = optimize.linprog(
            [*prices, plan.costs.match_up], limits, bounds, bounds=[*ranges, (part[-1].end, None)]
        )
        if answer.success:
            best = min(best, answer.fun - plan.costs.match_up * at)
    return best
