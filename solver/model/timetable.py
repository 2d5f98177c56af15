"""Timing a sequence, and what running it costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.model.kernel import inline_kernel, kernel
from solver.model.problem import Problem, ScheduledJob
from solver.model.shop import MachineState, Shop, serviced, setup_time, slack

ROW = np.dtype(
    [
        ("job", "i8"),  # an index into the shop's jobs
        ("resource", "f8"),
        ("start", "f8"),  # of the setup, if there is one
        ("end", "f8"),
        ("setup", "f8"),
        ("age", "f8"),  # of the machine at the start
        ("left", "f8"),  # the share of the job that this run does
        ("family", "i8"),  # mounted at the end
    ]
)
_STORED = ("start", "end", "setup", "resource", "age", "left")

#: One element of a JOB or ROW array.
Record = Any


@inline_kernel
def run_job(shop: Shop, state: MachineState, job: Record, resource: float) -> tuple[MachineState, float, float]:
    """The machine after one more job, with that job's setup time and the age at its start."""
    start = max(state.time, job["release"])
    age = 0.0 if serviced(shop, state.last_start, start) else state.age
    setup = setup_time(shop, state.family, job["family"])
    length = setup + job["duration"] - job["compression_rate"] * resource + shop.wear_rate * age
    family = job["family"] if job["family"] >= 0 else state.family
    return MachineState(start + length, age + length, family, start), setup, age


@inline_kernel
def job_cost(job: Record, resource: float, end: float) -> float:
    late = job["late_cost"] * max(0.0, end - job["due"])
    return job["completion_cost"] * end + job["resource_cost"] * resource + late


@inline_kernel
def state_after(row: Record) -> MachineState:
    return MachineState(row["end"], row["age"] + (row["end"] - row["start"]), row["family"], row["start"])


@kernel
def time_rows(shop: Shop, rows: np.ndarray, state: MachineState) -> None:
    """Fill in the times of rows that have their job and resource."""
    for k in range(len(rows)):
        row = rows[k]
        state, row["setup"], row["age"] = run_job(shop, state, shop.jobs[row["job"]], row["resource"])
        row["start"], row["end"], row["family"], row["left"] = state.last_start, state.time, state.family, 1.0


def untimed_rows(order: ArrayLike, resource: np.ndarray) -> np.ndarray:
    """Rows for the jobs in `order`; `resource` is indexed by job."""
    jobs = np.asarray(order, dtype=int)
    rows = np.zeros(len(jobs), dtype=ROW)
    rows["job"], rows["resource"] = jobs, resource[jobs]
    return rows


@dataclass(frozen=True, eq=False)
class Timetable:
    """When each job runs, in running order. Charts, printing and recoveries all take one."""

    problem: Problem
    shop: Shop
    rows: np.ndarray  # of ROW

    def __post_init__(self) -> None:
        self.rows.flags.writeable = False

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self.problem.ids[job] for job in self.rows["job"].tolist())

    @cached_property
    def jobs(self) -> np.ndarray:
        """The shop's record of each row's job."""
        return self.shop.jobs[self.rows["job"]]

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
        over = self.end - self.jobs["due"]
        return np.where(over > 1e-9 * np.maximum(1, np.abs(self.jobs["due"])), over, 0.0)

    @property
    def finish(self) -> float:
        return float(self.end[-1]) if len(self) else 0.0

    @cached_property
    def operating_cost(self) -> float:
        return float(sum(map(job_cost, self.jobs, self.resource, self.end)))

    def row_at(self, time: float) -> int:
        """The row running at `time` or, in a gap, the next one; `len(self)` once all have ended."""
        return int(np.searchsorted(self.end, time + slack(time), side="right"))

    def stored(self) -> tuple[ScheduledJob, ...]:
        values = self.rows[list(_STORED)].tolist()
        return tuple(
            ScheduledJob(id=job, **dict(zip(_STORED, row, strict=True)))
            for job, row in zip(self.ids, values, strict=True)
        )


def restored(problem: Problem, shop: Shop, stored: Iterable[ScheduledJob]) -> Timetable:
    """The timetable of stored rows, without those whose job the problem no longer has."""
    rows, mounted = [], shop.ready.family
    for row in stored:
        if (job := problem.index_of.get(row.id)) is not None:
            family = shop.jobs["family"][job]
            mounted = family if family >= 0 else mounted
            resource = min(row.resource, problem.jobs[job].max_resource)  # the job may have been edited since
            rows.append((job, resource, row.start, row.end, row.setup, row.age, row.left, mounted))
    return Timetable(problem, shop, np.array(rows, dtype=ROW))


def state_following(settled: Timetable) -> MachineState:
    """The machine once the settled rows and any repair are over, and no earlier than now."""
    state = state_after(settled.rows[-1]) if len(settled) else settled.shop.ready
    time, age = float(state.time), float(state.age)
    if progress := settled.problem.progress:
        if progress.repair_end is not None and progress.repair_end >= time:
            time, age = progress.repair_end, 0.0
        time = max(time, progress.now)
    return MachineState(time, age, int(state.family), float(state.last_start))


def continued(settled: Timetable, order: Sequence[int] | np.ndarray, resource: np.ndarray) -> Timetable:
    """The settled rows as they are, and then the other jobs of `order`."""
    done = set(settled.rows["job"].tolist())
    rest = untimed_rows([job for job in order if job not in done], resource)
    time_rows(settled.shop, rest, state_following(settled))
    return Timetable(settled.problem, settled.shop, np.concatenate([settled.rows, rest]))
