"""Which way to go on after a breakdown: the least in its own cost and in the risk that it leaves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from solver.model.data import InputError
from solver.model.expectation import expectation
from solver.model.recovery import Breakdown
from solver.model.replay import MOST_ERROR, shown_replays
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, timetables_after, turning_late
from solver.plan.floor.move_limits import FEW_MOVES
from solver.plan.floor.options import priced_options, same_outcome
from solver.plan.floor.overtime import Overtime, replan_with_overtime
from solver.plan.floor.replanning import REPLAN_SECONDS, moves_firm_jobs, moves_of, replan_option, within_limit
from solver.plan.moving import reordered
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
    #: What each adds to the expected cost of later breakdowns, against "cheapest". Empty where that is not known.
    risks: Mapping[Way, float] = field(default_factory=dict)
    #: Those that are still being looked for.
    pending: tuple[Way, ...] = ()
    #: None until all is known.
    recommended: Way | None = None

    def total(self, way: Way) -> float:
        return self.options[way].recovery.cost + self.risks.get(way, 0.0)


class _Weigher:
    """Prices the risk that options leave, all on the same replays."""

    def __init__(self, base: Option) -> None:
        problem = base.plan.problem
        self.base, self.replays, self._known = base, shown_replays(problem), dict[Option, float]()
        try:
            self.left = [self._left(base, machine) for machine in range(len(problem.machines)) if problem.can_fail]
        except InputError:  # a machine fails too often to finish a job, so only the costs can be compared
            self.left = []
        #: Figures from replays cannot tell a smaller saving from chance.
        self.least_saving = max(MOST_ERROR * (abs(base.recovery.cost) + sum(self.left)), 1e-6)

    def risk(self, option: Option) -> float:
        if not self.left or same_outcome(option, self.base):
            return 0.0
        if option not in self._known:
            try:
                parts = [self._left(option, new.machine) - self.left[new.machine] for _, new in option.changed]
            except InputError:
                parts = [float("inf")]
            self._known[option] = sum(parts)
        return self._known[option]

    def total(self, option: Option) -> float:
        return option.recovery.cost + self.risk(option)

    def best(self, options: Sequence[Option]) -> Option:
        """Of those that are as good as the least, the one with the fewest moves."""
        good_enough = min(map(self.total, options)) + self.least_saving
        return min((each for each in options if self.total(each) <= good_enough), key=lambda each: len(moves_of(each)))

    def _left(self, option: Option, machine: int) -> float:
        return expectation([timetables_after(option)[machine]], self.replays).recovery_cost


def advising(
    plan: Plan,
    breakdown: Breakdown,
    allowed: Overtime | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    evaluations: int | None = None,
) -> Iterator[Advice]:
    """The options that need no search at once, and then more and more. The last has the recommendation.

    A replan is offered only if it saves money or orders on keeping the order, and on those with fewer moves.
    """
    options: dict[Way, Option] = dict(priced_options(plan, breakdown, allowed).items())
    base, limits = options["cheapest"], _limits(options["cheapest"])
    yield (advice := Advice(dict(options), pending=(*limits, "replan_overtime")))
    weigher = _Weigher(base)

    def so_far(done: Way | None = None) -> Advice:
        risks = {way: weigher.risk(option) for way, option in options.items() if weigher.left}
        return Advice(dict(options), risks, tuple(way for way in advice.pending if way != done))

    yield (advice := so_far())
    offered = [base]
    for way, limit in limits.items():
        seconds = REPLAN_SECONDS if limit is None else REPLAN_SECONDS / 2
        tried = _replans(base, limit, seconds, should_stop, evaluations)
        if should_stop():
            return
        found = weigher.best(tried)
        saves_orders = len(turning_late(found)) < min(len(turning_late(each)) for each in offered)
        if saves_orders or weigher.total(found) < min(map(weigher.total, offered)) - weigher.least_saving:
            options[way] = found
            offered.append(found)
        yield (advice := so_far(way))
    replans = (options[way] for way in limits if way in options and moves_of(options[way]))
    longer = [replan_with_overtime(replan, allowed or Overtime()) for replan in replans]
    if both := min(filter(None, longer), key=weigher.total, default=None):
        options["replan_overtime"] = both
    advice = so_far("replan_overtime")
    yield replace(advice, recommended=_best(advice))


def best_replan(base: Option, evaluations: int | None = None) -> Option:
    """Within the plan's limit on moves. It keeps the order of `base` unless another is better in all."""
    tried = _replans(base, within_limit(base, None), REPLAN_SECONDS, lambda: False, evaluations)
    return _Weigher(base).best([replace(base, choice="replan"), *tried])


def _replans(
    base: Option, limit: int | None, seconds: float, should_stop: Callable[[], bool], evaluations: int | None
) -> list[Option]:
    """A search retimes every job, and knows nothing of time off plan. Single moves leave the rest as planned."""
    tried = [reordered(base, limit, should_stop), replan_option(base, should_stop, evaluations, limit, seconds)]
    return [option for option in tried if option]


def _limits(base: Option) -> dict[Way, int | None]:
    """Of the replans that the plan allows, without those whose limit would make no difference."""
    waiting = sum(len(each) - each.started for each in timetables_after(base))
    most_possible = waiting - (not base.plan.problem.is_cell)
    limits: dict[Way, int | None] = {}
    for way, limit in REPLANS.items() if waiting else ():
        limits[way] = allowed = within_limit(base, limit)
        if allowed is not None and (allowed >= most_possible or allowed == base.plan.search.most_moves):
            break
    return limits


def _best(advice: Advice) -> Way:
    ways = [way for way in WAYS if way in advice.options and not moves_firm_jobs(advice.options[way])]
    least = min(map(advice.total, ways))
    return next(way for way in ways if advice.total(way) <= least + 1e-9 * max(1.0, abs(least)))
