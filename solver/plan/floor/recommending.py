"""Which way to go on after a breakdown: the least in its own cost and in the risk that it leaves."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from solver.engine.recovery import Aftermath, Breakdown
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, moves_of, turning_late
from solver.plan.floor.move_limits import FEW_MOVES
from solver.plan.floor.options import RULES, ruled_option
from solver.plan.floor.overtime import MOST_HOURS_AFTER_A_SHIFT, overtime_option, replan_with_overtime
from solver.plan.floor.replanning import REPLAN_SECONDS, move_option, moves_firm_jobs, replan_option, within_limit
from solver.plan.floor.weighing import Weigher
from solver.plan.records import Choice

#: Here "replan" is the one with few moves.
Way = Choice | Literal["replan_more", "replan_freely", "replan_overtime"]

#: The most jobs that each replan moves.
REPLANS: dict[Way, int | None] = {"replan": FEW_MOVES[0], "replan_more": FEW_MOVES[1], "replan_freely": None}
#: Of two that cost the same, the earlier asks less of the floor.
WAYS: tuple[Way, ...] = ("cheapest", "none", "full", "overtime", "move", *REPLANS, "replan_overtime")


@dataclass(frozen=True)
class Advice:
    options: Mapping[Way, Option] = field(default_factory=dict)
    #: What the stop adds to the cost of scatter and later breakdowns under each. Empty where that is not known.
    risks: Mapping[Way, float] = field(default_factory=dict)
    #: Those that are still being looked for.
    pending: tuple[Way, ...] = ()
    #: None until all is known.
    recommended: Way | None = None

    def total(self, way: Way) -> float:
        return self.options[way].recovery.cost + self.risks.get(way, 0.0)


def advising(
    plan: Plan,
    breakdown: Breakdown,
    most_overtime: float = MOST_HOURS_AFTER_A_SHIFT,
    should_stop: Callable[[], bool] = lambda: False,
    evaluations: int | None = None,
) -> Iterator[Advice]:
    """The options that need no search at once, and then more and more. The last has the recommendation.

    A replan is offered only if it saves money or orders on keeping the order, and on those with fewer moves.
    """
    aftermath = Aftermath(plan.timetable, breakdown)
    options: dict[Way, Option] = {rule: ruled_option(plan, breakdown, rule, aftermath) for rule in RULES}
    base, limits = options["cheapest"], _limits(options["cheapest"])
    if overtime := overtime_option((base, options["full"]), most_overtime):
        options["overtime"] = overtime
    moving: tuple[Way, ...] = ("move",) if len(plan.machines) > 1 else ()
    yield (advice := Advice(dict(options), pending=(*moving, *limits, "replan_overtime")))
    weigher = Weigher(base)

    def so_far(done: Way | None = None) -> Advice:
        risks = {way: weigher.risk(option) for way, option in options.items() if weigher.has_risks}
        return Advice(dict(options), risks, tuple(way for way in advice.pending if way != done))

    if moving:
        options["move"] = move_option(base, should_stop, evaluations)
    yield (advice := so_far("move"))
    offered = [base]
    for way, limit in limits.items():
        seconds = REPLAN_SECONDS if limit is None else REPLAN_SECONDS / 2
        found = replan_option(base, should_stop, evaluations, limit, seconds)
        if should_stop():
            return
        saves_orders = len(turning_late(found)) < min(len(turning_late(each)) for each in offered)
        if saves_orders or weigher.total(found) < min(map(weigher.total, offered)) - weigher.least_saving:
            options[way] = found
            offered.append(found)
        yield (advice := so_far(way))
    replans = (options[way] for way in limits if way in options and moves_of(options[way]))
    longer = [replan_with_overtime(replan, most_overtime) for replan in sorted(replans, key=weigher.total)[:2]]
    if both := min(filter(None, longer), key=weigher.total, default=None):
        options["replan_overtime"] = both
    advice = so_far("replan_overtime")
    yield replace(advice, recommended=_best(advice, weigher))


def best_replan(base: Option, evaluations: int | None = None) -> Option:
    """Within the plan's limit on moves. It keeps the order of `base` unless another is better in all."""
    weigher, found = Weigher(base), replan_option(base, evaluations=evaluations)
    wins = weigher.total(found) < weigher.total(base) - weigher.least_saving and weigher.surely_beats(found, base)
    return found if wins else replace(base, choice="replan")


def _limits(base: Option) -> dict[Way, int | None]:
    """Of the replans that the plan allows, without those whose limit would make no difference."""
    waiting = int((~base.recovery.adjusted.has_started).sum())
    most_possible = waiting - (len(base.plan.machines) == 1)
    limits: dict[Way, int | None] = {}
    for way, limit in REPLANS.items() if waiting else ():
        limits[way] = allowed = within_limit(base, limit)
        if allowed is not None and (allowed >= most_possible or allowed == base.plan.search.most_moves):
            break
    return limits


def _best(advice: Advice, weigher: Weigher) -> Way:
    """The least in all. One that moves work must surely beat the best of those that move less."""
    options, ways = advice.options, list[Way]()
    moves = {way: len(moves_of(options[way])) for way in WAYS if way in options and not moves_firm_jobs(options[way])}
    for way in sorted(moves, key=moves.__getitem__):
        rival = min((each for each in ways if moves[each] < moves[way]), key=advice.total, default=None)
        ways += [way] if rival is None or weigher.surely_beats(options[way], options[rival]) else []
    least = min(map(advice.total, ways))
    return next(way for way in ways if advice.total(way) <= least + 1e-9 * max(1.0, abs(least)))
