"""A front of limited size that gives up the points which add the least area."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, kernel, native
from solver.paper.population import SLOT, Genes, Population
from solver.paper.selection import non_dominated
from solver.paper.single_machine import SingleMachine

#: As many schedules as a person can step through.
FRONT_SIZE = 100
POINT = np.dtype([("cost", "f8"), ("risk", "f8"), ("store", "i8"), ("protected", "i8")])


@by_reference
class Archive(NamedTuple):
    """The front as one local search knows it. Only what that search finds itself has its genes here."""

    points: np.ndarray  # of POINT, by rising cost; `store` is a row of `genes`, or -1
    size: np.ndarray  # one number: how many points there are
    genes: Genes
    slots: np.ndarray  # of SLOT, beside `genes`
    taken: np.ndarray  # for each row of `genes`

    @classmethod
    def empty(cls, jobs: int) -> "Archive":
        rows = FRONT_SIZE + 1
        genes = Genes(np.empty((rows, jobs), np.int32), np.empty((rows, jobs)))
        return cls(np.zeros(rows, POINT), np.zeros(1, int), genes, np.zeros((rows, jobs), SLOT), np.zeros(rows, bool))

    def reset(self, costs: np.ndarray) -> None:
        self.size[0] = size = len(costs)
        self.points["cost"][:size], self.points["risk"][:size] = costs.T
        self.points["store"], self.taken[:] = -1, False

    def found(self) -> Population:
        points = self.points[: self.size[0]]
        points = points[points["store"] >= 0]
        costs = np.column_stack([points["cost"], points["risk"]])
        return Population(self.genes.take(points["store"]), costs, self.slots[points["store"]])


def thinned(population: Population, size: int, anchors: np.ndarray | None = None) -> Population:
    """At most `size` of the non-dominated schedules, by rising operating cost.

    It keeps both ends, the least total, and for each pair of costs in `anchors` a schedule as good.
    """
    front = non_dominated(population.costs)
    points = np.zeros(len(front), POINT)
    points["cost"], points["risk"] = population.costs[front].T
    points["store"] = front
    if anchors is not None:
        points["protected"][np.maximum(np.searchsorted(points["cost"], anchors[:, 0], "right") - 1, 0)] = True
    return population.take(points["store"][: native(_thin)(points, size)])


@kernel
def _thin(points: np.ndarray, limit: int) -> int:
    size = len(points)
    while size > limit:
        size = _remove(points, size, _least_useful(points, size), 1)
    return size


@inline_kernel
def _remove(points: np.ndarray, size: int, first: int, count: int) -> int:
    for k in range(first, size - count):
        points[k] = points[k + count]
    return size - count


@inline_kernel
def _area(points: np.ndarray, cost: float, next_cost: float, drop: float) -> float:
    """What a point adds. Past the cost at which no schedule can pay for itself, width hardly counts."""
    corner = points[0]["cost"] + points[0]["risk"]
    inside = min(next_cost, corner) - min(cost, corner)
    return drop * (inside + 0.002 * min(next_cost - cost, points[0]["risk"]))


@kernel
def _least_useful(points: np.ndarray, size: int) -> int:
    recommended = 0
    for k in range(size):
        if points[k]["cost"] + points[k]["risk"] < points[recommended]["cost"] + points[recommended]["risk"]:
            recommended = k
    least, least_area = 1, np.inf
    for k in range(1, size - 1):
        area = _area(points, points[k]["cost"], points[k + 1]["cost"], points[k - 1]["risk"] - points[k]["risk"])
        if area < least_area and k != recommended and not points[k]["protected"]:
            least, least_area = k, area
    return least


@inline_kernel
def _cheaper(archive: Archive, cost: float) -> int:
    """How many points cost no more than this."""
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) // 2
        if archive.points[middle]["cost"] <= cost:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def is_dominated(archive: Archive, cost: float, risk: float) -> bool:
    before = _cheaper(archive, cost * (1 + 1e-13))
    return before > 0 and archive.points[before - 1]["risk"] <= risk * (1 + 1e-9)


@kernel
def add(archive: Archive, single: SingleMachine, rows: np.ndarray, cost: float, risk: float) -> None:
    """Take in a schedule that no point dominates."""
    points, size = archive.points, archive.size[0]
    at = beaten = _cheaper(archive, cost * (1 - 1e-13))
    while beaten < size and points[beaten]["risk"] >= risk:
        _release(archive, beaten)
        beaten += 1
    size = _remove(points, size, at, beaten - at)
    for k in range(size, at, -1):
        points[k] = points[k - 1]
    points[at]["cost"], points[at]["risk"], points[at]["store"] = cost, risk, -1
    archive.size[0] = size = size + 1
    if size > FRONT_SIZE:
        dropped = _least_useful(points, size)
        _release(archive, dropped)
        archive.size[0] = _remove(points, size, dropped, 1)
        if dropped == at:
            return
        at -= dropped < at
    store = 0
    while archive.taken[store]:
        store += 1
    points[at]["store"], archive.taken[store] = store, True
    for k in range(len(rows)):
        most = single.jobs[rows[k]["job"]]["most_planned"]
        archive.genes.order[store, k] = rows[k]["job"]
        archive.genes.share[store, k] = rows[k]["resource"] / most if most > 0 else 0.0
        archive.slots[store, k]["buffer"], archive.slots[store, k]["serviced"] = (
            rows[k]["buffer"],
            rows[k]["service"] > 0,
        )


@inline_kernel
def _release(archive: Archive, index: int) -> None:
    if archive.points[index]["store"] >= 0:
        archive.taken[archive.points[index]["store"]] = False
