"""Recovering from an actual breakdown: the pass, from that moment on, with no job starting sooner than planned."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, Outset, outset_after, runs_to_keep, timed
from solver.engine.cost import CostParts
from solver.engine.hours import slack
from solver.engine.shop import NONE, setup_time
from solver.engine.tabulating import shop_of
from solver.engine.timetable import Timetable, overtime_run
from solver.model.data import LARGEST, InputError
from solver.model.past import BegunService, Past
from solver.model.problem import Problem


class Breakdown(NamedTuple):
    """A stop of a machine, with everything settled that the user left open. Times are on the clock."""

    machine: int
    at: float
    repair_end: float
    job: int  # the running job or, in a gap, the next one
    running: bool
    good_share: float  # of the running job's work
    #: Of the running job's whole quantity, if they were counted. Then `good_share` only describes the outcome.
    good_pieces: float | None = None
    #: The machine's working time that the repair takes, if that was given rather than its end.
    repair: float | None = None

    def in_hours_of(self, problem: Problem) -> "Breakdown":
        """With other hours, a repair of a given length ends at another time."""
        if self.repair is None:
            return self
        return self._replace(repair_end=float(problem.machine_hours[self.machine].after(self.at, self.repair)))


@dataclass(frozen=True, eq=False)
class Recovery:
    baseline: Timetable
    #: With the breakdown in its past.
    adjusted: Timetable
    breakdown: Breakdown
    #: When the last machine is back on plan, and whether each is so before its work runs out.
    match_up_at: float
    matched: bool
    parts: CostParts

    @property
    def cost(self) -> float:
        return sum(self.parts)


def breakdown_at(
    timetable: Timetable, machine: int, at: float, repair: float | None = None, good_share: float | None = None
) -> Breakdown:
    """The breakdown at a time before the machine's work ends. Unless set, its rules give the repair and share."""
    if good_share is not None and not 0 <= good_share < 1:
        raise InputError("must be at least 0% and less than 100%", ("work still good",))
    lane, facts = timetable.lanes[machine], timetable.problem.machines[machine]
    place = lane.place_at(at)
    running = bool(lane.start[place] <= at + slack(at))
    ran = min(lane.running_time(place, at), float(lane.length[place])) if running else 0.0
    if repair is None:
        age = lane.age[place] + ran
        if lane.service[place] and at + slack(at) < lane.service_span(place)[0]:
            age = timetable.runs["age_after"][lane.placements["before"][place]]
        repair = facts.repair_base + facts.repair_growth * float(age)
    if not repair >= 0:
        raise InputError(f"must be a time of 0 or more, not {repair:g}", ("repair time",))
    if at + repair > LARGEST:
        raise InputError(f"is too long: the repair must end by {LARGEST:g}", ("repair time",))
    if good_share is None or not running:
        good_share = min(ran / float(lane.length[place]), 1 - 1e-12) if facts.resumes and ran > 0 else 0.0
    stop = Breakdown(machine, at, at, int(lane.jobs[place]), running, float(good_share), repair=float(repair))
    return stop.in_hours_of(timetable.problem)


def with_good_pieces(timetable: Timetable, breakdown: Breakdown, pieces: float) -> Breakdown:
    """With a count in place of the share. A finished setup is kept, and the other pieces are run."""
    problem, place = timetable.problem, ("good pieces",)
    job, quantity = problem.ids[breakdown.job], quantity_of(problem, breakdown.job)
    if not breakdown.running:
        raise InputError("no job is running then", place)
    if quantity is None:
        raise InputError(f'job "{job:.60}" has no quantity; give it one, or give a share instead', place)
    if not 0 <= pieces < quantity:
        raise InputError(f'must be at least 0 and less than the {quantity:.12g} of job "{job:.60}"', place)
    counted, spot = breakdown._replace(good_pieces=pieces), timetable.placements[breakdown.job]
    left, setup, _ = _remainder(timetable, counted)
    run = spot["duration"] - spot["rate"] * timetable.resource[breakdown.job]
    share = left * (setup + run) / max(spot["left"] * (spot["setup"] + run), 1e-300)
    return counted._replace(good_share=min(max(0.0, 1 - float(share)), 1 - 1e-12))


