"""The part of one machine's work that a search may change: the jobs that have not started, and are not firm."""

from functools import cached_property

import numpy as np

from solver.engine.building import Choices, timed
from solver.engine.replay import urgency_of
from solver.jit.kernel import Record, kernel, read_only
from solver.paper.catching_up import length_left
from solver.paper.first_failure import lane_risk
from solver.paper.lanes import rows_ahead, single_of
from solver.paper.population import SLOT, Genes
from solver.paper.single_machine import NO_FAMILY, SingleMachine, has_late_costs
from solver.paper.timing import operating_cost, time_rows, worn_length
from solver.search.task import Task


class OpenJobs:
    """A machine from the moment that it is free or, since a failure can still hit it, from its running job on.

    A search numbers the jobs anew, and its costs lack `settled_costs`.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.problem = task, task.timetable.problem
        self.lane = lane = task.timetable.lanes[task.machine or 0]
        self.law = self.problem.machines[lane.machine].law
        first, rows, self.elapsed = rows_ahead(lane)
        #: The index in the problem of each open job.
        self.jobs = np.sort(lane.jobs[first:])
        rows["job"] = np.searchsorted(self.jobs, lane.jobs[first:])
        running = lane.started - first
        #: How many of the first positions are running or firm. Those jobs are pinned, and have their speed built in.
        self.fixed = int(np.append(task.is_fixed[lane.jobs[first:]], False).argmin())
        #: The job that each position must hold, or -1.
        self.pins = np.full(len(self), -1)
        for (machine, place), job in task.pins.items():
            if machine == lane.machine and place >= first + self.fixed and not task.is_fixed[job]:
                self.pins[place - first] = np.searchsorted(self.jobs, job)
        self.pins[: self.fixed] = rows["job"][: self.fixed]

        single = single_of(lane, self.jobs, with_changeovers=True)
        records = single.jobs.copy()
        for k in range(self.fixed):
            _fix(single, records[rows[k]["job"]], rows[k], running=k < running)
        if running:
            start, age = float(rows[0]["start"]), float(rows[0]["age"])
            families = [single.ready.family, *single.jobs["family"][rows["job"][:running]].tolist()]
            family = next((each for each in reversed(families) if each != NO_FAMILY), NO_FAMILY)
            single = single._replace(ready=single.ready._replace(time=start, age=age, family=family, last_start=start))
        self.single = single._replace(jobs=read_only(records))
        rows["resource"][: self.fixed] = rows["buffer"][:running] = rows["service"][:running] = 0
        self._own_rows = rows

    def __len__(self) -> int:
        return len(self.jobs)

    @cached_property
    def settled_costs(self) -> np.ndarray:
        """The operating cost of all but the open jobs, and the other machines' risk of a first failure."""
        timetable, rows = timed(self.task.outset, self.task.choices), self._own_rows.copy()
        time_rows(self.single, rows, self.single.ready)
        others = () if self.problem.counts_every_failure else timetable.lanes
        risk = sum(lane_risk(lane)[0] for lane in others if lane.machine != self.lane.machine)
        return np.array([timetable.operating_cost - operating_cost(self.single, rows), risk])

    @property
    def is_priced_whole(self) -> bool:
        """Whether the paper's operating cost leaves nothing out: it knows of no overtime, and no wait after a job."""
        return not (self.single.overtime_cost or self.task.timetable.shop.jobs["wait"][self.jobs].any())

    @property
    def lemma_2_holds(self) -> bool:
        """Whether nothing but the jobs' lengths matters: no due time, setup, wait, renewal or cost of machine time."""
        single, jobs = self.single, self.single.jobs
        waits = (jobs["release"] > single.ready.time).any() or self.slot_of["buffer"].any()
        idles = single.service_time or (self.problem.risk.buffers and self.law)
        sets_up = jobs["setup"].any() or jobs["changeover"][jobs["family"] >= 0].any() or np.nansum(single.changeovers)
        bends = len(single.stops) or len(single.hours) or single.time_cost or not self.is_priced_whole
        return not (has_late_costs(single) or waits or idles or sets_up or bends)

    @cached_property
    def urgency(self) -> float:
        return urgency_of(self.task.timetable, "cheapest")

    @cached_property
    def slot_of(self) -> np.ndarray:
        """By job, its buffer and service in force."""
        slots, rows = np.zeros(len(self), SLOT), self._own_rows
        slots["buffer"][rows["job"]], slots["serviced"][rows["job"]] = rows["buffer"], rows["service"] > 0
        return slots

    def own_schedule(self) -> Genes:
        rows = self._own_rows
        most = self.single.jobs["most_planned"][rows["job"]]
        share = np.divide(rows["resource"], most, out=np.zeros(len(rows)), where=most > 0).clip(0, 1)
        return self.pinned(Genes(rows["job"].astype(np.int32)[None], share[None]))

    def pinned(self, genes: Genes) -> Genes:
        """With each pinned job in its place, and the others around them in order."""
        if not (held := self.pins >= 0).any():
            return genes
        position = np.argsort(genes.order, axis=1)
        source = np.empty_like(position)
        source[:, held] = position[:, self.pins[held]]
        source[:, ~held] = np.nonzero(~np.isin(genes.order, self.pins))[1].reshape(len(position), int((~held).sum()))
        return Genes(*(np.take_along_axis(part, source, axis=1) for part in genes))

    def choices(self, genes: Genes, slots: np.ndarray) -> list[Choices]:
        """Each of these schedules as one of the whole shop."""
        whole, free, found = self.task.choices, slice(self.fixed, None), []
        places = np.flatnonzero(np.isin(whole.sequence, self.jobs[self._own_rows["job"][free]]))
        for order, share, own in zip(genes.order[:, free], genes.share[:, free], slots[:, free], strict=True):
            choices, jobs = Choices(*(column.copy() for column in whole)), self.jobs[order]
            choices.sequence[places], choices.resource[jobs] = jobs, share * self.single.jobs["most_planned"][order]
            choices.buffer[jobs], choices.serviced[jobs] = own["buffer"], own["serviced"]
            found.append(choices)
        return found


def _fix(single: SingleMachine, job: Record, row: Record, running: bool) -> None:
    """Make a job come out as its row has it, with what a recovery can still speed it up by."""
    job["max_resource"], job["most_planned"] = job["max_resource"] - row["resource"], 0.0
    if not running:
        job["duration"] -= job["compression_rate"] * row["resource"]
        return
    job["duration"], job["compression_rate"] = (
        length_left(single, row, row["resource"]),
        job["compression_rate"] * row["left"],
    )
    job["overrun"] = row["end"] - row["start"] - worn_length(single, job["duration"], row["age"])
    job["setup"], job["release"], job["family"] = 0.0, row["start"], NO_FAMILY


@kernel
def load(single: SingleMachine, order: np.ndarray, share: np.ndarray, slots: np.ndarray, rows: np.ndarray) -> None:
    """Put one machine's genes into rows."""
    for k in range(len(rows)):
        row = rows[k]
        row["job"], row["resource"] = order[k], share[k] * single.jobs[order[k]]["most_planned"]
        row["buffer"], row["service"] = slots[k]["buffer"], single.service_time * slots[k]["serviced"]
