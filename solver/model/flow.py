"""The order in which work flows through a shop's machines."""

import re
from collections import defaultdict

from solver.model.machine import Machine
from solver.model.problem import Problem


def group_of(machine: Machine) -> str:
    """Its work centre. Lathe 1 and Lathe 2 belong together even where none is named."""
    return machine.work_centre or re.sub(r"[\s#-]*\d+$", "", machine.name) or machine.name


def machines_in_flow(problem: Problem) -> tuple[int, ...]:
    """Group by group, as early or late as each comes in the routings. Those that no routing visits come last."""
    return problem.worked_out(_machines_in_flow)


def _machines_in_flow(problem: Problem) -> tuple[int, ...]:
    groups, called = defaultdict[str, list[int]](list), defaultdict[str, set[str]](set)
    for index, machine in enumerate(problem.machines):
        groups[group := group_of(machine)].append(index)
        for name in (machine.name, machine.centre):
            called[name].add(group)
    places = defaultdict[str, list[float]](list)
    for own in (each for each in problem.routing.jobs_of if len(each) > 1):
        jobs = [problem.jobs[job] for job in own]
        for rank, job in enumerate(jobs, 1):
            # By its number, a step keeps its place when those before it are finished and have left the plan.
            place = job.step / jobs[-1].step if jobs[0].step > 0 else rank / len(jobs)
            for group in {group for name in job.machines or () for group in called[name]}:
                places[group].append(place)
    in_turn = sorted(groups, key=lambda group: sum(places[group]) / len(places[group]) if places[group] else 2.0)
    return tuple(machine for group in in_turn for machine in groups[group])
