"""Recovering from an actual breakdown: from the timetable in force to one that catches up with it."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from solver.model.catching_up import CatchUp, SpeedUps, Stop, catch_up, length_left, repair_time, repaired, share_kept
from solver.model.cheapest import Scratch, cheapest_speed_ups
from solver.model.data import LARGEST, InputError
from solver.model.shop import plan_start, slack
from solver.model.timetable import Timetable
from solver.model.timing import count_age

Rule = Literal["cheapest", "full", "none"]


class Breakdown(NamedTuple):
    """A stop of a machine, in its own working time, with everything settled that the user left open."""

    at: float
    repair_end: float
    row: int  # the running job or, in a gap, the next one
    running: bool
    good_share: float  # of the running job's work
    machine: int = 0
    #: Of the running job's whole quantity, if they were counted. Then `good_share` only describes the outcome.
    good_pieces: float | None = None


class CostParts(NamedTuple):
    off_plan: float = 0.0
    resource: float = 0.0
    late: float = 0.0
    overtime: float = 0.0
    penalty: float = 0.0
    machine_time: float = 0.0
    service: float = 0.0


@dataclass(frozen=True, eq=False)
class Recovery:
    baseline: Timetable
    adjusted: Timetable
    breakdown: Breakdown
    match_up_at: float
    matched: bool
    parts: CostParts

    @property
    def cost(self) -> float:
        return sum(self.parts)


def breakdown_at(
    timetable: Timetable, at: float, repair: float | None = None, good_share: float | None = None
) -> Breakdown:
    """The breakdown at a time. The machine's own rules give the repair and the share, unless set."""
    if not 0 <= at <= LARGEST:
        raise InputError(f"must be a time from the plan's start on, not {at:g}", ("breakdown time",))
    if good_share is not None and not 0 <= good_share < 1:
        raise InputError("must be at least 0% and less than 100%", ("work still good",))
    index = timetable.row_at(at)
    if index == len(timetable):
        raise InputError(f"{at:g} is not before the plan's end, {timetable.finish:g}", ("breakdown time",))
    shop, row = timetable.shop, timetable.rows[index]
    running = bool(row["start"] <= at + slack(at))
    worked = max(0.0, at - float(row["start"]))
    if repair is None:
        service_ahead = row["service"] > 0 and at + slack(at) < row["start"] - row["service"]
        repair = repair_time(shop, timetable.state_before(index).age if service_ahead else float(row["age"]) + worked)
    if not repair >= 0:
        raise InputError(f"must be a time of 0 or more, not {repair:g}", ("repair time",))
    if at + repair > LARGEST:
        raise InputError(f"is too long: the repair must end by {LARGEST:g}", ("repair time",))
    if good_share is None or not running:
        good_share = share_kept(shop, row, worked)
    return Breakdown(at, at + repair, index, running, float(good_share), timetable.machine)


def with_good_pieces(timetable: Timetable, breakdown: Breakdown, pieces: float) -> Breakdown:
    """With a count in place of the share. A finished setup is kept, and the other pieces are run."""
    row, place = timetable.rows[breakdown.row], ("good pieces",)
    job = timetable.problem.jobs[row["job"]]
    if not breakdown.running:
        raise InputError("no job is running then", place)
    if job.quantity is None:
        raise InputError(f'job "{job.id:.60}" has no quantity; give it one, or give a share instead', place)
    if not 0 <= pieces < job.quantity:
        raise InputError(f'must be at least 0 and less than the {job.quantity:.12g} of job "{job.id:.60}"', place)
    counted = breakdown._replace(good_pieces=pieces)
    left = _as_found(timetable, counted).rows[breakdown.row]
    share = length_left(timetable.shop, left, row["resource"]) / length_left(timetable.shop, row, row["resource"])
    return counted._replace(good_share=min(max(0.0, 1 - float(share)), 1 - 1e-12))


