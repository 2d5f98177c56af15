"""When each job of one machine runs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.model.clock import Clock, Span
from solver.model.failure import FailureLaw
from solver.model.past import Past, ScheduledJob
from solver.model.problem import Problem
from solver.model.shop import MachineState, Shop, read_only, slack
from solver.model.timing import CHOICES, ROW, is_renewed, operating_cost, state_after, time_rows
from solver.model.units import TimeUnit, convert

_STORED = ("start", "end", "setup", "resource", "age", "left", "buffer", "service")


@dataclass(frozen=True, eq=False)
class Timetable:
    """In running order, and in the machine's own working time. Charts, printing and recoveries all take one."""

    problem: Problem
    machine: int
    rows: np.ndarray  # of ROW
    past: Past
    #: The instants of the starts and the ends, if the rows were timed under other working hours.
    instants: tuple[np.ndarray, np.ndarray] | None = None

    def __post_init__(self) -> None:
        read_only(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def shop(self) -> Shop:
        return self.problem.shops[self.machine]

    @property
    def clock(self) -> Clock | None:
        return self.problem.clocks[self.machine]

    @property
    def time_unit(self) -> TimeUnit:
        return self.problem.time_unit

    @property
    def law(self) -> FailureLaw | None:
        return self.problem.machines[self.machine].breakdown

    @property
    def name(self) -> str:
        """Of the machine."""
        return self.problem.names[self.machine]

    @property
    def started(self) -> int:
        """How many rows are finished or running."""
        return len(self.past.started)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self.problem.ids[job] for job in self.rows["job"].tolist())

    @cached_property
    def jobs(self) -> np.ndarray:
        """The shop's record of each row's job."""
        return read_only(self.shop.jobs[self.rows["job"]])

    @property
    def start(self) -> np.ndarray:
        return self.rows["start"]

    @property
    def end(self) -> np.ndarray:
        return self.rows["end"]

    @property
    def resource(self) -> np.ndarray:
        return self.rows["resource"]

    @property
    def buffer(self) -> np.ndarray:
        return self.rows["buffer"]

    @property
    def service(self) -> np.ndarray:
        return self.rows["service"]

    @property
    def services(self) -> list[Span]:
        """The start and end of each, in order."""
        serviced = self.rows[self.service > 0]
        ahead = zip((serviced["start"] - serviced["service"]).tolist(), serviced["start"].tolist(), strict=True)
        return sorted([*self.past.services, *ahead])

    @property
    def saved(self) -> np.ndarray:
        """The time that each job is shortened by."""
        return self.jobs["compression_rate"] * self.resource * self.rows["left"]

    @property
    def setup(self) -> np.ndarray:
        return self.rows["setup"] * self.rows["left"]

    @property
    def wear(self) -> np.ndarray:
        """The time that each job takes beyond what it would on a fresh machine."""
        fresh = self.setup + self.jobs["duration"] * self.rows["left"] - self.saved
        # A row may also span overtime that it does not need, and that is no wear.
        most = self.shop.wear_rate * (self.shop.ready.age + np.abs(self.end))
        return np.clip(self.end - self.start - fresh, 0, most)

    @property
    def lateness(self) -> np.ndarray:
        """In the plan's working time."""
        over = self.in_plan_time(self.end, ending=True) - self.jobs["due"]
        return np.where(over > 1e-9 * np.maximum(1, np.abs(self.jobs["due"])), over, 0.0)

    @property
    def finish(self) -> float:
        return float(self.end[-1]) if len(self) else 0.0

    @cached_property
    def operating_cost(self) -> float:
        return float(operating_cost(self.shop, self.rows) + self.shop.service_cost * len(self.past.services))

    def in_plan_time(self, times: np.ndarray, *, ending: bool = False) -> np.ndarray:
        own, plan = self.clock, self.problem.clock
        return plan.working_time(own.stamps(times, ending=ending)) if own and plan and own is not plan else times

    def stamps(self, *, ending: bool = False) -> np.ndarray:
        """The instant of each start or, with `ending`, of each end. It needs a calendar."""
        assert self.clock
        if self.instants:
            return self.instants[ending]
        return self.clock.stamps(self.end if ending else self.start, ending=ending)

    def row_at(self, time: float) -> int:
        """The row running at `time` or, in a gap, the next one; `len(self)` once all have ended."""
        return int(np.searchsorted(self.end, time + slack(time), side="right"))

    def ahead(self) -> tuple[np.ndarray, float]:
        """A copy of the rows that have not ended by now, and how long the first of them has been running."""
        rows = self.rows[self.row_at(self.past.now) :].copy()
        return rows, max(0.0, self.past.now - float(rows[0]["start"])) if len(rows) else 0.0

    def state_before(self, row: int) -> MachineState:
        """The machine as a row that has not started finds it: no earlier than now, and after any repair or service."""
        state = state_after(self.rows[row - 1]) if row else self.shop.ready
        time, age = float(state.time), float(state.age)
        for renewal in (self.past.repair_end, *(end for _, end in self.past.services[-1:])):
            if renewal is not None and renewal >= time:
                time, age = renewal, 0.0
        return MachineState(max(time, self.past.now), age, int(state.family), float(state.last_start))

    def follows(self, choices: np.ndarray) -> bool:
        """Whether its rows that have not started were timed from these."""
        return all(np.array_equal(self.rows[field][self.started :], choices[field]) for field in CHOICES)

    def with_rows(self, rows: np.ndarray) -> "Timetable":
        return replace(self, rows=rows, instants=None)

    def continued(self, choices: np.ndarray, timing: Callable[..., None] = time_rows) -> "Timetable":
        """With more rows, of which only the choices are filled in. A worker may hand in the compiled `timing`."""
        more = choices.copy()
        timing(self.shop, more, self.state_before(len(self)))
        return self.with_rows(np.concatenate([self.rows, more], dtype=ROW))

    def stored(self) -> tuple[ScheduledJob, ...]:
        values = self.rows[list(_STORED)].tolist()
        return tuple(
            ScheduledJob(id=job, **dict(zip(_STORED, row, strict=True)))
            for job, row in zip(self.ids, values, strict=True)
        )


