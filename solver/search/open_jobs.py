"""The part of a problem that a search may change: the jobs that have not started."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.catching_up import length_left
from solver.model.failure import FailureLaw
from solver.model.kernel import kernel
from solver.model.shop import NO_FAMILY, MachineState, Shop, read_only
from solver.model.timetable import Timetable
from solver.model.timing import ROW, row_cost, worn_length
from solver.search.population import SLOT, Genes


class OpenMachine(NamedTuple):
    """A machine from the moment that it is free or, since a failure can still hit it, from its running job on."""

    shop: Shop  # of the open jobs, with the running one as a job that cannot be changed
    law: FailureLaw | None
    running: int  # how many jobs have started and not ended: two if it has taken over an interrupted one
    elapsed: float  # how long the running job has run
    pins: np.ndarray  # the job that each position must hold, or -1
    settled: Timetable  # the jobs that have started

    @property
    def idle_cost(self) -> float:
        """The cost of its time if it gets no more jobs."""
        return self.shop.time_cost * self.settled.finish


class OpenJobs:
    """Of these machines. A search numbers the jobs anew, and its costs lack `settled_cost`."""

    def __init__(self, *in_force: Timetable) -> None:
        self.in_force, self.problem = in_force, in_force[0].problem
        self._firsts = [min(each.row_at(each.past.now), each.started) for each in in_force]
        #: The index in the problem of each open job.
        self.jobs = np.sort(np.concatenate([t.rows["job"][k:] for t, k in zip(in_force, self._firsts, strict=True)]))
        running = [t.rows["job"][k : t.started] for t, k in zip(in_force, self._firsts, strict=True)]
        self._running = np.searchsorted(self.jobs, np.concatenate(running))
        self.machines = tuple(map(self._machine, in_force, self._firsts))

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def movable(self) -> int:
        return len(self) - len(self._running)

    @property
    def shop(self) -> Shop:
        return self.machines[0].shop

    def _machine(self, timetable: Timetable, first: int) -> OpenMachine:
        shop, started = timetable.shop, timetable.started
        jobs, ready, elapsed = shop.jobs[self.jobs], timetable.state_before(started), 0.0
        jobs["most_planned"][self._running], jobs["can_run"][self._running] = 0.0, False
        pins = np.full(len(self), -1)
        for index in timetable.rows["job"][started:].tolist():
            if started < (place := self.problem.jobs[index].position or 0) <= len(timetable):
                pins[place - first - 1] = np.searchsorted(self.jobs, index)
        for position, row in enumerate(timetable.rows[first:started]):
            pins[position] = np.searchsorted(self.jobs, row["job"])
            job = jobs[pins[position]]
            job["duration"] = length_left(shop, row, row["resource"])
            job["compression_rate"] *= row["left"]
            job["max_resource"] -= row["resource"]
            job["overrun"] = row["end"] - row["start"] - worn_length(shop, job["duration"], row["age"])
            job["setup"], job["release"], job["family"], job["can_run"] = 0.0, row["start"], NO_FAMILY, True
        if running := started - first:
            start, age = float(timetable.start[first]), float(timetable.rows[first]["age"])
            ready, elapsed = MachineState(start, age, ready.family, start), max(0.0, timetable.past.now - start)
        open_shop = shop._replace(jobs=read_only(jobs), ready=ready)
        return OpenMachine(
            open_shop, timetable.law, running, elapsed, pins, timetable.with_rows(timetable.rows[:started])
        )

    @cached_property
    def settled_cost(self) -> float:
        total = 0.0
        for machine in self.machines:
            shop, rows = machine.settled.shop, machine.settled.rows
            total += shop.service_cost * len(machine.settled.past.services)
            total += sum(row_cost(shop, row, row["end"]) for row in rows[: len(rows) - machine.running])
            for row in rows[len(rows) - machine.running :]:  # what its end costs is counted with the open jobs
                total += shop.jobs[row["job"]]["resource_cost"] * row["resource"] + shop.service_cost * (
                    row["service"] > 0
                )
        return float(total)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f'The pin of job "{job.id}" is dropped: place {job.position} '
            + ("is already used." if job.position <= timetable.started else "lies past the machine's last job.")
            for timetable in self.in_force
            for job in (self.problem.jobs[index] for index in timetable.rows["job"][timetable.started :])
            if job.position and not timetable.started < job.position <= len(timetable)
        )

    @cached_property
    def _own_rows(self) -> list[np.ndarray]:
        parts = []
        for timetable, first in zip(self.in_force, self._firsts, strict=True):
            parts.append(rows := timetable.rows[first:].copy())
            rows["job"] = np.searchsorted(self.jobs, rows["job"])
            for field in ("resource", "buffer", "service"):
                rows[field][: timetable.started - first] = 0.0
        return parts

    @cached_property
    def slot_of(self) -> np.ndarray:
        """By job, its buffer, service and machine in force."""
        genes, slots = self.encoded(self._own_rows)
        return slots[0, np.argsort(genes.order[0])]

    def own_schedule(self) -> Genes:
        return self.pinned(self.encoded(self._own_rows)[0])

    def pinned(self, genes: Genes) -> Genes:
        """With each job on its machine in force, each pinned job in its place, and the others around them in order."""
        if len(self.machines) > 1:
            by_machine = np.argsort(self.slot_of["machine"][genes.order], axis=1, kind="stable")
            genes = Genes(*(np.take_along_axis(part, by_machine, axis=1) for part in genes))
        pins = np.concatenate([m.pins[: len(rows)] for m, rows in zip(self.machines, self._own_rows, strict=True)])
        if not (held := pins >= 0).any():
            return genes
        position = np.argsort(genes.order, axis=1)
        source = np.empty_like(position)
        source[:, held] = position[:, pins[held]]
        source[:, ~held] = np.nonzero(~np.isin(genes.order, pins))[1].reshape(len(position), int((~held).sum()))
        return Genes(*(np.take_along_axis(part, source, axis=1) for part in genes))

    def encoded(self, parts: Sequence[np.ndarray]) -> tuple[Genes, np.ndarray]:
        """The genes and slots of one schedule, given each machine's rows."""
        rows = np.concatenate(parts, dtype=ROW)
        most, slots = self.shop.jobs["most_planned"][rows["job"]], np.zeros(len(rows), SLOT)
        share = np.divide(rows["resource"], most, out=np.zeros(len(rows)), where=most > 0).clip(0, 1)
        slots["buffer"], slots["serviced"] = rows["buffer"], rows["service"] > 0
        slots["machine"] = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return Genes(rows["job"].astype(np.int32)[None], share[None]), slots[None]

    def decoded(self, genes: Genes, slots: np.ndarray, index: int) -> list[np.ndarray]:
        """Each machine's untimed rows in one of the schedules."""
        order, own = genes.order[index], slots[index]
        rows = np.zeros(len(order), ROW)
        rows["job"], rows["buffer"] = order, own["buffer"]
        rows["resource"] = genes.share[index] * self.shop.jobs["most_planned"][order]
        rows["service"] = own["serviced"] * np.array([m.shop.service_time for m in self.machines])[own["machine"]]
        return [rows[own["machine"] == machine] for machine in range(len(self.machines))]

    def choices(self, genes: Genes, slots: np.ndarray, index: int) -> list[np.ndarray]:
        """The same without the running jobs, and with the problem's own numbers for the others."""
        parts = [rows[m.running :] for m, rows in zip(self.machines, self.decoded(genes, slots, index), strict=True)]
        for rows in parts:
            rows["job"] = self.jobs[rows["job"]]
        return parts


@kernel
def load(shop: Shop, order: np.ndarray, share: np.ndarray, slots: np.ndarray, rows: np.ndarray) -> None:
    """Put one machine's genes into rows."""
    for k in range(len(rows)):
        row = rows[k]
        row["job"], row["resource"] = order[k], share[k] * shop.jobs[order[k]]["most_planned"]
        row["buffer"], row["service"] = slots[k]["buffer"], shop.service_time * slots[k]["serviced"]
