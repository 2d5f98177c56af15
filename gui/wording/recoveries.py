"""A breakdown and its recoveries in a scheduler's words, for the screen and for paper alike."""

from collections.abc import Mapping
from typing import NamedTuple

from gui.formats import Formats, cost, counted, machine_label, number, time_text
from gui.wording.figures import listed, sentence
from gui.wording.orders import counted_jobs, job_noun, named_orders
from solver.engine.hours import slack
from solver.engine.recovery import setup_is_kept
from solver.engine.shop import NONE
from solver.plan.floor.breakdowns import Option, dues_and_ends, moves_of, turning_late
from solver.plan.floor.options import same_outcome
from solver.plan.floor.overtime import DAYS_AHEAD
from solver.plan.floor.recommending import REPLANS, Advice, Way
from solver.plan.floor.replanning import moves_firm_jobs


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
            return f"Overtime, {hours}" + _where_overtime(option)
        case "move":
            return f"Hand over {counted_jobs(option.plan.problem, len(crossings(option)))}"
    moves = len(moves_of(option))
    said = counted(moves, "move") if moves else "same sequence"
    return f"Replan, {said}" + ", with overtime" * bool(option.overtime)


def _where_overtime(option: Option) -> str:
    machines = list(option.overtime_by_machine)
    if len(machines) > 1:
        return f" on {len(machines)} machines"
    return "".join(
        f" on {option.plan.problem.names[k]:.20}" for k in machines if k != option.recovery.breakdown.machine
    )


def in_full(option: Option) -> str:
    return f"{effect_on_orders(option, 40)} {effect_on_the_shop(option)}"


def effect_on_orders(option: Option, most: int = 4) -> str:
    return " ".join(map(sentence, filter(None, [_lateness(option, most), _slip(option)])))


def effect_on_the_shop(option: Option) -> str:
    said = outcome(option)
    parts = ", ".join(f"{name.lower()} {amount}" for name, amount in said.parts)
    firm = "It moves work of the firm period" * moves_firm_jobs(option)
    told = [said.extra, said.back_on_plan, firm, said.cost + f": {parts}" * bool(parts)]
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
        said.append("Looking for a better sequence…")
    elif len(replans) < 2:
        limit = plan.search.most_moves
        kept = [f"the limit of {counted(limit or 0, 'move')}"] * (limit is not None)
        kept += ["the firm period"] * bool(plan.search.firm_period)
        found = "no more moves that save" if replans else "no better sequence"
        said.append(f"The search found {found}" + f", keeping to {' and '.join(kept)}" * bool(kept))
    if "move" in advice.options and same_outcome(first, advice.options["move"]):
        said.append("Giving work to other machines would not lower the cost")
    if plan.calendar and "overtime" not in advice.options and turning_late(first):
        said.append(f"Overtime alone would save no order that is due within {DAYS_AHEAD} days")
    return " ".join(text if text.endswith("…") else sentence(text) for text in said)


def _lateness(option: Option, most: int) -> str:
    """The orders that turn late, each with its customer and by how much."""
    if late := turning_late(option):
        named = named_orders(option.plan.problem, late, dues_and_ends(option), "late", most)
        return f"{counted(len(late), 'order')} {'turns' if len(late) == 1 else 'turn'} late: {named}"
    return "No further order turns late" if option.recovery.adjusted.late.any() else "No order turns late"


def outcome(option: Option) -> Outcome:
    recovery, currency = option.recovery, option.plan.currency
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
    return Outcome(_slip(option), _lateness(option, 6), _back_on_plan(option), _extra(option), price, priced)


def _back_on_plan(option: Option) -> str:
    recovery, problem, formats = option.recovery, option.plan.problem, Formats(option.plan)
    pairs = [(recovery.baseline.lanes[each], recovery.adjusted.lanes[each]) for each in option.changed_machines]
    pairs = [(old, new) for old, new in pairs if not new.unlimited] or pairs
    if not recovery.matched:
        pairs = [(old, new) for old, new in pairs if new.finish > old.finish + slack(old.finish)] or pairs[:1]
    names, several = listed([f"{machine_label(problem, new.machine):.40}" for _, new in pairs], 3), len(pairs) > 1
    if recovery.matched:
        whose = f"{names} {'are' if several else 'is'} " * bool(names)
        return f"{whose}back on plan {'by' if several else 'at'} {formats.moment(recovery.match_up_at)}"
    finish = formats.moment(max(new.finish for _, new in pairs))
    return f"{names} never {'catch up; the last' if several else 'catches up;'} ends at {finish}".lstrip()


def _slip(option: Option) -> str:
    """Of the orders that do not turn late, as their customers count."""
    old, new, formats = option.recovery.baseline, option.recovery.adjusted, Formats(option.plan)
    later = (new.order_end > old.order_end + slack(new.finish)) & (old.late | ~new.late)
    if not later.any():
        return "" if turning_late(option) else "No order ends later"
    ends = list(zip(old.order_end[later].tolist(), new.order_end[later].tolist(), strict=True))
    worst = max(ends, key=lambda each: (formats.clock.days_late(*each) if formats.clock else 0, each[1] - each[0]))
    noun, most = "other order" if turning_late(option) else "order", formats.late_by(*worst)
    return f"1 {noun} ends {most} later" if len(ends) == 1 else f"{counted(len(ends), noun)} end up to {most} later"


