"""A shop floor for weeks.py, simulated event by event. It shares no code with Matchup.

Times are minutes of work from the first Monday's 06:00. Everybody works from 06:00 to 22:00 on weekdays.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

DAY = 16 * 60
#: What Matchup is not told.
OVERRUN, SCATTER, LIFE, REPAIR, REPAIR_SPREAD = 1.15, 0.35, 150 * 60, 4 * 60, 0.6

SUPPLIER, BOTTLENECK = "Hardening", "Mill"
CENTRES = {"Saw": 1, "Lathe": 2, BOTTLENECK: 2, SUPPLIER: 1, "Grinder": 1, "Inspection": 1}
MACHINES = {name + f" {k + 1}" * (size > 1): name for name, size in CENTRES.items() for k in range(size)}
FAMILIES, SAME_FAMILY_SETUP = 6, 0.2

#: By work centre: the share of orders that go there, and the mean run time and setup that are estimated for them.
_WORK = {
    "Saw": (0.9, 90, 15),
    "Lathe": (0.8, 400, 110),
    BOTTLENECK: (0.9, 525, 150),
    SUPPLIER: (0.3, 2 * DAY, 0),
    "Grinder": (0.5, 330, 45),
    "Inspection": (1.0, 70, 0),
}
#: With their setups and repairs, they keep the mills busy for 85 to 90% of the time.
ORDERS_A_DAY = 2.5


class Step(NamedTuple):
    id: str
    centre: str
    run: float
    setup: float
    family: str | None
    #: Its real time over the estimated one.
    factor: float


class Order(NamedTuple):
    id: str
    day: int
    material: float
    steps: tuple[Step, ...]


def order_book(seed: int, rate: float) -> Iterator[list[Order]]:
    """The orders of each day, `rate` of them on average. The first day also brings the backlog of three more days."""
    rng, numbers = np.random.default_rng([seed, 0]), count(5001)

    def order(day: int) -> Order:
        name, family, size = str(next(numbers)), f"F{rng.integers(FAMILIES) + 1}", _lognormal(rng, 0.4)
        steps = []
        for centre, (share, run, setup) in _WORK.items():
            if rng.random() < share:
                run = run if centre == SUPPLIER else round(run * size * _lognormal(rng, 0.3))
                own = family if centre in ("Lathe", BOTTLENECK) else None
                factor = OVERRUN * _lognormal(rng, SCATTER)
                steps.append(Step(f"{name}-{10 * len(steps) + 10}", centre, run, setup, own, factor))
        return Order(name, day, DAY * (day + int(rng.integers(1, 4)) * (rng.random() < 0.25)), tuple(steps))

    for day in count():
        yield [order(day) for _ in range(rng.poisson(rate * (1 if day else 4)))]


def _lognormal(rng: np.random.Generator, deviation: float) -> float:
    """With a mean of 1."""
    return float(rng.lognormal(-(deviation**2) / 2, deviation))


@dataclass
class Run:
    step: Step
    machine: str
    start: float
    #: Of real work: all of it, the setup in it, and what is left.
    length: float
    setup: float
    left: float
    end: float = math.inf


class Stop(NamedTuple):
    machine: str
    start: float
    end: float


@dataclass
class _Machine:
    draws: np.random.Generator | None  # None for one that never fails
    life: float = math.inf  # running time until it fails
    repaired: float = 0.0
    family: str | None = None
    runs: list[Run] = field(default_factory=list)


#: Given a free machine and the steps that are ready for its work centre, the one to start now, if any.
Rule = Callable[[str, Sequence[Step]], Step | None]


class Floor:
    """Under any rule, the same seed gives each step the same factor, and each machine the same lives and repairs."""

    def __init__(self, seed: int | None) -> None:
        """Without a seed nothing fails, and all takes as long as estimated."""
        self.now, self.is_real = 0.0, seed is not None
        self.machines = {name: _Machine(None) for name in MACHINES}
        for number, (name, machine) in enumerate(self.machines.items(), 1):
            if seed is not None and name != SUPPLIER:
                machine.draws = np.random.default_rng([seed, number])
                machine.life = machine.draws.exponential(LIFE)
        self.open: dict[str, Order] = {}
        self.runs: dict[str, Run] = {}
        self.stops: list[Stop] = []
        self.shipped: dict[str, float] = {}

    def run_until(self, end: float, rule: Rule) -> None:
        while self.now < end and (self.open or end < math.inf):
            self._dispatch(rule)
            working = [each for each in self.machines.values() if each.runs and each.repaired <= self.now]
            waits = [min(each.life, *(run.left for run in each.runs)) for each in working]
            later = [*(each.repaired for each in self.machines.values()), *(o.material for o in self.open.values())]
            self._pass_to(min([end, *(self.now + wait for wait in waits), *(t for t in later if t > self.now)]))

    def _ready(self, centre: str) -> list[Step]:
        found = []
        for order in self.open.values():
            step = next(each for each in order.steps if each.id not in self.runs or self.runs[each.id].left)
            if step.centre == centre and step.id not in self.runs and order.material <= self.now:
                found.append(step)
        return found

    def _dispatch(self, rule: Rule) -> None:
        for name, machine in self.machines.items():
            if name == SUPPLIER:
                for step in self._ready(name):
                    self._start(name, step)
            elif not machine.runs and (chosen := rule(name, self._ready(MACHINES[name]))):
                self._start(name, chosen)

    def _start(self, name: str, step: Step) -> None:
        machine, factor = self.machines[name], step.factor if self.is_real else 1.0
        setup = factor * step.setup * (SAME_FAMILY_SETUP if step.family and step.family == machine.family else 1)
        length, machine.family = setup + factor * step.run, step.family
        self.runs[step.id] = Run(step, name, self.now, length, setup, length)
        machine.runs.append(self.runs[step.id])

    def _pass_to(self, time: float) -> None:
        for name, machine in self.machines.items():
            if not machine.runs or machine.repaired > self.now:
                continue
            machine.life -= time - self.now
            for run in machine.runs:
                run.left -= time - self.now
                if run.left < 1e-6:
                    run.left, run.end = 0.0, time
            machine.runs = [run for run in machine.runs if run.left]
            if machine.draws and machine.life < 1e-6:
                machine.repaired = time + REPAIR * _lognormal(machine.draws, REPAIR_SPREAD)
                machine.life = machine.draws.exponential(LIFE)
                self.stops.append(Stop(name, time, machine.repaired))
        self.now = time
        for order in list(self.open.values()):
            if (last := self.runs.get(order.steps[-1].id)) and not last.left:
                self.shipped[self.open.pop(order.id).id] = time

    def foreseen(self, rule: Rule) -> dict[str, list[str]]:
        """By machine, the steps that a rule will give it if all goes as estimated."""
        ahead = Floor(None)
        ahead.now, ahead.open, ahead.runs = self.now, dict(self.open), dict(self.runs)
        for name, machine in self.machines.items():
            runs = [Run(run.step, name, run.start, run.length, 0, run.left / run.step.factor) for run in machine.runs]
            ahead.machines[name] = _Machine(None, math.inf, machine.repaired, machine.family, runs)
            ahead.runs |= {run.step.id: run for run in runs}
        ahead.run_until(math.inf, rule)
        new = [run for job, run in ahead.runs.items() if job not in self.runs]
        return {name: [run.step.id for run in new if run.machine == name] for name in MACHINES}


def by_list(floor: Floor, lists: Mapping[str, Sequence[str]]) -> Rule:
    """Each machine keeps to its list, and waits for the next step on it."""

    def rule(machine: str, ready: Sequence[Step]) -> Step | None:
        wanted = next((job for job in lists[machine] if job not in floor.runs), None)
        return next((step for step in ready if step.id == wanted), None)

    return rule


def by_due_date(due: Mapping[str, float]) -> Rule:
    """Each free machine takes the ready step whose order is due first."""
    return lambda _, ready: min(ready, key=lambda step: due[step.id.partition("-")[0]], default=None)
