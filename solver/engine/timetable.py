"""When and where each job runs. Times are on the clock, and lengths in the machine's working time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.engine.cost import CostParts, Ends, price
from solver.engine.hours import slack
from solver.engine.shop import NONE, Shop
from solver.engine.tabulating import shop_of
from solver.jit.kernel import at_hand, read_only
from solver.model.clock import Clock
from solver.model.hours import Hours, Span
from solver.model.past import Past, ScheduledJob
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.model.units import TimeUnit


class _Rows:
    """The columns that a timetable and a lane share. Those of a timetable are by job, and those of a lane by place."""

    problem: Problem
    placements: np.ndarray
    runs: np.ndarray

    @property
    def time_unit(self) -> TimeUnit:
        return self.problem.time_unit

    @property
    def start(self) -> np.ndarray:
        """Of the setup, if there is one."""
        return self._column(self.runs, "start")

    @property
    def end(self) -> np.ndarray:
        return self._column(self.runs, "end")

    @property
    def length(self) -> np.ndarray:
        """The machine's running time."""
        return self._column(self.runs, "length")

    @property
    def age(self) -> np.ndarray:
        """Of the machine at the start."""
        return self._column(self.runs, "age")

    @property
    def resource(self) -> np.ndarray:
        return self._column(self.runs, "resource")

    @property
    def buffer(self) -> np.ndarray:
        return self._column(self.placements, "buffer")

    @property
    def service(self) -> np.ndarray:
        """The length of the service before each job, or 0."""
        return self._column(self.placements, "service")

    @property
    def setup(self) -> np.ndarray:
        """The part of each run that is setup."""
        return self._column(self.placements, "setup_part")

    @property
    def left(self) -> np.ndarray:
        """The share of each job that this run does."""
        return self._column(self.placements, "left")

    @property
    def duration(self) -> np.ndarray:
        """What each whole job takes on its machine, without setup, wear and speed-up."""
        return self._column(self.placements, "duration")

    @property
    def saved(self) -> np.ndarray:
        """The time that each job is shortened by."""
        return self._column(self.placements, "rate") * self.resource * self.left

    @property
    def _size(self) -> int:
        raise NotImplementedError

    def _column(self, records: np.ndarray, field: str) -> np.ndarray:
        """Read-only, since plans share their timetables."""
        return read_only(records[field][: self._size])


