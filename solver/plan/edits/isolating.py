"""A copy of a plan with one machine alone, such as the bottleneck, for the algorithms that know only one."""

import numpy as np

from solver.engine.timetable import Timetable
from solver.model.data import InputError
from solver.model.job import FIELDS_OF_THE_ORDER, Job
from solver.model.past import Past
from solver.plan.document import Plan


def with_machine_alone(plan: Plan, machine: int) -> Plan:
    """Each job that the schedule has there becomes an order by itself.

    It is released when the schedule has it ready. It is due when its order is, less its wait and what the order's
    later steps take when they do not have to queue.
    """
    problem, timetable, lane = plan.problem, plan.timetable, plan.lanes[machine]
    if lane.unlimited:
        raise InputError(f"{lane.name} takes any number of jobs at once, so there is no order to find for it.")
    if not len(lane):
        raise InputError(f"{lane.name or 'The machine'} has no jobs.")
    facts, routing, latest_ends = timetable.shop.jobs, problem.routing, _latest_ends(timetable)

    def written(time: float) -> float | str:
        return plan.clock.text(plan.clock.instant(time)) if plan.clock else float(time)

    def alone(index: int) -> Job:
        job, order = problem.jobs[index], routing.orders[routing.order_of[index]]
        handed_over = (timetable.end[each] + facts["wait"][each] for each in routing.follows[index])
        ready = max([facts["release"][index], *handed_over])
        fields = {name: getattr(order, name) for name in FIELDS_OF_THE_ORDER}
        if latest_ends[index] < timetable.shop.orders["due"][routing.order_of[index]]:
            fields["due"] = written(latest_ends[index])
        return job.replace(
            **fields,
            **{"order": "", "step": 0.0, "after": (), "wait": 0.0, "pinned_at": None, "machines": None},
            duration=job.duration or 1e-6,
            durations={name: time or 1e-6 for name, time in job.durations.items() if name == lane.name},
            release=written(ready) if ready > 0 else 0.0,
            quantity=job.quantity or order.quantity,
            details={**({"Order": order.id} if job.order else {}), **order.details, **job.details},
        )

    schedule, ids = timetable.schedule, set(lane.ids)
    past = Past(
        now=plan.now,
        started=tuple(row for row in plan.started if row.id in ids),
        repairs={name: end for name, end in plan.past.repairs.items() if name == lane.name},
        services=tuple(each for each in plan.past.services if each.machine == lane.name),
    )
    return Plan(
        name=", ".join(filter(None, (plan.name[:900], lane.name[:90]))),
        **{field: getattr(plan, field) for field in ("time_unit", "costs", "risk", "calendar", "search", "currency")},
        machines=[plan.machines[machine].replace(setters=None)],
        jobs=[alone(job) for job in lane.jobs.tolist()],
        past=past,
        guessed=plan.guessed,
        schedule={
            "sequence": lane.ids,
            **{
                field: {job: each for job, each in getattr(schedule, field).items() if job in ids}
                for field in ("resource", "buffer")
            },
            "services": [job for job in schedule.services if job in ids],
        },
    )


def _latest_ends(timetable: Timetable) -> np.ndarray:
    """By job, when it must end for its order to be on time, if the steps after it never have to queue."""
    problem, facts = timetable.problem, timetable.shop.jobs
    latest = timetable.shop.orders["due"][facts["order"]] - facts["wait"]
    for job in reversed(timetable.sequence.tolist()):
        hours, length = problem.machine_hours[timetable.machine[job]], timetable.length[job]
        start = hours.moment(hours.worked(latest[job]) - length) if length else latest[job]
        for earlier in problem.routing.follows[job]:
            if facts["order"][earlier] == facts["order"][job]:
                latest[earlier] = min(latest[earlier], start - facts["wait"][earlier])
    return latest
