"""Ranking, crowding, IGD and hypervolume agree with pymoo's on the same points."""

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.fast_non_dominated_sort import fast_non_dominated_sort

from solver.paper.selection import best_first, crowding, ranks
from solver.paper.study.indicators import CORNER, qualities


@pytest.fixture(params=range(5))
def costs(request):
    """On scales as unlike as those of the two costs."""
    return np.random.default_rng(request.param).random((120, 2)) * (1e6, 1e3) + (5e6, 0)


@pytest.mark.parametrize("ties", [False, True])
def test_ranks(costs, ties):
    costs = np.round(costs / (1e5, 1e2)) if ties else costs
    rank = ranks(costs)
    ours = [np.flatnonzero(rank == level).tolist() for level in range(rank.max() + 1)]
    assert ours == [sorted(front) for front in fast_non_dominated_sort(costs)]


def test_crowding(costs):
    distance = crowding(costs, ranks(costs))
    for front in fast_non_dominated_sort(costs):
        # pymoo takes the mean over the objectives where Deb takes the sum, and gives a lone point 0.
        expected = 2 * calc_crowding_distance(costs[front]) if len(front) > 1 else [np.inf]
        assert distance[front] == pytest.approx(expected)


def test_selection_goes_by_rank_and_then_by_crowding(costs):
    rank = ranks(costs)
    standing = list(zip(rank, -crowding(costs, rank), strict=True))
    assert [standing[index] for index in best_first(costs)] == sorted(standing)


def test_igd_and_hypervolume(costs):
    sets = np.split(costs, 3)
    fronts = [points[fast_non_dominated_sort(points)[0]] for points in sets]
    everything = np.concatenate(fronts)
    best = everything[fast_non_dominated_sort(everything)[0]]
    ideal, nadir = everything.min(axis=0), everything.max(axis=0)
    for front, quality in zip(fronts, qualities(sets), strict=True):
        assert quality.igd == pytest.approx(IGD(best, zero_to_one=True, ideal=ideal, nadir=nadir)(front))
        assert quality.hypervolume == pytest.approx(HV(ref_point=ideal + CORNER * (nadir - ideal))(front))


def test_igd_and_hypervolume_by_hand():
    # Scaled, the fronts are (0, 1), (1, 0) and (0.5, 0.5): all three are among the best, and √0.5 apart.
    ends, middle = qualities([np.array([[10.0, 4], [30, 0]]), np.array([[20.0, 2]])])
    assert ends == pytest.approx((0.5**0.5 / 3, 0.21 * 80, 0.21 / 1.21))
    assert middle == pytest.approx((2 * 0.5**0.5 / 3, 0.36 * 80, 0.36 / 1.21))


def test_fronts_of_one_and_the_same_point_tie():
    one, other = qualities([np.array([[5.0, 0]])] * 2)
    assert one == other
    assert (one.igd, one.coverage) == pytest.approx((0, 1))
