"""Undoing the moves that a search has made for nothing. It takes any of equal schedules, and the floor does not."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from solver.engine.building import Choices
from solver.engine.moves import moved_jobs
from solver.engine.timetable import Timetable
from solver.plan.edits.carrying import sequence_with_job_at

#: Each move that is tried without costs a few passes, so a schedule with more than these is taken as it is.
_MOST_MOVES_UNDONE = 10
#: The jobs that all tries together may list again, which takes about a second.
_MOST_WORK = 60_000


def without_needless_moves(
    baseline: Timetable,
    timetable: Timetable,
    if_as_good: Callable[[Choices], Timetable | None],
    uncounted: Collection[str] = (),
) -> Timetable:
    """With each of a few moved jobs back where it was, if `if_as_good` then gives a timetable."""
    problem, moved = timetable.problem, moved_jobs(baseline, timetable, uncounted)
    if len(moved) > _MOST_MOVES_UNDONE:
        return timetable
    pins, untried, tries = _places_of_pins(timetable), _with_neighbours(baseline, moved), _MOST_WORK // len(timetable)
    while untried and tries > 0:
        if timetable.has_started[job := untried.pop()] or problem.ids[job] in uncounted:
            continue
        for choices in _ways_back(baseline, timetable, job, moved):
            back, tries = if_as_good(choices), tries - 1
            fewer = moved_jobs(baseline, back, uncounted) if back and _places_of_pins(back) == pins else moved
            if back and len(fewer) < len(moved):
                timetable, moved, untried = back, fewer, _with_neighbours(baseline, fewer)
                break
    return timetable


def _ways_back(baseline: Timetable, timetable: Timetable, job: int, moved: set[str]) -> Iterator[Choices]:
    """The job at its old place, and then also with the next moved one there gone to the place that it leaves."""
    problem, choices = timetable.problem, Choices.of(timetable)
    was, lane = baseline.lanes[baseline.machine[job]], timetable.lanes[baseline.machine[job]]
    ahead = set(was.ids[: was.ids.index(problem.ids[job])]) - moved
    others = [each for each in lane.ids if each != problem.ids[job]]
    place = max([lane.started, *(place for place, each in enumerate(others, 1) if each in ahead)])
    stays = choices.machine[job] == lane.machine
    choices.serviced[job] &= stays
    choices.machine[job] = lane.machine
    sequence = list(sequence_with_job_at(timetable, job, lane, place))
    yield choices._replace(sequence=np.array(sequence, np.int32))
    behind = next((problem.index_of[each] for each in others[place:] if each in moved), None)
    if stays and behind is not None and not problem.routing.has_links:
        sequence.remove(behind)
        sequence.insert(choices.sequence.tolist().index(job), behind)
        yield choices._replace(sequence=np.array(sequence, np.int32))


def _with_neighbours(baseline: Timetable, moved: set[str]) -> list[int]:
    """These jobs and the one that was before each. Of two that have changed places, either may count as moved."""
    pairs = (
        lane.jobs[max(0, k - 1) : k + 1] for lane in baseline.lanes for k, job in enumerate(lane.ids) if job in moved
    )
    return sorted({int(job) for pair in pairs for job in pair})


def _places_of_pins(timetable: Timetable) -> dict[int, tuple[int, int]]:
    """By pinned job, its machine and its place there."""
    jobs = timetable.problem.jobs
    placed = ((job, lane.machine, place) for lane in timetable.lanes for place, job in enumerate(lane.jobs.tolist()))
    return {job: (machine, place) for job, machine, place in placed if jobs[job].position}
