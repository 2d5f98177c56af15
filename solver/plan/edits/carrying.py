"""Putting a job at another place, with the steps of its routing that have to go along."""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush

from solver.engine.timetable import Lane, Timetable

Links = Mapping[int, Sequence[int]]


def sequence_with_job_at(timetable: Timetable, job: int, target: Lane, place: int) -> list[int]:
    """A sequence that can be run, with a job at this place among the target's other jobs.

    A step that the job follows is taken along only if it would otherwise wait, through any chain of machines and
    routings, for a job that now comes after this one. The same goes, the other way, for a step that follows the job.
    """
    routing, sequence = timetable.problem.routing, timetable.sequence.tolist()
    started = int(timetable.has_started.sum())
    past, others = sequence[:started], [each for each in sequence[started:] if each != job]
    if target.unlimited:
        return sequence
    machines = timetable.machine.tolist()
    machines[job] = target.machine
    earlier = _earlier(timetable, machines, others)
    lane = [each for each in target.jobs.tolist()[target.started :] if each != job]
    place -= target.started

    ahead = _reached(earlier, [*lane[:place][-1:], *routing.follows[job]])
    if ahead.isdisjoint(lane[place : place + 1]):
        pushed = routing.downstream(job) & ahead
        groups = ahead - pushed, {job}, pushed
    else:
        behind = _reached(_reversed(earlier), [lane[place], *routing.followers[job]])
        pulled = routing.upstream(job) & behind
        groups = set(others) - behind, pulled, {job}
    rank = {each: number for number, group in enumerate(groups) for each in group}
    possible = sorted(sequence[started:], key=lambda each: rank.get(each, len(groups)))
    # Only the machines' orders matter so far. Setters serve equal starts by the sequence, so that changes least.
    return past + _merged(_earlier(timetable, machines, possible), sequence[started:])


def carried_along(old: Timetable, new: Timetable, job: int) -> list[int]:
    """The steps before and after a job that its move has put past other work on their machines."""
    routing = new.problem.routing
    steps, found = routing.upstream(job) | routing.downstream(job), []
    for step in sorted(steps, key=new.start.__getitem__):
        lanes = [each.lanes[new.machine[step]].jobs.tolist() for each in (old, new)]
        before, after = (set(lane[: lane.index(step)]) for lane in lanes)
        passed = (before ^ after) - steps - {job}
        found += [step] if passed and not new.lanes[new.machine[step]].unlimited else []
    return found


def _earlier(timetable: Timetable, machines: Sequence[int], sequence: Sequence[int]) -> dict[int, list[int]]:
    """For each of these jobs, those of them that it waits for directly."""
    follows, unlimited = timetable.problem.routing.follows, [each.unlimited for each in timetable.problem.machines]
    last, links = dict[int, int](), dict[int, list[int]]()
    for job in sequence:  # each comes after those that it follows
        links[job] = own = [*filter(links.__contains__, follows[job])]
        if not unlimited[machine := machines[job]]:
            if machine in last:
                own.append(last[machine])
            last[machine] = job
    return links


def _reversed(links: Links) -> dict[int, list[int]]:
    turned: dict[int, list[int]] = {job: [] for job in links}
    for job, others in links.items():
        for other in others:
            turned[other].append(job)
    return turned


def _reached(links: Links, jobs: Iterable[int]) -> set[int]:
    """These jobs, and all that the links lead to from them."""
    found = {job for job in jobs if job in links}
    coming = list(found)
    while coming:
        for other in links[coming.pop()]:
            if other not in found:
                found.add(other)
                coming.append(other)
    return found


def _merged(earlier: Links, wanted: Sequence[int]) -> list[int]:
    """The jobs as near to this sequence as the links allow."""
    rank, later = {job: place for place, job in enumerate(wanted)}, _reversed(earlier)
    untimed = {job: len(others) for job, others in earlier.items()}
    ready, sequence = [place for place, job in enumerate(wanted) if not untimed[job]], []
    while ready:
        sequence.append(job := wanted[heappop(ready)])
        for other in later[job]:
            untimed[other] -= 1
            if not untimed[other]:
                heappush(ready, rank[other])
    return sequence
