"""Twelve weeks of a shop that Matchup runs: whether its 9-in-10 dates hold, and how a due-date rule does on them.

Each morning the floor reports, Matchup starts from now, replans with few moves, promises the night's orders and issues
the lists that the floor then keeps to. From the second Monday on, it learns each Monday. The floor of simulation.py has
an overrun, a scatter and failures that Matchup is not told of. It reports how long each finished job took, how long
each running one has to go, and when each stop began and ends. Orders go on coming until all that count have shipped.

All searches count their work, so the figures do not depend on the computer or its load.
"""

import argparse
import sys
import time
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
from measuring import Targets, print_head, print_row
from simulation import (
    BOTTLENECK,
    CENTRES,
    DAY,
    MACHINES,
    ORDERS_A_DAY,
    SAME_FAMILY_SETUP,
    SUPPLIER,
    Floor,
    Order,
    by_due_date,
    by_list,
    order_book,
)

from solver import InputError, Plan, save_plan
from solver.model import job, order
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.move_limits import replan_stability, steadied
from solver.plan.floor.new_orders import NewOrder
from solver.plan.floor.options import ruled_option
from solver.plan.floor.promising import promises
from solver.plan.floor.quoting import promised_due, with_promised
from solver.plan.floor.recording import with_recorded
from solver.plan.front import Front
from solver.plan.history.learning import lesson_from, with_lesson
from solver.plan.new import machine_guesses, new_plan
from solver.plan.solving import searching, with_front

START = datetime(2027, 3, 1, 6)
FIRST_LESSON = 5  # the day
MOST_MOVES = 10
#: In schedules tried, and in replays of each. It is less than a scheduler gets, so that a season takes minutes.
REPLAN_WORK, PROMISE_WORK, PROMISE_REPLAYS = 40_000, 2_400, 512

Lists = Mapping[str, Sequence[str]]


