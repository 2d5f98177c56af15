"""The same plan in another unit of time."""

from collections.abc import Iterable
from typing import TypeVar

from solver.model.data import Data
from solver.model.problem import Progress, ScheduledJob
from solver.model.units import TimeUnit, convert
from solver.plan.document import Plan

D = TypeVar("D", bound=Data)


def in_unit(plan: Plan, unit: TimeUnit) -> Plan:
    """Every time and rate is converted, so every cost stays what it was."""
    factor = convert(1, plan.time_unit, unit)

    def scaled(data: D, times: Iterable[str] = (), rates: Iterable[str] = (), **others: object) -> D:
        factors = dict.fromkeys(times, factor) | dict.fromkeys(rates, 1 / factor)
        numbers = {name: value for name in factors if isinstance(value := getattr(data, name), float)}
        # Fifteen digits, so that there and back gives 0.1 and not 0.09999999999999999.
        return data.replace(**{name: float(f"{v * factors[name]:.15g}") for name, v in numbers.items()}, **others)

    def rows(timetable: Iterable[ScheduledJob]) -> list[ScheduledJob]:
        return [scaled(row, ("start", "end", "setup", "age")) for row in timetable]

    def day(progress: Progress) -> Progress:
        return scaled(progress, ("now", "repair_end"), timetable=rows(progress.timetable))

    machine = plan.machine
    converted = plan.replace(
        time_unit=unit,
        machine=scaled(
            machine,
            ("repair_base", "age", "changeover"),
            changeovers=[scaled(entry, ("time",)) for entry in machine.changeovers],
            repair_times=[time * factor for time in machine.repair_times],
        ),
        breakdown=plan.breakdown and plan.breakdown.scaled(factor),
        costs=scaled(plan.costs, rates=("completion", "match_up", "late", "overtime")),
        jobs=[scaled(job, ("duration", "compression_rate", "due", "release"), ("late_cost",)) for job in plan.jobs],
        progress=plan.progress and day(plan.progress),
        previous=rows(plan.previous),
        recorded=[scaled(r, ("at", "repair_end", "match_up_at"), before=day(r.before)) for r in plan.recorded],
    )
    if plan.front and plan.front_is_current:
        return converted.replace(front=plan.front.replace(solved=converted.fingerprint))
    return converted