@dataclass(frozen=True, eq=False)
class Timetable(_Rows):
    """That of the whole shop. A stored one may lack jobs that the problem has got since, whose machine is NONE."""

    problem: Problem
    #: What had happened when it was made, which need not be the problem's own past.
    past: Past
    #: The jobs that it has, each after those that it follows, and the started ones first.
    sequence: np.ndarray
    placements: np.ndarray
    runs: np.ndarray

    def __len__(self) -> int:
        return len(self.sequence)

    @property
    def _size(self) -> int:
        return len(self.problem.jobs)

    @property
    def shop(self) -> Shop:
        return shop_of(self.problem)

    @property
    def clock(self) -> Clock | None:
        return self.problem.clock

    @property
    def machine(self) -> np.ndarray:
        return self._column(self.placements, "machine")

    @property
    def has_started(self) -> np.ndarray:
        return self._column(self.placements, "started")

    @cached_property
    def ahead(self) -> np.ndarray:
        """The sequence without the jobs that have ended."""
        spots = self.placements[["started", "remaining"]][self.sequence]
        return self.sequence[~spots["started"] | (spots["remaining"] >= 0)]

    @cached_property
    def lanes(self) -> tuple["Lane", ...]:
        """Beside the problem's machines."""
        by_machine = self.sequence[np.argsort(self.machine[self.sequence], kind="stable")]
        bounds = np.searchsorted(self.machine[by_machine], np.arange(1, len(self.problem.machines)))
        return tuple(Lane(self, number, jobs) for number, jobs in enumerate(np.split(by_machine, bounds)))

    def lane_of(self, job: str) -> "Lane":
        return self.lanes[self.machine[self.problem.index_of[job]]]

    def has(self, job: str) -> bool:
        return job in self.problem.index_of and self.machine[self.problem.index_of[job]] != NONE

    @property
    def finish(self) -> float:
        return float(self.end[self.sequence].max(initial=0.0))

    @cached_property
    def _priced(self) -> tuple[CostParts, Ends]:
        ends = Ends.for_shop(self.shop)
        return at_hand(price)(self.shop, self.placements, self.runs, self.sequence, ends), ends

    @property
    def parts(self) -> CostParts:
        """Of the operating cost, with the services that no longer stand before a job."""
        parts, problem = self._priced[0], self.problem
        for begun in self.past.services:
            number = problem.machine_index(begun.machine)
            overtime = problem.costs.overtime * problem.machine_hours[number].overtime(begun.start, begun.end)
            service = self.shop.machines["service_cost"][number]
            parts = parts._replace(service=parts.service + service, overtime=parts.overtime + overtime)
        return parts._replace(off_plan=0.0)

    @property
    def operating_cost(self) -> float:
        return float(sum(self.parts))

    @property
    def order_end(self) -> np.ndarray:
        """Beside the orders of the problem's routing, as are `late` and `lateness`."""
        return self._priced[1].orders

    @property
    def late(self) -> np.ndarray:
        due = self.shop.orders["due"]
        return self.order_end > due + 1e-9 * np.maximum(1, np.abs(np.where(np.isfinite(due), due, 0)))

    @property
    def lateness(self) -> np.ndarray:
        """In the plan's working time, so an order that ends outside the plan's hours may be late by 0."""
        over = np.zeros(len(self.late))
        over[self.late] = (
            self.problem.hours.worked(self.order_end[self.late]) - self.shop.orders["due_worked"][self.late]
        )
        return over.clip(0)

    @cached_property
    def schedule(self) -> Schedule:
        """With every job's machine written out."""
        ids, names = [self.problem.ids[job] for job in self.sequence.tolist()], self.problem.names

        def by_job(values: np.ndarray) -> dict[str, float]:
            return {job: value for job, value in zip(ids, values[self.sequence].tolist(), strict=True) if value}

        on = zip(ids, self.machine[self.sequence].tolist(), strict=True)
        return Schedule(
            sequence=tuple(ids),
            resource=by_job(self.resource),
            buffer=by_job(self.buffer),
            services=tuple(by_job(self.service)),
            machine={job: names[number] for job, number in on} if len(names) > 1 else {},
        )

    def stored(self, jobs: np.ndarray | None = None) -> tuple[ScheduledJob, ...]:
        """The rows of these jobs, or of all."""
        jobs = self.sequence if jobs is None else jobs
        runs = self.runs[jobs][["start", "end", "length", "resource", "age"]]
        spots = self.placements[jobs][["setup", "left", "buffer", "service"]]
        fields, ids, names = (*runs.dtype.names, *spots.dtype.names), self.problem.ids, self.problem.names
        rows = [
            dict(zip(fields, run + spot, strict=True)) for run, spot in zip(runs.tolist(), spots.tolist(), strict=True)
        ]
        for index in np.flatnonzero(self.setup[jobs] != spots["setup"] * spots["left"]).tolist():
            rows[index]["setup_left"] = float(self.setup[jobs[index]])
        waits = self.runs["start_worked"][jobs] - self.runs["free_worked"][jobs] > 1e-9 * (1 + np.abs(runs["start"]))
        for index in np.flatnonzero(waits & (spots["buffer"] + spots["service"] > 0)).tolist():
            hours = self.problem.machine_hours[self.machine[jobs[index]]]
            rows[index]["free"] = float(hours.moment(self.runs["free_worked"][jobs[index]], ending=True))
        named = zip(jobs.tolist(), self.machine[jobs].tolist(), rows, strict=True)
        return tuple(ScheduledJob(id=ids[job], machine=names[on], **row) for job, on, row in named)


