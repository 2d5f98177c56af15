"""What the Gantt writes on its lanes."""

import pytest

from gui.charts.gantt_heads import load_of
from gui.charts.gantt_lanes import order_labels
from gui.views.schedule import view_of
from solver.plan.edits.machines import with_machines_added
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.floor.issuing import as_issued
from tests.plans import CALENDAR, plan_of


def test_load_does_not_count_the_days_of_the_issued_schedule_that_are_past():
    cell = as_issued(with_machines_added(plan_of(*[240] * 4, calendar=CALENDAR), ["Saw"]))
    plan = started_from_now(cell, [FloorReport(now=3 * 1440 - 60, done=(), machine=machine) for machine in (0, 1)])
    scenes = [view_of(plan, None, None, with_issued).scene for with_issued in (False, True)]
    alone, beside = ([load_of(scene, lane) for lane in scene.lanes if not lane.reference] for scene in scenes)
    assert scenes[1].left < scenes[1].own[0] and beside == alone and max(alone) == 1


@pytest.mark.parametrize(
    "ids, labels",
    [
        (["WO-26101", "WO-26150", "RUSH"], ["101", "150", "RUSH"]),
        (["WO-4121", "WO-5003"], ["4121", "5003"]),
        (["J1", "J12"], ["J1", "J12"]),
    ],
)
def test_a_narrow_bar_drops_only_what_all_order_numbers_begin_with(ids, labels):
    problem = plan_of(*({"id": name, "duration": 5} for name in ids)).problem
    assert [order_labels(problem, name) for name in ids] == [list(pair) for pair in zip(ids, labels, strict=True)]
