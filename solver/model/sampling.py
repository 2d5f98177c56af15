"""The paper's estimate of the expected recovery cost: the mean over a few sampled breakdowns."""

import numpy as np

from solver.model.failure import LEAST_CHANCE, FailureLaw
from solver.model.kernel import kernel
from solver.model.recovery import catch_up, repair_time, share_kept
from solver.model.shop import Shop, slack


def draw_scenarios(law: FailureLaw | None, shop: Shop, count: int, rng: np.random.Generator) -> np.ndarray:
    """Ages at failure: a row for each scenario, with a column for now and one after each service."""
    ages = np.full((count, 1 + len(shop.services)), np.inf)
    if law and law.survival(shop.ready.age) >= LEAST_CHANCE:
        for column in range(ages.shape[1]):
            ages[:, column] = law.draw(rng, count, 0.0 if column else shop.ready.age)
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
            if row["age"] == 0 and (i > 0 or shop.ready.age > 0):
                column += 1
            age = scenarios[scenario, column]
            if age < row["age"] + (row["end"] - row["start"]) - slack(row["end"]):
                worked = max(0.0, age - row["age"])
                at = row["start"] + worked
                repair_end = at + repair_time(shop, row["age"] + worked)
                result = catch_up(shop, scratch, i, repair_end, share_kept(shop, row, worked), most_resource)
                total += shop.match_up * (result.match_up_at - at) + result.resource_cost + result.late_cost
                for k in range(i, result.last + 1):
                    scratch[k] = rows[k]
                break
    return total / len(scenarios)