def quantity_of(problem: Problem, job: int) -> float | None:
    """A job's own, or else its order's."""
    return problem.jobs[job].quantity or problem.order_of(problem.ids[job]).quantity


def setup_is_kept(baseline: Timetable, breakdown: Breakdown) -> bool:
    """Whether the running job had finished its setup, and need not do it again."""
    lane = baseline.lanes[breakdown.machine]
    ran = lane.running_time(lane.ids.index(baseline.problem.ids[breakdown.job]), breakdown.at)
    finished = ran + slack(breakdown.at) >= baseline.setup[breakdown.job]
    if breakdown.good_pieces is None:
        return bool(breakdown.running and finished and breakdown.good_share)
    return bool(finished or breakdown.good_pieces)


def _remainder(baseline: Timetable, breakdown: Breakdown) -> tuple[float, float, float]:
    """The share of the interrupted job that is left, the setup that this is a share of, and the setup still to do."""
    spot, share = baseline.placements[breakdown.job], breakdown.good_share
    if breakdown.good_pieces is None:
        good = share * baseline.length[breakdown.job]
        to_do = spot["setup_part"] - good
        return spot["left"] * (1 - share), spot["setup"], to_do * (to_do > slack(breakdown.at))
    left = 1 - breakdown.good_pieces / (quantity_of(baseline.problem, breakdown.job) or np.inf)
    setup = 0.0 if setup_is_kept(baseline, breakdown) else spot["setup"]
    return left, setup, setup * left


def advanced(timetable: Timetable, now: float, running: int = NONE) -> tuple[Past, Choices]:
    """The past of a shop that has kept to a timetable until now, and what is left of its choices.

    A job that is said to be `running` has started even if that was only now. Its service no longer stands before it.
    """
    jobs, past, choices = timetable.sequence, timetable.past, Choices.of(timetable)
    begun = timetable.has_started | (timetable.start < now - slack(now)) | (timetable.end <= now + slack(now))
    begun[running] |= running != NONE
    services = list(past.services)
    for lane in timetable.lanes:
        waiting = np.flatnonzero(~begun[lane.jobs] | (lane.jobs == running))
        for place in waiting[: 2 if running in lane.jobs else 1].tolist():
            job, (service_start, service_end) = lane.jobs[place], lane.service_span(place)
            gone_by = lane.hours.worked(now) - lane.hours.worked(lane.buffer_span(place)[0])
            choices.buffer[job] = max(0.0, lane.buffer[place] - max(0.0, gone_by))
            if lane.service[place] and service_start < now + slack(now) * (1 if running == job else -1):
                services.append(BegunService(machine=lane.name, start=service_start, end=service_end))
                choices.serviced[job] = False
    rows = [*timetable.stored(jobs[begun[jobs]])]
    if running != NONE:
        at = jobs[begun[jobs]].tolist().index(running)
        rows[at] = rows[at].replace(service=0.0, buffer=0.0, free=None)
    return past.replace(now=max(now, past.now), started=rows, services=services), choices


