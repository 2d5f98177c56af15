"""The paper's estimate of the expected recovery cost: the mean over a few sampled breakdowns."""

import numpy as np

from solver.jit.kernel import kernel
from solver.model.catching_up import SpeedUps, catch_up, cost_of, interrupt, repair_time
from solver.model.failure import LEAST_CHANCE, FailureLaw
from solver.model.shop import Shop, slack


def draw_scenarios(
    law: FailureLaw | None, age: float, renewals: int, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Ages at failure: a row for each scenario, with a column for now and one for each time the machine is renewed."""
    ages = np.full((count, 1 + renewals), np.inf)
    if law and law.survival(age) >= LEAST_CHANCE:
        for column in range(ages.shape[1]):
            ages[:, column] = law.draw(rng, count, 0.0 if column else age)
    return ages


@kernel
def sampled_cost(
    shop: Shop, rows: np.ndarray, scenarios: np.ndarray, most_resource: np.ndarray, scratch: np.ndarray
) -> float:
    """The mean cost of the `full` recovery over the scenarios. `scratch` is as long as `rows`."""
    for k in range(len(rows)):
        scratch[k] = rows[k]
    total = 0.0
    for scenario in range(len(scenarios)):
        column = 0
        for i in range(len(rows)):
            row = rows[i]
            column += row["renewed"]
            age = scenarios[scenario, column]
            if age < row["age"] + (row["end"] - row["start"]) - slack(row["end"]):
                worked = max(0.0, age - row["age"])
                stop = interrupt(shop, scratch, i, worked, repair_time(shop, row["age"] + worked))
                result = catch_up(shop, scratch, stop, SpeedUps(most_resource, len(rows)))
                total += cost_of(result)
                for k in range(i, min(len(rows), result.last + 2)):
                    scratch[k] = rows[k]
                break
    return total / len(scenarios)
