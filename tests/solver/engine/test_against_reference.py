"""Random routed shops, against the slow reference and the audit."""

import numpy as np
import pytest

from solver.engine import building
from solver.engine.replay import replay
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.options import RULES, ruled_option
from tests.plans import random_shop, routed_plan, weekdays
from tests.solver import reference
from tests.solver.audit import assert_runnable, faults


def times(plan, runs):
    return np.array([(runs[job].start, runs[job].end) for job in plan.ids])


def own_times(timetable):
    return np.column_stack([timetable.start, timetable.end])


@pytest.mark.parametrize("seed", range(120))
def test_timetable_and_operating_cost(seed):
    plan = random_shop(seed)
    assert own_times(plan.timetable) == pytest.approx(times(plan, reference.timetable(plan)))
    assert plan.operating_cost == pytest.approx(reference.operating_cost(plan))
    assert_runnable(plan)


@pytest.mark.parametrize("seed", range(120))
def test_an_actual_breakdown(seed):
    plan, rng = random_shop(seed, orders=5), np.random.default_rng(seed)
    planned = plan.timetable
    job = rng.choice(np.flatnonzero((planned.length > 0) & (planned.machine < 3)))
    hours = plan.problem.machine_hours[machine := int(planned.machine[job])]
    at = float(hours.moment(rng.uniform(*hours.worked([planned.start[job], planned.end[job]]))))
    stop = reference.Stop(plan.problem.names[machine], at, 10.0 * rng.integers(40))
    found = {
        rule: ruled_option(plan, breakdown_in(plan, at, stop.repair, machine=machine), rule).recovery for rule in RULES
    }
    for rule in ("none", "full"):
        runs, cost = reference.recovered(plan, stop, full=rule == "full")
        assert own_times(found[rule].adjusted) == pytest.approx(times(plan, runs))
        assert found[rule].cost == pytest.approx(cost, abs=1e-6)
        assert found["cheapest"].cost <= cost + 1e-6
    for recovery in found.values():
        assert_runnable(plan.replace(past=recovery.adjusted.past), recovery.adjusted)


@pytest.mark.parametrize("seed", range(20))
def test_the_plain_and_the_compiled_pass_agree(seed, monkeypatch):
    building.load_the_pass()
    compiled = random_shop(seed).timetable
    monkeypatch.setattr(building, "at_hand", lambda function: function)
    assert own_times(random_shop(seed).timetable) == pytest.approx(own_times(compiled), rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_a_replay_in_which_nothing_goes_wrong_is_the_plan(seed):
    plan = random_shop(seed, uncertain=False)
    lasting = {"distribution": "empirical", "times": [1e9]}
    plan = plan.replace(machines=[machine.replace(breakdown=lasting) for machine in plan.machines])
    replays = replay(plan.timetable, 8)
    assert replays.job_safe_end == pytest.approx(plan.timetable.end)
    assert (replays.recovery_cost, replays.failures) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize(
    ("job", "shift", "fault"),
    [
        ("A-2", -5, "is ready at"),
        ("B-1", -5, "are set up at once"),
        ("B-2", -25, "has left Mill"),
        ("B-2", 400, "outside its hours"),
        ("B-2", 365, "in its hours it would end at"),
    ],
)
def test_the_audit_finds_each_kind_of_fault(job, shift, fault):
    plan = routed_plan(
        {"A": [("Saw", 30, {"setup": 20}), ("Mill", 60)], "B": [("Drill", 10, {"setup": 20}), ("Mill", 20)]},
        machines={name: {"setters": "Setters"} for name in ("Saw", "Drill")},
        crews=[{"name": "Setters", "size": 1}],
        calendar={"start": "2026-03-27T08:00", "shifts": weekdays("08:00", "16:00")},
    )
    rows = plan.timetable.stored()
    shifted = [row.replace(start=row.start + shift, end=row.end + shift) if row.id == job else row for row in rows]
    assert faults(plan, rows) == [] and fault in " ".join(faults(plan, shifted))
