"""The same plan in another unit of time."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

from solver.model.data import Data
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.order import Order
from solver.model.past import ScheduledJob
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan
from solver.plan.records import RowEdit

D = TypeVar("D", bound=Data)


def _records(records: dict[str, Any], edited: RowEdit) -> dict[str, Any]:
    return {
        "past": records["past"].replace(started=edited(records["past"].started)),
        "held": edited(records["held"]),
        "previous": edited(records["previous"]),
        "recorded": [record.with_rows(edited) for record in records["recorded"]],
    }


def _time(value: float, factor: float) -> float:
    # Fifteen digits, so that there and back gives 0.1 and not 0.09999999999999999.
    return float(f"{value * factor:.15g}")


def _scaled(factor: float, data: D, times: Iterable[str] = (), rates: Iterable[str] = (), **others: object) -> D:
    factors = dict.fromkeys(times, factor) | dict.fromkeys(rates, 1 / factor)
    numbers = {name: value for name in factors if isinstance(value := getattr(data, name), float)}
    return data.replace(**{name: _time(value, factors[name]) for name, value in numbers.items()}, **others)


def job_in_unit(job: Job, old: TimeUnit, new: TimeUnit) -> Job:
    factor = convert(1, old, new)
    durations = {name: _time(duration, factor) for name, duration in job.durations.items()}
    times = ("duration", "compression_rate", "due", "release", "setup", "wait", "pinned_at")
    return job if old == new else _scaled(factor, job, times, ("late_cost",), durations=durations)


def order_in_unit(order: Order, old: TimeUnit, new: TimeUnit) -> Order:
    return order if old == new else _scaled(convert(1, old, new), order, ("due", "release"), ("late_cost",))


def in_unit(plan: Plan, unit: TimeUnit) -> Plan:
    """Every time and rate is converted, so every cost stays what it was."""
    factor = convert(1, plan.time_unit, unit)
    time = partial(_time, factor=factor)

    def scaled(data: D, times: Iterable[str] = (), rates: Iterable[str] = (), **others: object) -> D:
        return _scaled(factor, data, times, rates, **others)

    def rows(stored: Sequence[ScheduledJob]) -> list[ScheduledJob]:
        return [scaled(row, ("length", "setup", "setup_left", "age", "buffer", "service")) for row in stored]

    def machine(old: Machine) -> Machine:
        return scaled(
            old,
            ("repair_base", "age", "changeover"),
            ("time_cost",),
            changeovers=[scaled(entry, ("time",)) for entry in old.changeovers],
            repair_times=[time(repair) for repair in old.repair_times],
            service=old.service and scaled(old.service, ("duration",)),
            breakdown=old.breakdown and old.breakdown.scaled(factor),
        )

    schedule, front = plan.schedule, plan.front
    converted = plan.replace(
        time_unit=unit,
        machines=[machine(each) for each in plan.machines],
        costs=scaled(plan.costs, rates=("completion", "match_up", "late", "overtime")),
        search=scaled(plan.search, ("firm_period",)),
        jobs=[job_in_unit(each, plan.time_unit, unit) for each in plan.jobs],
        schedule=schedule and schedule.replace(buffer={key: time(value) for key, value in schedule.buffer.items()}),
        orders=[order_in_unit(each, plan.time_unit, unit) for each in plan.orders],
        **_records(plan.retimed_records(lambda value, _: time(value)), rows),
    )
    if not front:
        return converted
    points = [p.replace(buffer=[time(length) for length in p.buffer]) if p.buffer else p for p in front.points]
    solved = converted.fingerprint if plan.front_is_current else front.solved
    return converted.replace(front=front.replace(points=points, solved=solved))