def date_of(minutes: float) -> str:
    day, rest = divmod(minutes, DAY)
    return (START + timedelta(days=7 * (day // 5) + day % 5, minutes=rest)).isoformat(timespec="seconds")


def minutes_of(date: str) -> float:
    """The floor's time by which work must end to be done by a date."""
    since = datetime.fromisoformat(date) - START
    week, day = divmod(since.days, 7)
    return DAY * (5 * week + min(day, 5)) + min(DAY, since.seconds / 60) * (day < 5)


def first_plan(seed: int) -> Plan:
    """With the guesses of any new plan: its costs, a scatter of 0.3, no overrun and no failures."""
    own = machine_guesses("minutes") | {"same_family_setup": SAME_FAMILY_SETUP}
    machines = [
        {"name": name, "work_centre": centre} | ({"unlimited": True} if name == SUPPLIER else own)
        for name, centre in MACHINES.items()
    ]
    shifts = {day: [["06:00", "22:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
    calendar = {"start": date_of(0), "time_zone": "UTC", "shifts": shifts}
    return new_plan(name="Twelve weeks").replace(machines=machines, calendar=calendar, search={"seed": seed})


def enquiry(asked: Order) -> NewOrder:
    jobs = tuple(
        job.Job(id=id, order=asked.id, step=place, machines=(centre,), duration=run, setup=setup, family=family)
        for place, (id, centre, run, setup, family, _) in enumerate(asked.steps, 1)
    )
    return NewOrder(jobs, order.Order(id=asked.id, release=date_of(asked.material)))


def brought_up_to_date(plan: Plan, floor: Floor) -> Plan:
    """With yesterday's stops recorded, and started from now."""

    def on_clock(minutes: float) -> float:
        return plan.clock.time_named(date_of(minutes))

    for stop in floor.stops:
        if stop.start >= floor.now - DAY:
            with suppress(InputError):  # by the plan, the machine had run out of work
                machine = plan.problem.machine_index(stop.machine)
                breakdown = breakdown_in(plan, on_clock(stop.start), machine=machine, repaired=on_clock(stop.end))
                plan = with_recorded(ruled_option(plan, breakdown, "none"))
    reports = []
    for number, (name, machine) in enumerate(floor.machines.items()):
        took = {
            id: run.length for id in plan.ids if (run := floor.runs.get(id)) and run.machine == name and not run.left
        }
        # A job keeps its pace, so the operator can tell the time left from the pieces made so far.
        left = {run.step.id: run.left for run in machine.runs}
        repair = max(0.0, machine.repaired - floor.now)
        reports.append(FloorReport(on_clock(floor.now), list(took), left, None, repair, number, took=took))
    return started_from_now(plan, reports)


def replanned(plan: Plan) -> Plan:
    if len(plan.jobs) == len(plan.started):
        return plan
    stability = replan_stability(plan, None)._replace(most_moves=MOST_MOVES)
    result = deque(searching(plan, evaluations=REPLAN_WORK, stability=stability), maxlen=1).pop()
    return with_front(plan, steadied(plan, Front.of(result)))


def moves_between(old: Lists, new: Lists) -> int:
    """The fewest steps of both days' lists to take out, for the rest to be on the same machines in the same order."""
    known, moves = {step for steps in old.values() for step in steps}, 0
    for machine in MACHINES.keys() - {SUPPLIER}:
        places, rising = {step: place for place, step in enumerate(old.get(machine, ()))}, list[int]()
        for place in (places[step] for step in new[machine] if step in places):
            length = bisect_left(rising, place)
            rising[length : length + 1] = [place]
        moves += len(known.intersection(new[machine])) - len(rising)
    return moves


@dataclass
class Trial:
    """One way of running one seed's shop."""

    floor: Floor
    #: The orders that count, and the date of every order.
    orders: list[Order]
    due: dict[str, float]
    moves: list[int] = field(default_factory=list)

    def is_over(self, days: int) -> bool:
        return self.floor.now >= days * DAY and all(each.id in self.floor.shipped for each in self.orders)


def run_by_matchup(seed: int, rate: float, days: int) -> tuple[Trial, Plan]:
    trial, plan, lists = Trial(floor := Floor(seed), [], {}), first_plan(seed), dict[str, Sequence[str]]()
    for day, arrivals in enumerate(order_book(seed, rate)):
        plan = brought_up_to_date(plan, floor) if day else plan
        if trial.is_over(days):
            break
        if day >= FIRST_LESSON and day % 5 == 0:
            plan = with_lesson(plan, lesson_from(plan))
        plan = replanned(plan)
        for each in arrivals:
            found = promises(plan, enquiry(each), evaluations=PROMISE_WORK, most_replays=PROMISE_REPLAYS)
            option = found.options[found.recommended]
            floor.open[each.id], trial.due[each.id] = each, minutes_of(str(promised_due(plan, option)))
            plan = with_promised(plan, found, option)
        trial.orders += arrivals * (day < days)
        plan, old, lists = as_issued(plan), lists, {lane.name: lane.ids[lane.started :] for lane in plan.lanes}
        trial.moves.append(moves_between(old, lists))
        floor.run_until(floor.now + DAY, by_list(floor, lists))
    return trial, plan


def run_by_rule(seed: int, rate: float, days: int, given: Trial) -> Trial:
    """With the orders and the dates of the other trial. Its lists are those that the rule would give each morning."""
    trial, rule = Trial(floor := Floor(seed), given.orders, given.due), by_due_date(given.due)
    lists: Lists = {}
    for arrivals in order_book(seed, rate):
        if trial.is_over(days):
            break
        floor.open |= {each.id: each for each in arrivals if each.id in given.due}
        old, lists = lists, floor.foreseen(rule)
        trial.moves.append(moves_between(old, lists))
        floor.run_until(floor.now + DAY, rule)
    return trial


def lateness(trials: Iterable[Trial], days: range) -> np.ndarray:
    """In working days, of the orders that came on these days."""
    ends = [(t.floor.shipped[each.id], t.due[each.id]) for t in trials for each in t.orders if each.day in days]
    return np.array([end - due for end, due in ends]) / DAY


def figures(trials: Sequence[Trial], days: int) -> dict[str, str]:
    def kept(period: range) -> str:
        late = lateness(trials, period) > 0
        return f"{(~late).sum()} of {len(late)}" + (f" ({1 - late.mean():.1%})" if len(late) else "")

    quoted = [trial.due[each.id] / DAY - each.day for trial in trials for each in trial.orders]
    taken = [trial.floor.shipped[each.id] / DAY - each.day for trial in trials for each in trial.orders]
    runs = [run for trial in trials for run in trial.floor.runs.values() if run.start < days * DAY]
    stops = [stop for trial in trials for stop in trial.floor.stops if stop.start < days * DAY]
    busy = sum(run.length for run in runs if run.step.centre == BOTTLENECK)
    busy += sum(stop.end - stop.start for stop in stops if MACHINES[stop.machine] == BOTTLENECK)
    return {
        "Dates kept, promised before learning": kept(range(FIRST_LESSON)),
        "Dates kept, promised after learning": kept(range(FIRST_LESSON, days)),
        "Dates kept, all": kept(range(days)),
        "Working days late, all orders together": f"{lateness(trials, range(days)).clip(0).sum():.1f}",
        "Lead time quoted, mean and 90% point (working days)": f"{fmean(quoted):.1f}, {np.quantile(quoted, 0.9):.1f}",
        "Lead time taken, mean and 90% point (working days)": f"{fmean(taken):.1f}, {np.quantile(taken, 0.9):.1f}",
        "Setup hours a week": f"{sum(run.setup for run in runs) / 60 / (len(trials) * days / 5):.1f}",
        "Moves a day": f"{fmean(moves for trial in trials for moves in trial.moves[1:days]):.1f}",
        "Bottleneck busy": f"{busy / (CENTRES[BOTTLENECK] * len(trials) * days * DAY):.1%}",
    }


def run_seed(rate: float, days: int, folder: Path | None, seed: int) -> tuple[Trial, Trial, list[object]]:
    """Both trials, and the seed's row."""
    began, (ours, plan) = time.process_time(), run_by_matchup(seed, rate, days)
    theirs = run_by_rule(seed, rate, days, ours)
    if folder:
        save_plan(plan, folder / f"weeks-{seed}.matchup")
    late = [(lateness([each], range(days)) > 0).sum() for each in (ours, theirs)]
    stops, pace = (len(ours.floor.stops), len(list(plan.history.breakdowns))), lesson_from(plan).shop or ("", "")
    return ours, theirs, [seed, len(ours.orders), *late, *pace, *stops, round(time.process_time() - began)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--weeks", type=int, default=12, choices=range(3, 53), metavar="N")
    parser.add_argument("--orders", type=float, default=ORDERS_A_DAY, metavar="A_DAY")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5, 6])
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="Save each seed's last plan, with its history.")
    given = parser.parse_args()
    days, ours, theirs = 5 * given.weeks, list[Trial](), list[Trial]()
    print_head(
        ["Seed", "Orders", "Late", "Late by the rule", "Learnt overrun", "Scatter", "Stops", "Recorded", "CPU (s)"]
    )
    with ProcessPoolExecutor(len(given.seeds)) as pool:
        for own_trial, other_trial, row in pool.map(partial(run_seed, given.orders, days, given.keep), given.seeds):
            ours.append(own_trial)
            theirs.append(other_trial)
            print_row(row)
    print_head(["What", "Matchup", "Due date first"])
    for (what, own), other in zip(figures(ours, days).items(), figures(theirs, days).values(), strict=True):
        print_row([what, own, other])
    learnt = lateness(ours, range(FIRST_LESSON, days)) > 0
    targets = Targets()
    targets.check("Promises after learning", len(learnt), "", least=300)
    targets.check("Of those, kept", 100 * (1 - learnt.mean()), "%", least=87)
    targets.check("Of those, kept", 100 * (1 - learnt.mean()), "%", most=97)
    for which, first in (("after learning", FIRST_LESSON), ("in all", 0)):
        own_late, rule_late = ((lateness(each, range(first, days)) > 0).sum() for each in (ours, theirs))
        targets.check(f"Late by the rule over late with Matchup, {which}", rule_late / max(1, own_late), "", least=2)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
