"""What the recorded breakdowns teach about each machine's failure law and repair time. Lengths are in seconds."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from solver.model.failure import LEAST_CHANCE, Exponential, FailureLaw
from solver.model.history import BreakdownRecord, LawRecord
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import machine_named
from solver.plan.history.recording import breakdown_records
from solver.plan.new import is_guess
from solver.reliability.fitting import ENOUGH_FAILURES, fit_laws
from solver.reliability.habits import is_far_off, logged_life

#: The shop's figure, or one that was typed, counts as so many failures of a machine's own.
_WEIGHT = 3
#: In the whole shop. The time between failures that fewer give may be off by a factor of ten.
_FEWEST_STOPS = 3


class Failures(NamedTuple):
    """A machine's breakdowns in its running time, and what follows. `law` and `repair` are in the plan's unit."""

    stops: int
    running: float
    law: FailureLaw
    repair: float
    record: LawRecord


class _Log(NamedTuple):
    stops: list[BreakdownRecord]
    running: float


def failures_from(plan: Plan) -> list[Failures | None]:
    """Beside the machines. A shop with hardly a recorded breakdown may just not record them, so it learns nothing."""
    logs = _logs(plan)
    stops, running = [stop for log in logs for stop in log.stops], sum(log.running for log in logs)
    if len(stops) < _FEWEST_STOPS or not running:
        return [None] * len(logs)
    life, repair = running / len(stops), fmean(stop.repair for stop in stops)
    return [_learnt(plan, index, log, life, repair) if log.running else None for index, log in enumerate(logs)]


def _logs(plan: Plan) -> list[_Log]:
    stops, lengths, logs = [*plan.history.breakdowns, *breakdown_records(plan)], dict[str, float](), []
    for record in (*plan.history.jobs, *plan.history.under_way):
        lengths[record.machine] = lengths.get(record.machine, 0.0) + record.length
    named = {name: machine_named(plan, name) for name in {*lengths, *(stop.machine for stop in stops)}}
    for lane in plan.lanes:
        own = [stop for stop in stops if named[stop.machine] == lane.name]
        today = float(lane.length[lane.end <= plan.now].sum()) * SECONDS[plan.time_unit]
        running = today + sum(length for name, length in lengths.items() if named[name] == lane.name)
        logs.append(_Log([], 0.0) if lane.unlimited else _Log(own, max(running, sum(stop.age for stop in own))))
    return logs


def _learnt(plan: Plan, index: int, log: _Log, usual_life: float, usual_repair: float) -> Failures | None:
    """The log is weighed against what the plan was given, and not against what the same log has made of that."""
    machine, unit, count = plan.machines[index], SECONDS[plan.time_unit], len(log.stops)
    law = machine.law
    life, repair = law and law.mean_life() * unit, machine.repair_base * unit
    last = next((each for each in plan.history.laws if machine_named(plan, each.machine) == machine.name), None)
    is_unknown = not repair or is_guess(plan, "repair_base", index)
    given_life = last.given_life if last and life and math.isclose(life, last.life) else life
    given_repair = last.given_repair if last and math.isclose(repair, last.repair) else None if is_unknown else repair
    weight = max(_WEIGHT, len(machine.repair_times))  # which a law from a failure log comes with
    life = (log.running + weight * (given_life or usual_life)) / (count + weight)
    if not machine.repair_times:
        repairs = sum(max(0.0, stop.repair - machine.repair_growth * stop.age) for stop in log.stops)
        repair = (repairs + weight * (given_repair or usual_repair)) / (count + weight)
    shape = (_fitted(log) if count >= weight else None) or (law if given_life else None) or Exponential(mean=1.0)
    factor = life / unit / shape.mean_life()
    law = shape if math.isclose(factor, 1) else shape.scaled(factor)
    if law.survival(machine.age) < LEAST_CHANCE:
        return None
    record = LawRecord(machine=machine.name, given_life=given_life, given_repair=given_repair, life=life, repair=repair)
    return Failures(count, log.running, law, repair / unit, record)


def _fitted(log: _Log) -> FailureLaw | None:
    """The likeliest law, if the failures are enough to tell. Runs that no failure ended are taken as equally long."""
    if len(ages := [stop.age for stop in log.stops if stop.age]) < ENOUGH_FAILURES:
        return None
    rest = max(0.0, log.running - sum(ages))
    runs = np.diff(np.linspace(0, rest, min(math.ceil(rest / max(ages)), 1000) + 1)).tolist()
    fits = fit_laws(ages, runs)
    law = fits.by_name[fits.best].law
    return None if is_far_off(law, logged_life(ages, runs), len(ages)) else law


def with_failures(plan: Plan, learnt: Sequence[Failures | None]) -> Plan:
    """`learnt` is beside the machines. Repair times from a failure log stay."""
    for index, each in enumerate(learnt):
        if each:
            repair = {} if plan.machines[index].repair_times else {"repair_base": each.repair}
            plan = with_values(plan, "machine", index, breakdown=each.law, **repair)
    records = tuple(each.record for each in learnt if each)
    return plan.replace(history=plan.history.replace(laws=records)) if records else plan
