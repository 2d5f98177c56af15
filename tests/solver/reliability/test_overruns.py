"""Overrun and scatter, from ratios that are drawn as a replay draws them."""

import numpy as np
import pytest

from solver.reliability.overruns import Pace, fit_paces

USUAL = Pace(1.0, 0.3)


def drawn(seed, count, overrun, scatter):
    return overrun * np.random.default_rng(seed).lognormal(-(scatter**2) / 2, scatter, count)


@pytest.mark.parametrize("truth", [(1.15, 0.35), (0.8, 0.1), (2.5, 0.6)])
def test_many_jobs_give_a_machines_own_figures_whatever_the_others_do(truth):
    paces = fit_paces([drawn(0, 2000, *truth), drawn(1, 4000, 1.2, 0.3)], USUAL)
    assert paces.own[0] == pytest.approx(truth, rel=0.04)
    assert paces.counted[0].mean() > 0.99


@pytest.mark.parametrize("seed", range(5))
def test_forgotten_clock_outs_change_next_to_nothing(seed):
    clean = drawn(seed, 60, 1.2, 0.25)
    slipped = fit_paces([np.concatenate([clean, [6, 8, 9, 12, 30, 64, 0.01]])], USUAL)
    assert not slipped.counted[0][60:].any()
    assert slipped.own[0] == pytest.approx(fit_paces([clean], USUAL).own[0], rel=0.03)


def test_a_machine_leans_on_the_shop_as_far_as_its_jobs_are_few():
    shop = drawn(0, 300, 1.2, 0.3)
    found = [fit_paces([shop, drawn(1, count, 1.8, 0.3)], USUAL) for count in (0, 2, 10, 200)]
    overruns = [each.own[1].overrun for each in found]
    assert found[0].own[1] == found[0].common == pytest.approx((1.2, 0.3), rel=0.05)
    assert overruns == sorted(overruns)
    assert overruns[1] < 1.5 and overruns[3] == pytest.approx(1.8, rel=0.05)


def test_a_machines_only_job_can_be_a_slip():
    paces = fit_paces([drawn(0, 50, 1.2, 0.3), np.array([14.0])], USUAL)
    assert paces.own[1] == paces.common and not paces.counted[1].any()


def test_real_overruns_count_where_most_jobs_are_booked_at_their_estimate():
    paces = fit_paces([np.array([1.0] * 30 + [1.5] * 10)], USUAL)
    assert paces.counted[0].all() and paces.own[0].overrun == pytest.approx(1.125, abs=0.02)
