"""A schedule's figures in a scheduler's words, for the screen and for paper alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.formats import Formats, about, cost, counted, machine_label
from gui.tables.dispatch import Dispatch
from gui.tables.standing import Standing
from solver.engine.replay import MOST_ERROR
from solver.engine.timetable import Timetable
from solver.model.problem import Problem
from solver.plan.assessment import Assessment, Score
from solver.plan.document import Plan
from solver.plan.floor.issuing import drift_of
from solver.plan.new import allowing_buffers, counting_every_failure
from solver.plan.solving import why_not


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def listed(ids: Sequence[str], most: int = 4) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def figure_cells(score: Score, problem: Problem, currency: str, beside: Sequence[Score] = ()) -> dict[str, str]:
    """The key figures that matter, by their titles: first what a scheduler is measured by, then the costs.

    Scores that stand `beside` each other get the same titles.
    """
    figures, formats, cells = score.figures, Formats(problem), {}
    if due := figures.orders_due + figures.orders_overdue:
        cells["Orders late"] = f"{figures.orders_late + figures.orders_overdue:,} of {due:,}"
        if problem.is_uncertain and score.expected_late is not None:
            cells["Expected late"] = about(score.expected_late + figures.orders_overdue)
    if any(each.figures.setup_time for each in (score, *beside)):
        cells["Setups"] = formats.hours(figures.setup_time)
    cells["Finish"] = formats.moment(figures.finish)
    cells["Operating cost"] = cost(figures.operating_cost, currency)
    at_risk = any(abs(each.expected_recovery_cost) > MOST_ERROR * abs(each.total) for each in (score, *beside))
    if (problem.can_fail or at_risk) and not math.isnan(score.total):  # scatter alone may add nothing but noise
        cells["Expected recovery"] = cost(score.expected_recovery_cost, currency)
        cells["Total"] = cost(score.total, currency)
    return cells


def machine_cells(dispatch: Dispatch) -> dict[str, str]:
    """The key figures of one machine among several. Its orders are those with a job there, and costs are the shop's."""
    standing, lane, cells = dispatch.standing, dispatch.lane, {}
    late, at_risk, due = standing.trouble(dispatch.orders)
    if due:
        cells["Orders late"] = f"{late} of {due}"
    if due and standing.on_time:
        cells["Orders at risk"] = f"{at_risk} of {due}"
    if lane.setup.any():
        cells["Setups"] = standing.formats.hours(lane.setup.sum())
    return cells | ({"Finish": standing.formats.moment(lane.finish)} if len(lane) else {})


def comparison(assessment: Assessment, picked: int | None) -> str:
    """What the schedule in force gains against the obvious order and, if it was `picked` from the front, against the
    cheapest one. Orders and hours come first, and a sum of money only where it rests on no guess.
    """
    plan, score = assessment.plan, assessment.in_force
    if math.isnan(score.total):
        return ""

    def size(amount: float) -> str:
        return cost(abs(amount), plan.currency)

    said = [_against_the_obvious(assessment)]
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
    return " ".join(filter(None, said))


def costs_are_guessed(plan: Plan) -> bool:
    """Whether what decides the total is still as a new plan guessed it."""
    dated = any(order.due is not None for order in plan.problem.routing.orders)
    return not set(plan.guessed).isdisjoint(("late", "late_penalty") if dated else ("completion",))


def _against_the_obvious(assessment: Assessment) -> str:
    plan, score, other = assessment.plan, assessment.in_force, assessment.by_due_date or assessment.as_listed
    if not (other and plan.schedule):
        return ""
    formats, gains = Formats(plan), []
    if late := score.figures.orders_late - other.figures.orders_late:
        gains.append(f"has {abs(late):,} {'more' if late > 0 else 'fewer'} order{'s' * (abs(late) > 1)} late")
    if abs(setups := score.figures.setup_time - other.figures.setup_time) >= formats.hour / 60:
        gains.append(f"needs {formats.hours(abs(setups))} {'more' if setups > 0 else 'less'} of setups")
    if abs(gain := other.total - score.total) >= 0.005:
        if not costs_are_guessed(plan):
            gains.append(f"{'saves' if gain > 0 else 'costs an extra'} {cost(abs(gain), plan.currency)}")
        elif not gains:
            gains.append(f"is {'cheaper' if gain > 0 else 'dearer'} by the guessed costs")
    against = "due-date order" if assessment.by_due_date else "running the jobs as listed"
    return f"Against {against}, it {_in_a_row(gains)}." if gains else f"It costs the same as {against}."


