"""The part of a problem that a search may change: the jobs that have not started, and are not firm."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import kernel
from solver.paper.catching_up import length_left
from solver.model.failure import FailureLaw
from solver.model.replay import usual_rule
from solver.model.replaying import Rules, rules_of
from solver.paper.single_machine import NO_FAMILY, MachineState, Record, SingleMachine, read_only
from solver.model.stability import Stability, firm_rows
from solver.model.timetable import Timetable
from solver.paper.timing import ROW, row_cost, worn_length
from solver.paper.population import SLOT, Genes


class OpenMachine(NamedTuple):
    """A machine from the moment that it is free or, since a failure can still hit it, from its running job on."""

    single: SingleMachine  # of the open jobs; those that are running or firm are pinned, and have their speed built in
    jobs: np.ndarray  # the index in the problem of each of the single's jobs
    law: FailureLaw | None
    rules: Rules  # for replays that count the failures that the plan counts
    pins: np.ndarray  # the job that each position must hold, or -1
    settled: Timetable  # the jobs that have started
    running: int  # how many of those have not ended: two if it has taken over an interrupted job
    firm: np.ndarray  # the rows after them that stay as they are

    @property
    def fixed(self) -> int:
        return self.running + len(self.firm)


class OpenJobs:
    """Of these machines. A search numbers the jobs anew, and its costs lack `settled_cost`."""

    def __init__(self, *in_force: Timetable, stability: Stability | None = None) -> None:
        self.in_force, self.problem, self.stability = in_force, in_force[0].problem, stability or Stability()
        spans = [
            range(min(each.row_at(each.past.now), each.started), firm_rows(each, self.stability.firm_until))
            for each in in_force
        ]
        pairs = list(zip(in_force, spans, strict=True))
        #: The index in the problem of each open job.
        self.jobs = np.sort(np.concatenate([each.rows["job"][fixed.start :] for each, fixed in pairs]))
        #: For each of them, whether it is running or firm.
        self.is_fixed = np.isin(
            self.jobs, np.concatenate([each.rows["job"][fixed.start : fixed.stop] for each, fixed in pairs])
        )
        self.machines = tuple(self._machine(*pair) for pair in pairs)
        self.waiting = sum(len(each) - each.started for each in in_force)
        self.can_fail = any(machine.law for machine in self.machines)

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def single(self) -> SingleMachine:
        return self.machines[0].single

    def _machine(self, timetable: Timetable, fixed: range) -> OpenMachine:
        started, first, every = timetable.started, fixed.start, self.problem.counts_every_failure
        jobs, ready, elapsed = timetable.single.jobs[self.jobs], timetable.state_before(started), 0.0
        jobs["most_planned"][self.is_fixed], jobs["can_run"][self.is_fixed] = 0.0, False
        pins = np.full(len(self), -1)
        for index in timetable.rows["job"][fixed.stop :].tolist():
            if fixed.stop < (place := self.problem.jobs[index].position or 0) <= len(timetable):
                pins[place - first - 1] = np.searchsorted(self.jobs, index)
        for k in fixed:
            pins[k - first] = np.searchsorted(self.jobs, timetable.rows[k]["job"])
            _fix(timetable.single, jobs[pins[k - first]], timetable.rows[k], running=k < started)
        if first < started:
            start, age = float(timetable.start[first]), float(timetable.rows[first]["age"])
            ready, elapsed = MachineState(start, age, ready.family, start), max(0.0, timetable.past.now - start)
        single = timetable.single._replace(jobs=read_only(jobs), ready=ready)
        rules = rules_of(single, timetable.law, elapsed, usual_rule(self.problem), every)
        return OpenMachine(
            single=single,
            jobs=self.jobs,
            law=timetable.law,
            rules=rules if every else rules._replace(most_failures=1),
            pins=pins,
            settled=timetable.with_rows(timetable.rows[:started]),
            running=started - first,
            firm=timetable.rows[started : fixed.stop],
        )

    @cached_property
    def settled_cost(self) -> float:
        total = 0.0
        for machine in self.machines:
            single, ended = machine.settled.single, len(machine.settled) - machine.running
            total += sum(row_cost(single, row, row["end"]) for row in machine.settled.rows[:ended])
            # What the end of a running or firm job costs is counted with the open jobs.
            running = machine.settled.rows[ended:]
            total += sum(single.jobs["resource_cost"][rows["job"]] @ rows["resource"] for rows in (running, machine.firm))
            total += single.service_cost * (len(machine.settled.past.services) + np.count_nonzero(running["service"]))
        return float(total)

    @cached_property
    def counted(self) -> np.ndarray:
        """By job, whether it counts toward the limit on moves."""
        new = [self.problem.index_of[job] for job in self.stability.new if job in self.problem.index_of]
        return ~np.isin(self.jobs, new)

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
    def own_rows(self) -> list[np.ndarray]:
        """Each machine's choices in force."""
        parts = []
        for timetable, machine in zip(self.in_force, self.machines, strict=True):
            parts.append(rows := timetable.rows[timetable.started - machine.running :].copy())
            rows["job"] = np.searchsorted(self.jobs, rows["job"])
            rows["resource"][: machine.fixed] = rows["buffer"][: machine.running] = rows["service"][
                : machine.running
            ] = 0
        return parts

    @cached_property
    def slot_of(self) -> np.ndarray:
        """By job, its buffer, service and machine in force."""
        genes, slots = self.encoded(self.own_rows)
        return slots[0, np.argsort(genes.order[0])]

    def own_schedule(self) -> Genes:
        return self.pinned(self.encoded(self.own_rows)[0])

    def pinned(self, genes: Genes) -> Genes:
        """With each job on its machine in force, each pinned job in its place, and the others around them in order."""
        if len(self.machines) > 1:
            by_machine = np.argsort(self.slot_of["machine"][genes.order], axis=1, kind="stable")
            genes = Genes(*(np.take_along_axis(part, by_machine, axis=1) for part in genes))
        pins = np.concatenate([m.pins[: len(rows)] for m, rows in zip(self.machines, self.own_rows, strict=True)])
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
        most, slots = self.single.jobs["most_planned"][rows["job"]], np.zeros(len(rows), SLOT)
        share = np.divide(rows["resource"], most, out=np.zeros(len(rows)), where=most > 0).clip(0, 1)
        slots["buffer"], slots["serviced"] = rows["buffer"], rows["service"] > 0
        slots["machine"] = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return Genes(rows["job"].astype(np.int32)[None], share[None]), slots[None]

    def decoded(self, genes: Genes, slots: np.ndarray, index: int) -> list[np.ndarray]:
        """Each machine's untimed rows in one of the schedules."""
        order, own = genes.order[index], slots[index]
        rows = np.zeros(len(order), ROW)
        rows["job"], rows["buffer"] = order, own["buffer"]
        rows["resource"] = genes.share[index] * self.single.jobs["most_planned"][order]
        rows["service"] = own["serviced"] * np.array([m.single.service_time for m in self.machines])[own["machine"]]
        return [rows[own["machine"] == machine] for machine in range(len(self.machines))]

    def choices(self, genes: Genes, slots: np.ndarray, index: int) -> list[np.ndarray]:
        """The same without the running jobs, and with the problem's own numbers for the others."""
        parts = []
        for machine, rows in zip(self.machines, self.decoded(genes, slots, index), strict=True):
            rows["job"] = self.jobs[rows["job"]]
            parts.append(np.concatenate([machine.firm, rows[machine.fixed :]], dtype=ROW))
        return parts


def _fix(single: SingleMachine, job: Record, row: Record, running: bool) -> None:
    """Make a job of the open single come out as its row has it, with what a recovery can still speed it up by."""
    job["max_resource"], job["can_run"] = job["max_resource"] - row["resource"], True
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