class Aftermath:
    """The shop as a breakdown leaves it, from which any number of recoveries can be timed.

    `problem` may have more hours than the baseline's. The interrupted job may go on at another machine, its `host`.
    """

    def __init__(
        self, baseline: Timetable, breakdown: Breakdown, problem: Problem | None = None, host: int = NONE
    ) -> None:
        self.baseline, self.problem = baseline, problem or baseline.problem
        self.breakdown = stop = breakdown.in_hours_of(self.problem)
        self.interrupted = stop.job if stop.running else NONE
        past, self.choices = advanced(baseline, stop.at, self.interrupted)
        name, job = self.problem.names[stop.machine], self.problem.ids[stop.job]
        others = [row for row in past.started if row.id != job or not stop.running]
        repairs = {**past.repairs, name: max(stop.repair_end, past.repairs.get(name, 0.0))}
        #: Without the interrupted job, as if that had not started.
        self.unstarted = outset_after(self.problem, past.replace(started=others, repairs=repairs))
        stopped = self.unstarted.runs[len(self.problem.jobs) + stop.machine]
        stopped["hit"], stopped["off_from"], stopped["off_until"] = True, *[self.problem.hours.worked(stop.at)] * 2
        self.planned = runs_to_keep(baseline, self.problem)
        self.outset = self._with_interrupted(stop.machine if host == NONE else host) if stop.running else self.unstarted

    def _with_interrupted(self, host: int) -> Outset:
        job, stop, shop = self.interrupted, self.breakdown, shop_of(self.problem)
        placements, baseline = self.unstarted.placements.copy(), self.baseline
        spot, (left, setup, to_do) = placements[job], _remainder(self.baseline, stop)
        if host != stop.machine:  # it needs a whole new setup there
            running = [each for each in self.unstarted.started.tolist() if placements["machine"][each] == host]
            families = [placements["family"][len(shop.jobs) + host], *shop.jobs["family"][running]]
            mounted = next((each for each in reversed(families) if each != NONE), NONE)
            to_do = setup_time(shop, shop.machines[host], mounted, shop.jobs[job])
            setup = to_do / left
        spot["machine"], spot["resource"] = host, self.baseline.resource[job]
        spot["started"] = spot["interrupted"] = True
        spot["left"], spot["setup"], spot["setup_part"], spot["setup_left"] = left, setup, to_do, to_do
        spot["overtime"] = overtime_run(self.problem, stop.machine, baseline.start[job], baseline.setup[job], stop.at)
        self.planned["start"][job] = stop.at
        self.planned["start_worked"][job] = self.problem.machine_hours[host].worked(stop.at)
        return self.unstarted._replace(started=np.append(self.unstarted.started, np.int32(job)), placements=placements)

    def timed(self, wanted: np.ndarray | None = None, urgency: float = 0.0) -> Timetable:
        """In the sequence as planned. Hit jobs are raised to the resource `wanted`, by job, or as `urgency` says."""
        placements = self.outset.placements.copy()
        placements["hurried"][: len(self.problem.jobs)] = 0.0 if wanted is None else wanted
        return timed(self.outset._replace(placements=placements), self.choices, self.planned, urgency)

    def cost_of(self, timetable: Timetable) -> CostParts:
        """g, with no job counted as ending sooner than planned."""
        runs, planned = timetable.runs.copy(), self.planned
        for field in ("end", "end_worked"):
            runs[field] = np.maximum(runs[field], planned[field])
        parts = replace(timetable, runs=runs).parts.excess_over(self.baseline.parts)
        off_plan = self.problem.costs.match_up * float(runs["off_plan"].sum())
        noise = 1e-12 * abs(self.baseline.operating_cost)
        return CostParts(*(part * (abs(part) > noise) for part in parts._replace(off_plan=off_plan)))

    def recovery(self, timetable: Timetable) -> Recovery:
        """Of a timetable that `timed` has made."""
        ends, match_up_at, matched = np.maximum(timetable.end, self.baseline.end), self.breakdown.repair_end, True
        for lane in timetable.lanes:
            if not lane.unlimited and (hit := lane.jobs[lane.runs["hit"]]).size:
                match_up_at = max(match_up_at, float(ends[hit].max()))
                matched &= bool(lane.end[-1] <= (planned := self.baseline.end[lane.jobs[-1]]) + slack(planned))
        return Recovery(
            self.baseline, settled(timetable), self.breakdown, match_up_at, matched, self.cost_of(timetable)
        )


def settled(timetable: Timetable) -> Timetable:
    """A recovered timetable as one in force: with its speed-ups planned, and the interrupted job in its past."""
    placements = timetable.placements.copy()
    interrupted = np.flatnonzero(placements["interrupted"])
    placements["resource"], placements["hurried"], placements["interrupted"] = timetable.runs["resource"], 0.0, False
    placements["remaining"][interrupted], placements["overtime"][interrupted] = timetable.length[interrupted], 0.0
    runs = timetable.runs.copy()
    runs["overtime"][interrupted] -= timetable.placements["overtime"][interrupted]
    past = timetable.past.replace(
        started=timetable.stored(timetable.sequence[placements["started"][timetable.sequence]])
    )
    return replace(timetable, placements=placements, runs=runs, past=past)