def _in_a_row(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def operations(plan: Plan, count: int) -> str:
    """Where each job is an order by itself, the two need not be told apart."""
    return counted(count, "operation" if plan.orders else "job")


def cost_of_change(text: str, before: Score, assessment: Assessment) -> str:
    """`text` names the change, as its undo step does."""
    after, plan = assessment.in_force, assessment.plan
    if math.isnan(extra := after.total - before.total):
        return ""
    amount = cost(abs(extra), plan.currency)
    said = f"that adds {amount} to the total" if extra > 0 else f"that saves {amount}"
    said = f"{text:.80}: {said if abs(extra) >= 0.005 else 'the total stays the same'}"
    if late := after.figures.orders_late - before.figures.orders_late:
        orders = f"{abs(late):,} {'more' if late > 0 else 'fewer'} order{'s' * (abs(late) > 1)} late"
        said = f"{text:.80}: that leaves {orders}" if costs_are_guessed(plan) else f"{said}, with {orders}"
    elif plan.problem.is_uncertain and abs(likely := after.orders_late - before.orders_late) >= 0.05:
        said += f", and orders are {'more' if likely > 0 else 'less'} likely to be late"
    return said + "."


def since_issued(plan: Plan) -> str:
    if not plan.issued:
        return "Not issued"
    moved, new, retimed = drift_of(plan)
    parts = [f"{operations(plan, moved)} moved"] * bool(moved) + [f"{new} new"] * bool(new)
    return f"Since issued: {', '.join(parts) or 'times changed'}" if retimed else "✓ As issued"


def outlook(assessment: Assessment) -> str:
    plan, score = assessment.plan, assessment.in_force
    said = [_failures(assessment)]
    late, overdue = score.figures.orders_late, score.figures.orders_overdue
    if overdue:
        which = "it was" if late + overdue == 1 else f"{overdue:,} of them {'was' if overdue == 1 else 'were'}"
        count = f"{counted(late + overdue, 'order')} {'is' if late + overdue == 1 else 'are'}"
        said.append(f"{count} late; {which} already overdue when the plan began.")
    elif late:
        even = "Even as planned, " if plan.problem.scatters else "Even without a failure, " * plan.problem.can_fail
        worst = f"{counted(late, 'order')} {'is late, by' if late == 1 else 'are late, by up to'}"
        said.append(f"{even}{worst} {_worst_lateness(plan.timetable)}.")
    return " ".join(said)


def _failures(assessment: Assessment) -> str:
    problem = assessment.plan.problem
    if assessment.refusal:
        return f"There are no chances of being on time and no safe ends, since {assessment.refusal.cause}."
    several = len(problem.machines) > 1
    scatter = " The chances allow for jobs that take more or less time than planned." * problem.scatters
    if not problem.can_fail:
        return f"No breakdowns are allowed for.{scatter}"
    failures = assessment.in_force.failures
    expect = f"Expect {about(failures)} {'breakdown' if failures < 1.5 else 'breakdowns'} during this plan"
    expect = "A breakdown is unlikely during this plan" if failures < 0.25 else expect
    if problem.counts_every_failure:
        return f"{expect}; the expected recovery cost counts every one.{scatter}"
    return f"{expect}; the expected recovery cost counts only the first{' of each machine' * several}."


def _worst_lateness(timetable: Timetable) -> str:
    standing = Standing(timetable)
    return standing.late_by(int(np.where(standing.overdue, -np.inf, timetable.order_end - standing.due).argmax()))


def next_step(plan: Plan) -> str:
    """What stands in the place of the chart of schedules."""
    if not plan.jobs:
        return "Once there are jobs, Optimise finds their best schedule."
    if plan.problem.can_fail:
        return "Press Optimise (F5) to find the best schedules."
    if not plan.front_is_current:
        return "Press Optimise (F5) to find the best schedule."
    return (
        "Press Print for the schedule, or Sheet for the operator's list.\n"
        f"To plan for breakdowns, say how {'each' if len(plan.machines) > 1 else 'the'} machine fails "
        "under Shop, Failures and repairs."
    )


def scope_of_search(plan: Plan, machine: int) -> str:
    """What the plan's algorithm leaves out, if anything."""
    if refusal := why_not(plan, plan.search.algorithm):
        return f"{refusal} Optimise offers a copy of the plan with the selected machine alone."
    if plan.search.algorithm == "auto" or not (name := machine_label(plan.problem, machine)):
        return ""
    return f"It solves only the selected machine, {name}, and leaves the others as they are."


def steps_carried(job: str, carried: Sequence[str]) -> str:
    """What a move by hand did to the other steps of a job's routing."""
    return f"{listed(carried):.200} went along with {job:.60}, since steps keep their order." if carried else ""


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
        words = "Buffers keep the plan steady after a breakdown, but finish no order sooner."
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
    return f" This guesses {_in_a_row(made)}." if made else ""
