"""What services and buffers buy, in a scheduler's words."""

from gui.formats import Formats, cost, counted, percent
from gui.wording.figures import listed
from solver.model.failure import Exponential, Weibull
from solver.model.machine import Machine
from solver.plan import servicing
from solver.plan.assessment import Assessment
from solver.plan.document import Plan
from solver.plan.edits.arranging import next_service
from solver.reliability.habits import failure_pattern

_HOW_IT_FAILS = {
    "never": "no breakdowns are allowed for",
    "at random": "fails at random, whatever its age",
    "soon after repairs": "fails soon after repairs, and a service is like one",
}


def what_they_buy(assessment: Assessment) -> str:
    """Each against the same schedule without them, and on a line of its own."""
    return "\n".join(filter(None, [_services(assessment), _buffers(assessment), *_cautions(assessment.plan)]))


def _services(assessment: Assessment) -> str:
    count = sum(int((each.service[each.started :] > 0).sum()) for each in assessment.plan.lanes)
    services, score, without = counted(count, "service"), assessment.in_force, assessment.without_services
    if not count or assessment.refusal:
        return ""
    if not without:
        return f"{services}." if assessment.complete else f"{services}: working out the gain…"
    gain = without.total - score.total
    amount = cost(abs(gain), assessment.plan.currency)
    if not assessment.plan.problem.can_fail:
        verdict = f"saving {amount}" if gain >= 0 else f"costing {amount} more than is saved"
        return f"{services} against wear, {verdict}."
    verdict = f"saving {amount}" if gain >= 0 else f"at a loss of {amount}"
    prevented = 1 - score.failures / without.failures if without.failures else 0.0
    share = f"{percent(prevented)} fewer breakdowns" if prevented >= 0.005 else "no fewer breakdowns"
    return f"{services}: {share}, {verdict}."


def _buffers(assessment: Assessment) -> str:
    plan, score, without = assessment.plan, assessment.in_force, assessment.without_buffers
    lengths = [length for each in plan.lanes for length in each.buffer[each.started :].tolist() if length]
    if not lengths or assessment.refusal:
        return ""
    buffers = (
        f"{counted(len(lengths), 'buffer')} of {Formats(plan).duration(sum(lengths))}{' in all' * (len(lengths) > 1)}"
    )
    if not without:
        return f"{buffers}." if assessment.complete else f"{buffers}: working out the gain…"
    gain, currency = without.total - score.total, plan.currency
    if not plan.problem.is_uncertain:
        return f"{buffers}, at a cost of {cost(-gain, currency)}."
    risks = (cost(each.expected_recovery_cost, currency) for each in (without, score))
    verdict = f"{'a net saving' if gain >= 0 else 'a net loss'} of {cost(abs(gain), currency)}"
    return f"{buffers}: expected recovery of {' becomes '.join(risks)}, {verdict}."


def _cautions(plan: Plan) -> list[str]:
    """Machines of which the same is to be said share a sentence."""
    about: dict[str, list[str]] = {}
    for machine, lane in zip(plan.machines, plan.lanes, strict=True):
        if machine.can_be_serviced and len(lane) and (caution := _caution(machine, next_service(lane) is not None)):
            about.setdefault(caution, []).append(machine.name)
    return [
        f"{listed(names, 3)}: {text[0].lower()}{text[1:]}" if len(plan.machines) > 1 else text
        for text, names in about.items()
    ]


def _caution(machine: Machine, serviced: bool) -> str:
    pattern = failure_pattern(law := machine.breakdown)
    # A law that is only nearly random may let a service prevent a few failures. Then its measured gain speaks.
    never_ages = isinstance(law, Exponential) or (isinstance(law, Weibull) and law.shape <= 1)
    may_gain = serviced and pattern == "at random" and not never_ages
    if not may_gain and (how := _HOW_IT_FAILS.get(pattern)):
        if not servicing.age_costs_time(machine):
            return f"A service cannot help: the machine does not wear, and {how}."
        return f"A service saves time but prevents no failure: the machine {how}." if machine.breakdown else ""
    reasons = {
        "short log": f"a log of only {counted(servicing.logged_failures(machine), 'failure')}",
        "empirical law": "the logged times as they are, by which the machine never fails sooner than it once did",
    }
    doubts = [reasons[doubt] for doubt in servicing.doubts(machine)] if serviced else []
    return f"The gain from services rests on {', and on '.join(doubts)}." if doubts else ""


def about_dropping(plan: Plan, job: str, assessment: Assessment | None) -> str:
    """The offer after a repair. The price follows once the plan has been assessed."""
    lane = plan.timetable.lane_of(job)
    at = Formats(plan).moment(lane.service_span(lane.ids.index(job))[0])
    words = f"The repair makes the machine new, so the service at {at}, before {job}, may not be needed."
    if not (assessment and assessment.without_next_service):
        return words
    gain = assessment.in_force.total - assessment.without_next_service.total
    return f"{words} Dropping it {'saves' if gain >= 0 else 'would cost'} {cost(abs(gain), plan.currency)}."
