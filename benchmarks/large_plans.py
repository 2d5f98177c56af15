"""Plans that are too large to keep as files, made from the books and the shops."""

from itertools import cycle

from measuring import BOOKS, PLANS, SHOPS

from solver import Plan, load_plan
from solver.model.calendar import SHIFT_PRESETS, WEEKDAYS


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
    return book.replace(jobs=jobs, schedule=None, machine=book.machines[0].replace(wear_rate=1e-5))


def routed_shop(jobs: int, machines: int = 0) -> Plan:
    """The orders of large-400 over and over, with a schedule. With `machines`, so many, each on hours of its own."""
    shop = load_plan(SHOPS / "large-400.json")
    listed = []
    for k, job in zip(range(jobs), cycle(shop.jobs)):
        lap = k // len(shop.jobs)
        listed.append(job.replace(id=f"{job.id}/{lap}", order=f"{job.order}/{lap}", after=()))
    laps = range(jobs // len(shop.jobs) + 1)
    orders = [order.replace(id=f"{order.id}/{lap}") for lap in laps for order in shop.orders]
    plan = shop.replace(jobs=listed, orders=orders[: len({job.order for job in listed})], schedule=None)
    if machines:
        own = []
        for k, each in zip(range(machines), cycle(shop.machines)):
            shifts = {day: [[f"06:{k:02}", f"{14 + k % 8}:00"]] for day in WEEKDAYS[:5]}
            name = each.name if k < len(shop.machines) else f"M{k}"
            own.append(each.replace(name=name, work_centre=each.name, shifts=shifts))
        plan = plan.replace(machines=own)
    return plan.replace(schedule=plan.timetable.schedule)
