"""Drawing a breakdown to try from the failure law."""

import numpy as np

from solver.model.data import InputError
from solver.model.failure import LEAST_CHANCE
from solver.plan.document import Plan


def random_breakdown_time(plan: Plan, rng: np.random.Generator, machine: int = 0) -> tuple[float, float]:
    """A time of the next failure, given that it falls before the plan's end; and the chance that it does."""
    lane, law = plan.lanes[machine], plan.machines[machine].law
    if law is None:
        raise InputError("say under Shop, Failures and repairs, how the machine fails, or type a time")
    first = lane.place_at(plan.now)
    elapsed = lane.placements["elapsed"][first:]
    ages, lengths = lane.age[first:] + elapsed, lane.length[first:] - elapsed
    chances, lasting = [], 1.0
    for age, length in zip(ages.tolist(), lengths.tolist(), strict=True):
        share = law.survival(age + length) / max(law.survival(age), LEAST_CHANCE) if lasting > 1e-9 else 1.0
        chances.append(lasting * (1 - share))
        lasting *= share
    if not sum(chances) > 0:
        raise InputError("by its failure law the machine cannot fail during this plan")
    row = rng.choice(len(ages), p=np.array(chances) / sum(chances))
    low, high = 0.0, float(lengths[row])
    level = rng.uniform(law.survival(ages[row] + high), law.survival(ages[row]))
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if law.survival(ages[row] + middle) > level else (low, middle)
    return float(lane.hours.moment(lane.runs["end_worked"][first + row] - lengths[row] + low)), sum(chances)
