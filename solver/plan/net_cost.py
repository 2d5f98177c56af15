"""Pricing a recovery that changes the order or the machines of jobs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.model.figures import changes, differ
from solver.model.recovery import CostParts
from solver.model.shop import plan_start, plan_time
from solver.model.timetable import Timetable
from solver.plan.floor.breakdowns import Option, same_instant
from solver.plan.records import Choice


def net_option(base: Option, choice: Choice, timetables: Sequence[Timetable]) -> Option:
    """The option that puts these timetables in force, for all machines, after the breakdown of `base`.

    It can save on speed-ups, lateness and the rest as well as add to them, so all count net.
    """
    plan, breakdown = base.plan, base.recovery.breakdown
    broken = breakdown.machine
    pasts = [base.recovery.adjusted.past if each.machine == broken else each.past for each in timetables]
    news = [replace(each, problem=plan.problem, past=past) for each, past in zip(timetables, pasts, strict=True)]
    off_plan, match_up_at, matched, others = 0.0, breakdown.repair_end, True, []
    olds = [base.recovery.baseline if each.machine == broken else each for each in plan.timetables]
    for old, new in zip(olds, news, strict=True):
        moved = changes(old, new)
        if not differ(old, new):
            continue
        at = same_instant(plan.problem, breakdown, new.machine)
        last_end = float(np.fmax(new.end, moved.old_end)[moved.changed].max(initial=at))
        if new.machine == broken:
            last_end = match_up_at = max(last_end, breakdown.repair_end)
        else:
            others.append((old, new))
        off_plan += plan.costs.match_up * max(0.0, plan_time(new.shop, last_end) - plan_start(new.shop, at))
        matched &= new.machine != broken or moved.finish_delay <= 1e-9 * new.finish
    net = sum(map(_running_costs, news)) - sum(map(_running_costs, olds))
    parts = CostParts(*np.asarray(net).tolist())._replace(off_plan=off_plan, overtime=base.recovery.parts.overtime)
    recovery = replace(base.recovery, adjusted=news[broken], match_up_at=match_up_at, matched=matched, parts=parts)
    return replace(base, choice=choice, recovery=recovery, others=tuple(others))


def _running_costs(timetable: Timetable) -> np.ndarray:
    jobs, shop = timetable.jobs, timetable.shop
    parts = CostParts(
        resource=jobs["resource_cost"] @ timetable.resource,
        late=jobs["late_cost"] @ timetable.lateness,
        penalty=jobs["late_penalty"] @ (timetable.lateness > 0),
        machine_time=shop.time_cost * timetable.finish,
        service=shop.service_cost * len(timetable.services),
    )
    return np.array(parts)