def restored(problem: Problem, machine: int, stored: Iterable[ScheduledJob], past: Past | None = None) -> Timetable:
    """The timetable of stored rows, without those whose job the problem no longer has."""
    shop, kept = problem.shops[machine], [row for row in stored if row.id in problem.index_of]
    rows = np.zeros(len(kept), ROW)
    rows["job"] = [problem.index_of[row.id] for row in kept]
    for field in _STORED:
        rows[field] = [getattr(row, field) for row in kept]
    jobs = shop.jobs[rows["job"]]
    rows["resource"] = np.minimum(rows["resource"], jobs["max_resource"])  # the job may have been edited since
    mounted, last_start = shop.ready.family, shop.ready.last_start
    for row, family in zip(rows, jobs["family"].tolist(), strict=True):
        row["family"] = mounted = family if family >= 0 else mounted
        row["renewed"], last_start = is_renewed(shop, row, last_start, row["start"]), row["start"]
    return Timetable(problem, machine, rows, problem.past_of(machine) if past is None else past)


def settled(problem: Problem, machine: int) -> Timetable:
    """The timetable of the jobs that have started."""
    return restored(problem, machine, problem.past_of(machine).started)


def on_calendar_of(problem: Problem, timetable: Timetable, old: Clock | None = None) -> Timetable:
    """The same times on the wall clock, for a problem with the same jobs and other working hours."""
    rows, old, new = timetable.rows.copy(), old or timetable.clock, problem.clocks[timetable.machine]
    if not (old and new):
        return replace(timetable, problem=problem)
    instants = timetable.instants or (old.stamps(rows["start"]), old.stamps(rows["end"], ending=True))
    for name, stamps in zip(("start", "end"), instants, strict=True):
        moved = new.working_time(stamps)
        # An instant has only microseconds; what does not move keeps every digit.
        rows[name] = np.where(
            np.abs(moved - rows[name]) > convert(0.01, "seconds", problem.time_unit), moved, rows[name]
        )
    rows["start"][1:] = np.maximum(rows["start"][1:], rows["end"][:-1])
    return replace(timetable, problem=problem, rows=rows, instants=instants)
