"""A schedule's figures in a scheduler's words, for the screen and for paper alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.formats import Formats, cost, counted, number, percent, tenths
from gui.tables.dispatch import Dispatch
from solver.model.timetable import Timetable
from solver.plan.assessment import Assessment, Score
from solver.plan.document import Plan
from solver.plan.floor.issuing import drift_of
from solver.plan.new import allowing_buffers, counting_every_failure


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def listed(ids: Sequence[str], most: int = 4) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def figure_cells(
    score: Score, timetables: Sequence[Timetable], currency: str, beside: Sequence[Score] = ()
) -> dict[str, str]:
    """The key figures that matter, by their titles: first what a scheduler is measured by, then the costs.

    Scores that stand `beside` each other get the same titles.
    """
    figures, problem, cells = score.figures, timetables[0].problem, {}
    formats = Formats(problem)
    if figures.jobs_due or (len(timetables) == len(problem.machines) and figures.jobs_overdue):
        if problem.can_fail and score.expected_late is not None:
            cells["Expected late"] = f"{tenths(score.orders_late)} of {figures.jobs_due}"
        else:
            cells["Orders late"] = f"{figures.jobs_late} of {figures.jobs_due}"
        cells["On time"] = percent(score.share_on_time) if figures.jobs_due else ""
    if any(each.figures.setup_time for each in (score, *beside)):
        cells["Setups"] = formats.duration(figures.setup_time)
    last = max(timetables, key=lambda each: problem.plan_time(each.machine, each.finish))
    if last.clock is problem.clock or beside:
        cells["Finish"] = formats.moment(figures.finish, ending=True)
    else:  # the plan's time stands still in a machine's own overtime
        cells["Finish"] = Formats(last).moment(last.finish, ending=True)
    cells["Operating cost"] = cost(figures.operating_cost, currency)
    if problem.can_fail and not math.isnan(score.total):
        cells["Expected recovery"] = cost(score.expected_recovery_cost, currency)
        cells["Total"] = cost(score.total, currency)
    return cells


def comparison(assessment: Assessment, picked: int | None) -> str:
    """What the schedule in force costs and saves against the order as typed and, if it was `picked` from the
    front, against the cheapest one.
    """
    plan, score = assessment.plan, assessment.in_force
    if math.isnan(score.total):
        return ""

    def size(amount: float) -> str:
        return cost(abs(amount), plan.currency)

    said = []
    if plan.front and plan.front_is_current and len(plan.front.points) > 1:
        least, risk = plan.front.costs[0]
        extra, safer = score.figures.operating_cost - least, risk - score.expected_recovery_cost
        if picked == 0:
            said.append("No schedule found is cheaper to run.")
        elif picked:
            running = f"costs {size(extra)} {'more' if extra >= 0 else 'less'} to run than the cheapest schedule"
            recovery = f"{'saves' if safer >= 0 else 'adds'} {size(safer)} in expected recovery"
            verdict = f"{size(safer - extra)} {'better' if safer >= extra else 'worse'} in all"
            said.append(f"It {running} and {recovery}: {verdict}.")
    elif picked is not None:
        said.append(f"No schedule found is cheaper{' to run or to recover' * plan.problem.can_fail}.")
    gain = (assessment.as_typed or score).total - score.total
    if abs(gain) >= 0.005:
        said.append(f"Against the order as typed, it {'saves' if gain > 0 else 'costs an extra'} {size(gain)}.")
    elif plan.schedule and assessment.as_typed:
        said.append("It costs the same as the order as typed.")
    return " ".join(said)


def cost_of_change(text: str, before: Score, assessment: Assessment) -> str:
    """`text` names the change, as its undo step does."""
    after, plan = assessment.in_force, assessment.plan
    if math.isnan(extra := after.total - before.total):
        return ""
    amount = cost(abs(extra), plan.currency)
    said = f"that adds {amount} to the total" if extra > 0 else f"that saves {amount}"
    said = f"{text:.80}: {said if abs(extra) >= 0.005 else 'the total stays the same'}"
    if plan.problem.can_fail and abs(late := after.orders_late - before.orders_late) >= 0.05:
        said += f", with {tenths(abs(late))} {'more' if late > 0 else 'fewer'} orders expected late"
    elif not plan.problem.can_fail and (late := after.figures.jobs_late - before.figures.jobs_late):
        said += f", with {counted(abs(late), 'order')} {'more' if late > 0 else 'fewer'} late"
    return said + "."


def since_issued(plan: Plan) -> str:
    if not plan.issued:
        return "Not issued"
    moved, new, retimed = drift_of(plan)
    parts = [f"{counted(moved, 'job')} moved"] * bool(moved) + [f"{new} new"] * bool(new)
    return f"Since issued: {', '.join(parts) or 'times changed'}" if retimed else "✓ As issued"


def outlook(assessment: Assessment) -> str:
    plan, score = assessment.plan, assessment.in_force
    said = [_failures(assessment)]
    if late := score.figures.jobs_late:
        even = "Even without a failure, " if plan.problem.can_fail else ""
        worst = f"{counted(late, 'order')} {'is late, by' if late == 1 else 'are late, by up to'}"
        said.append(f"{even}{worst} {_worst_lateness(plan.timetables)}.")
    if overdue := score.figures.jobs_overdue:
        said.append(f"Not counted as late: {counted(overdue, 'order')} already overdue when the plan began.")
    return " ".join(said)


def _failures(assessment: Assessment) -> str:
    problem = assessment.plan.problem
    if assessment.refusal:
        return f"There are no chances of being on time and no safe ends, since {assessment.refusal.cause}."
    if not problem.can_fail:
        return f"The {'machines are' if problem.is_cell else 'machine is'} taken never to fail."
    failures = (
        number(assessment.in_force.failures, 2)
        if assessment.in_force.failures < 10
        else tenths(assessment.in_force.failures)
    )
    expect = f"Expect {failures} {'failure' if failures == '1' else 'failures'} during this plan"
    if problem.counts_every_failure:
        return f"{expect}; the expected recovery cost counts every one."
    return f"{expect}; the expected recovery cost counts only the first{' of each machine' * problem.is_cell}."


def _worst_lateness(timetables: Sequence[Timetable]) -> str:
    def lateness(dispatch: Dispatch) -> np.ndarray:
        return np.where(dispatch.overdue, 0, dispatch.lateness)

    worst = max(map(Dispatch, timetables), key=lambda each: lateness(each).max(initial=0))
    return worst.late_by(int(lateness(worst).argmax()))


def next_step(plan: Plan) -> str:
    """What stands in the place of the chart of schedules."""
    if not plan.jobs:
        return "Once there are jobs, Optimise finds their best order."
    if plan.problem.can_fail:
        return "Press Optimise (F5) to find the schedules that trade\noperating cost against the cost of breakdowns."
    if not plan.front_is_current:
        return "Press Optimise (F5) to find the best order."
    return (
        "Press Sheet for the operator's list.\n"
        f"To plan for breakdowns, say under Machine and costs how {'each' if plan.problem.is_cell else 'the'} "
        "machine fails."
    )


def scope_of_search(plan: Plan, machine: int) -> str:
    """Nothing where the search is of the whole plan."""
    if plan.search.algorithm == "auto" or not plan.problem.is_cell:
        return ""
    return f"It solves only the selected machine, {plan.problem.names[machine]}, and leaves the others as they are."


class Offer(NamedTuple):
    key: str
    title: str
    words: str


def offers(assessment: Assessment) -> list[Offer]:
    """What one click would switch on, and what it would guess."""
    plan, found = assessment.plan, []
    if assessment.understates_risk:
        words = "Only the first failure is priced, so the real risk is higher."
        found.append(Offer("failures", "Count every failure", words + _guesses(plan, counting_every_failure(plan))))
    if plan.problem.can_fail and not plan.risk.buffers:
        words = "Buffers buy a steady plan, not earlier orders."
        found.append(Offer("buffers", "Allow buffers", words + _guesses(plan, allowing_buffers(plan))))
    return found


def _guesses(plan: Plan, switched: Plan) -> str:
    hour, old, new = Formats(plan).hour, plan.machines[0], switched.machines[0]
    costs, currency = switched.costs, plan.currency
    guesses = [
        (plan.costs.late_penalty != costs.late_penalty, f"{cost(costs.late_penalty, currency)} for a late order"),
        (old.time_cost != new.time_cost, f"{cost(new.time_cost * hour, currency)} for a machine hour"),
        (old.repair_spread != new.repair_spread, "repairs that vary in length"),
        (plan.costs.match_up != costs.match_up, f"{cost(costs.match_up * hour, currency)} for an hour off plan"),
    ]
    made = [text for guessed, text in guesses if guessed]
    return f" This guesses {' and '.join(filter(None, [', '.join(made[:-1]), made[-1]]))}." if made else ""
