"""The order in which work flows through a shop's machines."""

from collections import Counter, defaultdict
from itertools import pairwise, product

from solver.model.machine import Machine
from solver.model.problem import Problem


def group_of(machine: Machine) -> str:
    """Its work centre. Lathe 1 and Lathe 2 belong together even where none is named."""
    return machine.work_centre or machine.name.rstrip("0123456789").rstrip(" #-") or machine.name


def machines_in_flow(problem: Problem) -> tuple[int, ...]:
    """Group by group, as early or late as each comes in the routings. Those that no routing visits come last."""
    return problem.worked_out(_machines_in_flow)


def _machines_in_flow(problem: Problem) -> tuple[int, ...]:
    groups, called = defaultdict[str, list[int]](list), defaultdict[str, set[str]](set)
    for index, machine in enumerate(problem.machines):
        groups[group := group_of(machine)].append(index)
        for name in (machine.name, machine.centre):
            called[name].add(group)
    places, handed = defaultdict[str, list[float]](list), Counter[tuple[str, str]]()
    for own in (each for each in problem.routing.jobs_of if len(each) > 1):
        jobs = [problem.jobs[job] for job in own]
        visited = [{group for name in job.machines or () for group in called[name]} for job in jobs]
        for rank, (job, there) in enumerate(zip(jobs, visited, strict=True), 1):
            # By its number, a step keeps its place when those before it are finished and have left the plan.
            for group in there:
                places[group].append(job.step / jobs[-1].step if jobs[0].step > 0 else rank / len(jobs))
        handed.update(pair for earlier, later in pairwise(visited) for pair in product(earlier, later))
    waiting = sorted(groups, key=lambda group: sum(places[group]) / len(places[group]) if places[group] else 2.0)
    feeders = {group: set[str]() for group in groups}
    for (source, target), count in handed.items():
        if count > handed[target, source]:
            feeders[target].add(source)
    machines: list[int] = []
    while waiting:  # of the groups that none of the others feeds, the one that comes earliest
        group = next((each for each in waiting if feeders[each].isdisjoint(waiting)), waiting[0])
        waiting.remove(group)
        machines += groups[group]
    return tuple(machines)
