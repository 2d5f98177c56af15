"""Results in a scheduler's words, for the screen and for paper alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gui.state.formats import Formats, counted, money, number
from solver.model.figures import changes
from solver.plan.assessment import Assessment, Score
from solver.plan.breakdowns import Option
from solver.plan.records import Choice

CHOICE_TITLES: dict[Choice, str] = {
    "cheapest": "Cheapest",
    "full": "Full speed",
    "none": "No speed-up",
    "replan": "Replan the rest",
    "overtime": "Overtime",
    "move": "Move to other machines",
}


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def listed(ids: Sequence[str], most: int = 4) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def figure_cells(score: Score, formats: Formats, like: Assessment) -> dict[str, str]:
    """The key figures that matter for the assessed plan, by their titles."""
    plan, figures = like.plan, score.figures
    cells = {"Operating cost": money(figures.operating_cost)}
    if plan.breakdown:
        cells |= {"Expected recovery": money(score.expected_recovery_cost), "Total": money(score.total)}
    if figures.jobs_due or figures.jobs_overdue:
        cells |= {"Jobs late": str(figures.jobs_late), "Lateness": formats.duration(figures.total_lateness)}
    if figures.setup_time or (like.as_typed or score).figures.setup_time:
        cells["Setups"] = formats.duration(figures.setup_time)
    return cells | {"Finish": formats.moment(figures.finish, ending=True)}


def comparison(assessment: Assessment, picked: int | None) -> str:
    """What the schedule in force costs and saves against the cheapest one, and against the order as typed."""
    plan, score = assessment.plan, assessment.in_force
    said = []
    if plan.front and plan.front_is_current and len(plan.front.points) > 1:
        cost, risk = plan.front.costs[0]
        extra, safer = score.figures.operating_cost - cost, risk - score.expected_recovery_cost
        if picked == 0:
            said.append("No schedule found is cheaper to run.")
        else:
            running = f"costs {money(abs(extra))} {'more' if extra >= 0 else 'less'} to run than the cheapest schedule"
            recovery = f"{'saves' if safer >= 0 else 'adds'} {money(abs(safer))} in expected recovery"
            verdict = f"{money(abs(safer - extra))} {'better' if safer >= extra else 'worse'} in all"
            said.append(f"It {running} and {recovery}: {verdict}.")
    gain = (assessment.as_typed or score).total - score.total
    if abs(gain) >= 0.005:
        said.append(f"Against the order as typed, it {'saves' if gain > 0 else 'costs an extra'} {money(abs(gain))}.")
    elif plan.schedule and assessment.as_typed:
        said.append("It costs the same as the order as typed.")
    return " ".join(said)


def outlook(assessment: Assessment) -> str:
    said = []
    if overdue := assessment.in_force.figures.jobs_overdue:
        said.append(f"Not counted as late: {counted(overdue, 'order')} already overdue when the plan began.")
    if assessment.plan.calendar and assessment.in_force.figures.jobs_late:
        said.append("Lateness counts working time only.")
    if not assessment.plan.breakdown:
        said.append("The machine is taken never to fail.")
    elif assessment.replays:
        failures = number(assessment.replays.failures, 2)
        noun = "failure" if failures == "1" else "failures"
        said.append(f"Expect {failures} {noun} during this plan; the expected recovery cost counts only the first.")
    return " ".join(said)


class Outcome(NamedTuple):
    """A recovery, in the order that a scheduler asks about it."""

    slip: str
    late: str
    turns_late: bool
    back_on_plan: str
    extra: str  # what it takes, besides speed
    cost: str
    parts: list[tuple[str, str]]


def outcome(option: Option) -> Outcome:
    recovery = option.recovery
    adjusted, formats = recovery.adjusted, Formats(recovery.adjusted.problem)
    moved = changes(recovery.baseline, adjusted)

    def jobs(rows: np.ndarray) -> list[str]:
        return [adjusted.ids[row] for row in np.flatnonzero(rows)]

    if moved.finish_delay > 1e-9 * adjusted.finish:
        slip = f"Plan ends {formats.duration(moved.finish_delay)} later"
    elif moved.longest_delay > 1e-9 * adjusted.finish:
        slip = f"Jobs slip up to {formats.duration(moved.longest_delay)}"
    else:
        slip = "No job ends later"
    late = jobs(moved.turns_late)
    if late:
        lateness = f"{counted(len(late), 'order')} {'turns' if len(late) == 1 else 'turn'} late: {listed(late)}"
    else:
        lateness = "No further order turns late" if adjusted.lateness.any() else "No order turns late"
    if recovery.matched:
        back = f"Back on plan at {formats.moment(recovery.match_up_at, ending=True)}"
    else:
        back = f"Never catches up; ends at {formats.moment(adjusted.finish, ending=True)}"
    extra = ""
    if option.overtime and (clock := formats.clock):
        spans = [clock.calendar.span(period) for period in option.overtime]
        periods = [f"{formats.stamp(start)}–{clock.minute(end):%H:%M}" for start, end in spans]
        extra = f"{formats.duration(option.overtime_length)} extra: {listed(periods, 3)}"
    elif option.choice == "replan":
        reordered = int((np.diff(moved.old_row) != 1).sum())
        extra = f"The order changes in {counted(reordered, 'place')}" if reordered else "The order stays as it is"
    parts = {
        "Time off plan": recovery.parts.off_plan,
        "Speed-ups": recovery.parts.resource,
        "Lateness": recovery.parts.late + recovery.parts.penalty,
        "Machine time": recovery.parts.machine_time,
        "Services": recovery.parts.service,
        "Overtime": recovery.parts.overtime,
    }
    priced = [(name, money(cost)) for name, cost in parts.items() if abs(cost) >= 0.005]
    return Outcome(slip, lateness, bool(late), back, extra, money(recovery.cost), priced)


def what_happened(option: Option) -> str:
    baseline, breakdown = option.recovery.baseline, option.recovery.breakdown
    formats = Formats(baseline.problem)
    during = f"during job {baseline.ids[breakdown.row]}" if breakdown.running else "between jobs"
    repair = formats.duration(breakdown.repair_end - breakdown.at)
    text = f"The machine stopped at {formats.moment(breakdown.at)}, {during}. "
    text += f"The repair takes {repair}, until {formats.moment(breakdown.repair_end, ending=True)}."
    if not breakdown.running:
        return text
    if breakdown.good_share:
        return f"{text} {breakdown.good_share:.0%} of that job is still good."
    return f"{text} That job starts over."
