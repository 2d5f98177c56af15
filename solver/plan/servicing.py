"""Whether a service can help a machine, how far its gain can be trusted, and when a repair stands in for it."""

from typing import Literal

from solver.engine.hours import slack
from solver.model.failure import Empirical
from solver.model.machine import Machine
from solver.plan.document import Plan
from solver.plan.edits.arranging import next_service
from solver.reliability.fitting import ENOUGH_FAILURES

Doubt = Literal["short log", "empirical law"]


def age_costs_time(machine: Machine) -> bool:
    """Through wear, or through repairs that grow. Then a service can pay without preventing a failure."""
    return bool(machine.wear_rate or (machine.breakdown and machine.repair_growth and not machine.repair_times))


def doubts(machine: Machine) -> list[Doubt]:
    """Why the failures that a service prevents in replays may not be prevented on the floor."""
    law, found = machine.breakdown, list[Doubt]()
    if law and 0 < logged_failures(machine) < ENOUGH_FAILURES:
        found.append("short log")
    if isinstance(law, Empirical):  # it never fails before its least time, and a search services just in time
        found.append("empirical law")
    return found


def logged_failures(machine: Machine) -> int:
    """How many the machine's law is known to rest on; 0 for one that was typed."""
    return len(machine.breakdown.times if isinstance(machine.breakdown, Empirical) else machine.repair_times)


def service_to_drop(plan: Plan) -> str | None:
    """The job whose service was the next at the last recorded breakdown, and still is: the repair did its work."""
    if not plan.recorded or (record := plan.recorded[-1]).recovery == "replan":  # a replan has weighed it already
        return None
    lane = record.baseline(plan.problem).lanes[machine := plan.problem.machine_index(record.machine)]
    ahead = (
        job
        for place, job in enumerate(lane.ids)
        if lane.service[place] and lane.service_span(place)[0] > record.at + slack(record.at)
    )
    job = next_service(plan.lanes[machine])
    return job if job == next(ahead, None) else None