@dataclass(frozen=True, eq=False)
class Lane(_Rows):
    """One machine's part of a timetable, in running order. On an unlimited machine the jobs may overlap."""

    timetable: Timetable
    machine: int
    jobs: np.ndarray  # the index in the problem of the job at each place

    def __post_init__(self) -> None:
        whole = self.timetable
        self.__dict__.update(problem=whole.problem, placements=whole.placements[self.jobs], runs=whole.runs[self.jobs])

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def _size(self) -> int:
        return len(self.jobs)

    @property
    def name(self) -> str:
        return self.problem.names[self.machine]

    @property
    def unlimited(self) -> bool:
        return self.problem.machines[self.machine].unlimited

    @property
    def clock(self) -> Clock | None:
        return self.problem.clocks[self.machine]

    @property
    def hours(self) -> Hours:
        return self.problem.machine_hours[self.machine]

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self.problem.ids[job] for job in self.jobs.tolist())

    @property
    def orders(self) -> np.ndarray:
        """The index of each job's order."""
        return self.timetable.shop.jobs["order"][self.jobs]

    @property
    def started(self) -> int:
        """How many jobs are finished or running."""
        return int(self.placements["started"].sum())

    @property
    def finish(self) -> float:
        return float(self.end.max(initial=0.0))

    @property
    def repair_end(self) -> float | None:
        """Of the machine's last repair."""
        return self.timetable.past.repairs.get(self.name)

    @cached_property
    def setup_end(self) -> np.ndarray:
        """The start, for a job without a setup."""
        ends = self.problem.setup_hours[self.machine].after(self.start, self.setup)
        return np.minimum(np.where(self.setup > 0, ends, self.start), self.end)

    @property
    def wear(self) -> np.ndarray:
        """The time that each job takes beyond what it would on a fresh machine."""
        fresh = (self.placements["setup"] + self.duration) * self.left - self.saved
        return np.clip(self.length - fresh, 0, None) * (self.timetable.shop.machines["wear_rate"][self.machine] > 0)

    def service_span(self, place: int) -> Span:
        """When the service before a job runs. It does not wait for the job to be ready."""
        free = float(self.runs["free_worked"][place])
        return float(self.hours.moment(free - self.service[place])), float(self.hours.moment(free, ending=True))

    def buffer_span(self, place: int) -> Span:
        until = float(self.runs["free_worked"][place] - self.service[place])
        return float(self.hours.moment(until - self.buffer[place])), float(self.hours.moment(until, ending=True))

    @property
    def services(self) -> list[Span]:
        """The start and end of each, in order."""
        begun = [(each.start, each.end) for each in self.timetable.past.services if each.machine == self.name]
        return sorted([*begun, *map(self.service_span, np.flatnonzero(self.service).tolist())])

    def place_at(self, time: float) -> int:
        """The first job that has not ended by then: the running one or, in a gap, the next. `len(self)` if none."""
        return int(np.append(self.end > time + slack(time), True).argmax())

    def running_time(self, place: int, time: float) -> float:
        """How long a job has run by then. A machine that waits for its setter is not running."""
        return running_time(self.problem, self.machine, float(self.start[place]), float(self.setup[place]), time)


def running_time(problem: Problem, machine: int, start: float, setup: float, time: float) -> float:
    """How long a job with this start and setup has run by a time, if it has not ended."""
    own, shared = problem.machine_hours[machine], problem.setup_hours[machine]
    setup_end = float(shared.after(start, setup)) if setup else start
    if time < setup_end:
        return max(0.0, float(shared.worked(time) - shared.worked(start)))
    return setup + float(own.worked(time) - own.worked(setup_end))


def overtime_run(problem: Problem, machine: int, start: ArrayLike, setup: ArrayLike, until: ArrayLike) -> Any:
    """The overtime in which jobs with these starts and setups have run by these times, without waits for a setter."""
    own, shared = problem.machine_hours[machine], problem.setup_hours[machine]
    if shared is own or not own.is_overtime.any():
        return own.overtime(start, np.maximum(start, until))
    setup_end = np.where(np.asarray(setup) > 0, shared.after(start, setup), start)
    setting_up = shared.overtime(start, np.clip(until, start, setup_end))
    return setting_up + own.overtime(setup_end, np.maximum(setup_end, until))
