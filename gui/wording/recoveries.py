"""A breakdown and its recoveries in a scheduler's words, for the screen and for paper alike."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gui.formats import Formats, cost, counted, number
from gui.wording.figures import listed, sentence
from solver.model.figures import changes, finish_of
from solver.model.recovery import setup_is_kept
from solver.plan.floor.breakdowns import Option, same_instant, turning_late
from solver.plan.floor.options import same_outcome
from solver.plan.floor.overtime import DAYS_AHEAD
from solver.plan.floor.recommending import REPLANS, Advice, Way
from solver.plan.floor.replanning import moves_firm_jobs, moves_of


class Outcome(NamedTuple):
    """A recovery, in the order that a scheduler asks about it."""

    slip: str
    late: str
    back_on_plan: str
    extra: str  # what it takes, besides speed
    cost: str
    parts: list[tuple[str, str]]


def title(option: Option) -> str:
    """No two ways out of one breakdown that differ have the same."""
    recovery, hours = option.recovery, Formats(option.plan).duration(option.overtime_length)
    match option.choice:
        case "cheapest":
            faster = (recovery.adjusted.resource.sum() - recovery.baseline.resource.sum()) > 1e-9
            return "Speed up where it pays" if faster else "Run on as planned"
        case "full":
            return "Full speed"
        case "none":
            return "No speed-up"
        case "overtime":
            return f"Overtime, {hours}"
        case "move":
            crossing = len(crossings(option))
            return f"Move {counted(crossing, 'job')} to {'another machine' if crossing == 1 else 'other machines'}"
    moves = len(moves_of(option))
    return f"Replan, {counted(moves, 'move') if moves else 'same order'}" + ", with overtime" * bool(option.overtime)


def in_full(option: Option) -> str:
    said = outcome(option)
    parts = ", ".join(f"{name.lower()} {amount}" for name, amount in said.parts)
    firm = "It moves jobs of the firm period" * moves_firm_jobs(option)
    told = [said.late, said.slip, said.back_on_plan, said.extra, firm, said.cost + f": {parts}" * bool(parts)]
    return " ".join(map(sentence, filter(None, told)))


def gain_by_more_moves(advice: Advice, way: Way) -> str:
    """Of a replan, against the one with fewer moves."""
    replans = [each for each in REPLANS if each in advice.options]
    if way not in replans[1:] or (saving := advice.total(replans[replans.index(way) - 1]) - advice.total(way)) <= 0:
        return ""
    return f"saves {cost(saving, advice.options[way].plan.currency)} more"


def remarks(advice: Advice) -> str:
    """Why a way that a scheduler would look for is not among the choices."""
    if not (first := advice.options.get("cheapest")):
        return ""
    plan, said = first.plan, []
    replans = [way for way in REPLANS if way in advice.options]
    if advice.pending:
        said.append("Looking for a better order…")
    elif len(replans) < 2:
        limit = plan.search.most_moves
        kept = [f"the limit of {counted(limit or 0, 'move')}"] * (limit is not None)
        kept += ["the firm period"] * bool(plan.search.firm_period)
        found = "no more moves that save" if replans else "no better order"
        said.append(f"The search found {found}" + f", keeping to {' and '.join(kept)}" * bool(kept))
    if "move" in advice.options and same_outcome(first, advice.options["move"]):
        said.append("Giving jobs to other machines would not lower the cost")
    if plan.calendar and "overtime" not in advice.options and turning_late(first):
        said.append(f"Overtime alone would save no order that is due within {DAYS_AHEAD} days")
    return " ".join(text if text.endswith("…") else sentence(text) for text in said)


def outcome(option: Option) -> Outcome:
    recovery, currency = option.recovery, option.plan.currency
    adjusted, formats = recovery.adjusted, Formats(recovery.adjusted)
    if late := turning_late(option):
        lateness = f"{counted(len(late), 'order')} {'turns' if len(late) == 1 else 'turn'} late: {listed(late)}"
    elif any(new.lateness.any() for _, new in option.changed):
        lateness = "No further order turns late"
    else:
        lateness = "No order turns late"
    if recovery.matched:
        verb, back = "is ", f"back on plan at {formats.moment(recovery.match_up_at, ending=True)}"
    else:
        verb, back = "", f"never catches up; ends at {formats.moment(adjusted.finish, ending=True)}"
    back = f"{adjusted.name:.40} {verb}{back}" if option.plan.problem.is_cell else back
    parts = {
        "Time off plan": recovery.parts.off_plan,
        "Speed-ups": recovery.parts.resource,
        "Lateness": recovery.parts.late + recovery.parts.penalty,
        "Machine time": recovery.parts.machine_time,
        "Services": recovery.parts.service,
        "Overtime": recovery.parts.overtime,
    }
    priced = [(name, cost(amount, currency)) for name, amount in parts.items() if abs(amount) >= 0.005]
    price = f"{'Saves' if recovery.cost <= -0.005 else 'Costs'} {cost(abs(recovery.cost), currency)}"
    return Outcome(_slip(option), lateness, back, _extra(option), price, priced)


def _slip(option: Option) -> str:
    plan, formats = option.plan, Formats(option.plan)
    olds, news = zip(*option.changed, strict=True)
    touched = {each.machine for each in olds}
    rest = [each for each in plan.timetables if each.machine not in touched]
    finish = finish_of(*news, *rest)
    if (delay := finish - finish_of(*olds, *rest)) > 1e-9 * finish:
        return f"Plan ends {formats.duration(delay)} later"
    if plan.problem.is_cell:
        old_ends, new_ends = np.zeros((2, len(plan.jobs)))
        for ends, timetables in ((old_ends, olds), (new_ends, news)):
            for each in timetables:
                ends[each.rows["job"]] = each.in_plan_time(each.end, ending=True)
        delay = (new_ends - old_ends)[old_ends > 0].max(initial=0)
    else:
        delay = changes(olds[0], news[0]).longest_delay
    return f"Jobs slip up to {formats.duration(delay)}" if delay > 1e-9 * finish else "No job ends later"


def _extra(option: Option) -> str:
    recovery, formats = option.recovery, Formats(option.recovery.adjusted)
    told = []
    if moved := moves_of(option):
        crossing = crossings(option)
        in_order = [job for _, new in option.changed for job in new.ids if job in moved]
        own = [f"{listed(staying)} to another place"] if (staying := [j for j in in_order if j not in crossing]) else []
        told.append("Moves " + "; ".join(filter(None, [*own, by_machine(crossing, "to")])))
    told += filter(None, [overtime(option)])
    if told or option.choice == "replan":
        return ". ".join(told)
    first = recovery.breakdown.row + 1
    used = float(recovery.baseline.buffer[first:].sum() - recovery.adjusted.buffer[first:].sum())
    return f"Uses up {formats.duration(used)} of buffer" if used > formats.hour / 3600 else ""


def overtime(option: Option) -> str:
    adjusted = option.recovery.adjusted
    if not (option.overtime and (clock := adjusted.clock)):
        return ""
    formats, spans = Formats(adjusted), map(clock.calendar.span, option.overtime)
    periods = [f"{formats.stamp(start)}–{clock.minute(end):%H:%M}" for start, end in spans]
    on = f" on {adjusted.name}" if option.plan.problem.is_cell else ""
    return f"{formats.duration(option.overtime_length)} of overtime{on}: {listed(periods, 3)}"


def by_machine(machine_of: Mapping[str, str], word: str, most: int = 4) -> str:
    """Such as: A, B to Mill 3; C to Mill 4."""
    jobs_of: dict[str, list[str]] = {}
    for job, machine in machine_of.items():
        jobs_of.setdefault(machine, []).append(job)
    return "; ".join(f"{listed(jobs, most)} {word} {machine}" for machine, jobs in jobs_of.items())


def crossings(option: Option) -> dict[str, str]:
    """By job, the machine that it goes to."""
    was_on = {job: old.machine for old, _ in option.changed for job in old.ids}
    return {
        job: new.name for _, new in option.changed for job in new.ids if was_on.get(job, new.machine) != new.machine
    }


def what_happened(option: Option, shares: bool = True) -> str:
    """An operator's paper has no `shares`."""
    baseline, breakdown = option.recovery.baseline, option.recovery.breakdown
    formats, machine = Formats(baseline), baseline.name if baseline.problem.is_cell else "The machine"
    during = f"during job {baseline.ids[breakdown.row]}" if breakdown.running else "between jobs"
    if any(start <= breakdown.at < end for start, end in baseline.services):
        during = "during a service"
    repair = formats.duration(breakdown.repair_end - breakdown.at)
    text = f"{machine} stopped at {formats.moment(breakdown.at)}, {during}. "
    text += f"The repair takes {repair}, until {formats.moment(breakdown.repair_end, ending=True)}"
    text += " if it goes on in the overtime." if _repairs_in_overtime(option) else "."
    if not breakdown.running:
        return text
    if (pieces := breakdown.good_pieces) is not None:
        good = f"That job has {number(pieces, 12) if pieces else 'no'} good {'piece' if pieces == 1 else 'pieces'}"
        setup = ", and its setup is kept" if setup_is_kept(baseline, breakdown) else ", and its setup starts over"
        if host := crossings(option).get(baseline.ids[breakdown.row]):
            return f"{text} {good}, and the rest are made on {host}."
        return f"{text} {good}{setup * bool(baseline.setup[breakdown.row])}."
    if breakdown.good_share:
        return f"{text} {f'{breakdown.good_share:.0%} of' if shares else 'What was made of'} that job is still good."
    return f"{text} That job starts over."


def _repairs_in_overtime(option: Option) -> bool:
    if not (clock := option.recovery.baseline.clock):
        return False
    repaired = clock.stamps(option.recovery.breakdown.repair_end, ending=True)
    return any(clock.calendar.span(period)[0] < repaired for period in option.overtime)


def also_down(option: Option) -> list[str]:
    """A sentence for each other machine that is still being repaired at the time of the breakdown."""
    plan, breakdown = option.plan, option.recovery.breakdown
    return [
        f"{each.name} is down too, until {Formats(each).moment(end, ending=True)}."
        for each in plan.timetables
        if each.machine != breakdown.machine
        and (end := each.past.repair_end or 0) > same_instant(plan.problem, breakdown, each.machine)
    ]