def _extra(option: Option) -> str:
    recovery, formats = option.recovery, Formats(option.plan)
    told = []
    if moved := moves_of(option):
        crossing = crossings(option)
        in_order = [job for lane in recovery.adjusted.lanes for job in lane.ids if job in moved]
        own = [f"{listed(staying)} to another place"] if (staying := [j for j in in_order if j not in crossing]) else []
        told.append("Moves " + "; ".join(filter(None, [*own, by_machine(crossing, "to")])))
    told += filter(None, [overtime(option)])
    if told or option.choice == "replan":
        return ". ".join(told)
    ahead = ~recovery.adjusted.has_started
    ahead[recovery.breakdown.job] = False
    used = float(recovery.baseline.buffer[ahead].sum() - recovery.adjusted.buffer[ahead].sum())
    return f"Uses up {formats.duration(used)} of buffer" if used > formats.hour / 3600 else ""


def overtime(option: Option, only: int | None = None) -> str:
    """That of each machine, or `only` of one."""
    formats, clock, said = Formats(option.plan), option.plan.clock, []
    for machine, own in option.overtime_by_machine.items():
        if clock and only in (None, machine):
            spans = [clock.calendar.span(period) for period in own]
            periods = [f"{formats.stamp(start)}–{time_text(clock.minute(end))}" for start, end in spans]
            length = formats.duration(sum(end - start for start, end in spans) / clock.unit_seconds)
            on = f" on {name}" if (name := machine_label(option.plan.problem, machine)) else ""
            said.append(f"{length} of overtime{on}: {listed(periods, 3)}")
    return ". ".join(said)


def by_machine(machine_of: Mapping[str, str], word: str, most: int = 4) -> str:
    """Such as: A, B to Mill 3; C to Mill 4."""
    jobs_of: dict[str, list[str]] = {}
    for job, machine in machine_of.items():
        jobs_of.setdefault(machine, []).append(job)
    return "; ".join(f"{listed(jobs, most)} {word} {machine}" for machine, jobs in jobs_of.items())


def crossings(option: Option) -> dict[str, str]:
    """By job that changes machines, the one that it goes to."""
    old, new = option.recovery.baseline, option.recovery.adjusted
    jobs = new.sequence[((old.machine != new.machine) & (old.machine != NONE))[new.sequence]]
    return {new.problem.ids[job]: new.problem.names[new.machine[job]] for job in jobs.tolist()}


def what_happened(option: Option, shares: bool = True, work: bool = True) -> str:
    """An operator's paper has no `shares`, and that of another machine nothing on the `work` that was lost."""
    baseline, breakdown = option.recovery.baseline, option.recovery.breakdown
    formats, lane, job = Formats(option.plan), baseline.lanes[breakdown.machine], baseline.problem.ids[breakdown.job]
    machine, hours = (
        machine_label(baseline.problem, lane.machine) or "The machine",
        option.recovery.adjusted.lanes[lane.machine].hours,
    )
    noun = job_noun(baseline.problem)
    during = f"during {noun} {job}" if breakdown.running else f"between {noun}s"
    if any(start <= breakdown.at < end for start, end in lane.services):
        during = "during a service"
    repair = formats.duration(hours.worked(breakdown.repair_end) - hours.worked(breakdown.at))
    text = f"{machine} stopped at {formats.moment(breakdown.at)}, {during}. "
    text += f"The repair takes {repair}, until {formats.moment(breakdown.repair_end)}"
    text += " if it goes on in the overtime." if _repairs_in_overtime(option) else "."
    if not (breakdown.running and work):
        return text
    if (pieces := breakdown.good_pieces) is not None:
        good = f"That {noun} has {number(pieces, 12) if pieces else 'no'} good {'piece' if pieces == 1 else 'pieces'}"
        setup = ", and its setup is kept" if setup_is_kept(baseline, breakdown) else ", and its setup starts over"
        if host := crossings(option).get(job):
            return f"{text} {good}, and the rest are made on {host}."
        return f"{text} {good}{setup * bool(baseline.setup[breakdown.job])}."
    if breakdown.good_share:
        return f"{text} {f'{breakdown.good_share:.0%} of' if shares else 'What was made of'} that {noun} is still good."
    return f"{text} That {noun} starts over."


def _repairs_in_overtime(option: Option) -> bool:
    if not (clock := option.recovery.baseline.clock):
        return False
    repaired = clock.instant(option.recovery.breakdown.repair_end)
    own = option.overtime_by_machine.get(option.recovery.breakdown.machine, ())
    return any(clock.calendar.span(period)[0] < repaired for period in own)


def also_down(option: Option) -> list[str]:
    """A sentence for each other machine that is still being repaired at the time of the breakdown."""
    plan, breakdown = option.plan, option.recovery.breakdown
    return [
        f"{lane.name} is down too, until {Formats(plan).moment(end)}."
        for lane in plan.lanes
        if lane.machine != breakdown.machine and (end := lane.repair_end or 0) > breakdown.at
    ]
