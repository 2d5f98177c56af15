"""Plans that are too large to keep as files, made from the books."""

from itertools import cycle

from measuring import BOOKS, PLANS

from solver import Plan, load_plan
from solver.model.calendar import SHIFT_PRESETS


def large_cell() -> Plan:
    """The machines and the jobs of cell-8x300, over and over, on two shifts. Any machine can run any job."""
    book = load_plan(BOOKS / "cell-8x300.json")
    machines = [each.replace(name=f"M{k + 1}") for k, each in zip(range(20), cycle(book.machines))]
    jobs = [
        job.replace(id=f"W{k + 1}", machines=None, durations={}, due=job.due and job.due * 8 / 3)
        for k, job in zip(range(2000), cycle(book.jobs))
    ]
    calendar = {"start": "2027-03-01T06:00", "shifts": SHIFT_PRESETS["Two shifts"]}
    return book.replace(machines=machines, jobs=jobs, calendar=calendar)


def many_orders() -> Plan:
    """10,000 jobs with due dates and speed-ups, from orders-120."""
    book, count = load_plan(PLANS / "orders-120.json"), 10_000
    jobs = [
        job.replace(id=f"W{k + 1}", due=job.due and job.due * count / len(book.jobs))
        for k, job in zip(range(count), cycle(book.jobs))
    ]
    return book.replace(jobs=jobs, schedule=None, machine=book.machine.replace(wear_rate=1e-5))