def setup_is_kept(baseline: Timetable, breakdown: Breakdown) -> bool:
    """Whether the running job had finished its setup, and need not do it again."""
    worked = breakdown.at - baseline.start[breakdown.row]
    finished = worked + slack(breakdown.at) >= baseline.setup[breakdown.row]
    if breakdown.good_pieces is None:
        return bool(breakdown.running and finished and breakdown.good_share)
    return bool(finished or breakdown.good_pieces)


def recover(baseline: Timetable, breakdown: Breakdown, rule: Rule) -> Recovery:
    shop, most = baseline.shop, baseline.shop.jobs["max_resource"]
    if rule != "cheapest":
        return recover_with(baseline, breakdown, most * (rule == "full"))
    rows = _as_found(baseline, breakdown).rows
    amounts, last = cheapest_speed_ups(shop, rows, _stop(baseline, breakdown), Scratch.for_shop(shop))
    wanted, jobs = np.zeros(len(most)), rows["job"][: last + 1]
    wanted[jobs] = np.minimum(amounts, most)[jobs]
    best = recover_with(baseline, breakdown, wanted)
    # The linear programs know of no penalty, so a plain rule can beat them.
    for other in (recover(baseline, breakdown, "none"), recover(baseline, breakdown, "full")):
        best = other if other.cost < best.cost * (1 - 1e-9) else best
    return best


def recover_with(baseline: Timetable, breakdown: Breakdown, wanted: np.ndarray) -> Recovery:
    """The recovery that raises each job's resource to `wanted` (indexed by job) until it catches up."""
    found, stop = _as_found(baseline, breakdown), _stop(baseline, breakdown)
    shop, rows, first = found.shop, found.rows.copy(), breakdown.row
    if breakdown.running or stop.repair_end > rows[first]["start"] - rows[first]["service"] + slack(stop.repair_end):
        result = catch_up(shop, rows, stop, SpeedUps(wanted, len(rows)))
    else:
        result = CatchUp(first - 1, stop.repair_end, True, 0.0, 0.0, 0.0, 0.0, 0.0)
    state = repaired(stop)
    for k in range(first, len(rows)):
        row = rows[k]
        if k <= result.last + 1:  # what is left of its buffer
            gap = row["start"] - row["service"] - state.time
            row["buffer"] = min(row["buffer"], gap) if gap > slack(state.time) else 0.0
        state = count_age(shop, state, row)
    parts = CostParts(
        off_plan=float(result.off_plan_cost),
        resource=float(result.resource_cost),
        late=float(result.late_cost),
        penalty=float(result.penalty_cost),
        machine_time=float(result.machine_time_cost),
    )
    return Recovery(baseline, found.with_rows(rows), breakdown, float(result.match_up_at), bool(result.matched), parts)


def _stop(baseline: Timetable, breakdown: Breakdown) -> Stop:
    share = breakdown.good_share if breakdown.good_pieces is None else 0.0
    return Stop(breakdown.row, breakdown.repair_end, share, plan_start(baseline.shop, breakdown.at))


def _as_found(baseline: Timetable, breakdown: Breakdown) -> Timetable:
    """Counted pieces say what is left of the running job. A service that has begun counts as done, and stays put."""
    if breakdown.good_pieces is not None:
        rows = baseline.rows.copy()
        row = rows[breakdown.row]
        row["left"] = 1 - breakdown.good_pieces / (baseline.problem.jobs[row["job"]].quantity or np.inf)
        row["setup"] = 0.0 if setup_is_kept(baseline, breakdown) else row["setup"]
        baseline = replace(baseline, rows=rows)
    start, service = (float(baseline.rows[breakdown.row][field]) for field in ("start", "service"))
    if not service or breakdown.at + slack(breakdown.at) < start - service:
        return baseline
    rows = baseline.rows.copy()
    rows[breakdown.row]["service"] = rows[breakdown.row]["buffer"] = 0.0
    past = baseline.past.replace(services=(*baseline.past.services, (start - service, start)))
    return replace(baseline, rows=rows, past=past)
