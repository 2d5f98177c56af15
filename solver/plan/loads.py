"""How much work a plan holds, in all and for each work centre."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from solver.model.units import convert
from solver.plan.document import Plan


class Load(NamedTuple):
    """Of one work centre. The work of a job that several can run is shared among them."""

    centre: str
    machines: int
    outside: bool
    jobs: int
    hours: float
    #: The work that has a due date, and the hours that its machines have up to the last of those dates.
    due_hours: float
    available: float | None

    @property
    def share(self) -> float | None:
        return self.due_hours / self.available if self.available and not self.outside else None


def totals(plan: Plan, ids: Collection[str]) -> str:
    """A sentence on the orders, operations and hours of these jobs."""
    jobs = [job for job in plan.jobs if job.id in ids]
    away = {name for machine in plan.machines if machine.unlimited for name in (machine.name, machine.centre)}
    outside = {job.id for job in jobs if job.machines and away.issuperset(job.machines)}
    hours = convert(
        sum(job.duration + (job.setup or 0) for job in jobs if job.id not in outside), plan.time_unit, "hours"
    )
    what = _counted(len(jobs), "job")
    if any(job.order for job in jobs):
        what = f"{_counted(len({job.order or job.id for job in jobs}), 'order')}, {_counted(len(jobs), 'operation')}"
    amount = f"{hours:,.0f}" if hours >= 100 else f"{round(hours, 2):g}"
    text = f"{what}, {amount} hour{'s' * (amount != '1')} of work"
    return text + f", and {_counted(len(outside), 'operation')} outside" * bool(outside)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def loads(plan: Plan, finished: Collection[str] = ()) -> list[Load]:
    problem, clock = plan.problem, plan.clock
    centres, centres_of = defaultdict(list), defaultdict(set)
    for index, machine in enumerate(plan.machines):
        centres[machine.centre].append(index)
        for name in (machine.name, machine.centre):
            centres_of[name].add(machine.centre)
    own = [centre for centre, indices in centres.items() if not plan.machines[indices[0]].unlimited] or list(centres)
    work = defaultdict[str, list[tuple[float, float | None]]](list)
    for job in (job for job in plan.jobs if job.id not in finished):
        able = {centre for name in job.machines for centre in centres_of[name]} if job.machines else own
        due = problem.order_of(job.id).due
        if clock and due is not None:
            due = clock.time_named(due, day_ends=True) if isinstance(due, str) else clock.hours.moment(due, ending=True)
        for centre in able:
            work[centre].append(((job.duration + (job.setup or 0)) / len(able), None if due is None else float(due)))

    def load(centre: str, indices: list[int]) -> Load:
        dated = [(time, due) for time, due in work[centre] if due is not None]
        last, hours = max((due for _, due in dated), default=None), [problem.machine_hours[index] for index in indices]
        free = (
            None if last is None else sum(max(0.0, each.worked(last) - each.worked(problem.past.now)) for each in hours)
        )
        times = sum(time for time, _ in work[centre]), sum(time for time, _ in dated), free
        total, due_hours, available = (convert(float(time or 0), plan.time_unit, "hours") for time in times)
        is_outside = plan.machines[indices[0]].unlimited
        return Load(
            centre, len(indices), is_outside, len(work[centre]), total, due_hours, None if free is None else available
        )

    return [load(centre, indices) for centre, indices in centres.items()]
