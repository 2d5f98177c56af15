"""The risk that a way to go on after a breakdown leaves, priced on the same replays for all of them."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver.engine.cost import at_stake
from solver.engine.replay import MOST_ERROR, Tally, replay_work, shown_replays, tally_of, urgency_of, usual_rule
from solver.engine.timetable import Timetable
from solver.engine.timing import Rules
from solver.jit.threads import cores
from solver.model.data import InputError
from solver.paper.first_failure import first_failure_risk
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.options import same_outcome
from solver.plan.floor.replanning import calm_timetable
from solver.reliability.draws import Draws

#: Moving work is recommended only if it wins by so many standard errors.
SURE_ERRORS = 2.0

#: A timetable's replays time so many jobs, within these counts. About fifteen are priced for one breakdown, in 0.6 s.
_WORK, _REPLAYS, _BATCHES = 400_000, (128, 4_096), 4


class Weigher:
    """`base` is the recovery that keeps the sequence."""

    def __init__(self, base: Option) -> None:
        problem = base.plan.problem
        self.base, self._known = base, dict[Timetable, np.ndarray]()
        self._replays = min(int(np.clip(_WORK // replay_work(problem), *_REPLAYS)), shown_replays(problem))
        #: Whether risks can be told. If not, only the costs are compared.
        self.has_risks, self._floor, self._calm = problem.is_uncertain, 0.0, 0.0
        if self.has_risks:
            try:
                self._rules = Rules(urgency_of(base.recovery.adjusted, usual_rule(problem)), Draws(0))
            except InputError:  # a machine fails too often to finish a job
                self.has_risks = False
        self.has_risks = self.has_risks and math.isfinite(self._mean(base.recovery.adjusted))
        if self.has_risks:
            unbroken = calm_timetable(base, base.recovery.baseline)
            self._calm = self._in_all(unbroken)
            # A repair that renews the machine lowers the risk, and that is not counted as a gain.
            self._floor = min(self._mean(unbroken), self._mean(base.recovery.adjusted))
        #: A smaller saving is not worth another line among the choices.
        self.least_saving = max(MOST_ERROR * (abs(base.recovery.cost) + abs(self._floor)), 1e-6)

    def risk(self, option: Option) -> float:
        """What the stop adds to the cost that is still to be expected, against the best without it."""
        if not self.has_risks:
            return 0.0
        calm = option.calm
        if option.overtime and not calm:
            calm = (calm_timetable(option, option.recovery.adjusted),)
        gains = [self._calm - self._in_all(each) for each in calm if math.isfinite(self._calm)]
        return self._mean(self._timetable(option)) - self._floor + max([0.0, *gains]) - option.saved_anyway

    def total(self, option: Option) -> float:
        return option.recovery.cost + self.risk(option)

    def surely_beats(self, option: Option, other: Option) -> bool:
        """By `SURE_ERRORS` standard errors of the difference between their replays."""
        lead, error = self.total(other) - self.total(option), 0.0
        if self.has_risks and math.isfinite(lead):
            gaps = self._costs(self._timetable(option)) - self._costs(self._timetable(other))
            error = float(gaps.std()) / math.sqrt(len(gaps))
        return lead > SURE_ERRORS * error + 1e-9 * max(1.0, abs(self.total(option)))

    def _timetable(self, option: Option) -> Timetable:
        return (self.base if same_outcome(option, self.base) else option).recovery.adjusted

    def _in_all(self, timetable: Timetable) -> float:
        return float(at_stake(timetable.parts)) + self._mean(timetable)

    def _mean(self, timetable: Timetable) -> float:
        return float(self._costs(timetable).mean())

    def _costs(self, timetable: Timetable) -> np.ndarray:
        """By replay, or the one exact figure. It is infinite if a job would never get done."""
        if timetable not in self._known:
            try:
                self._known[timetable] = self._replayed(timetable)
            except InputError:
                self._known[timetable] = np.array([math.inf])
        return self._known[timetable]

    def _replayed(self, timetable: Timetable) -> np.ndarray:
        if not timetable.problem.counts_every_failure:
            return np.array([first_failure_risk(timetable).expected_recovery_cost])
        if not len(timetable.ahead):
            return np.zeros(1)
        return np.concatenate([each.costs for each in tallies_of(timetable, self._rules, self._replays)])


def tallies_of(timetable: Timetable, rules: Rules, replays: int) -> list[Tally]:
    """The first replays of a timetable, in batches that run side by side."""
    size = replays // _BATCHES
    batches = [range(size * number, size * (number + 1)) for number in range(_BATCHES)]
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(lambda each: tally_of(timetable, rules, each), batches))
