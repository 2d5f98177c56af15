"""Several machines in the Gantt, in the list, in a breakdown and on paper."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from gui.charts.gantt_heads import describe_machine
from gui.dialogs.compare_algorithms import CompareAlgorithmsDialog
from solver import Plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import with_machine_renamed, without_machine
from tests.gui.desk import PATIENCE
from tests.plans import CALENDAR, OFFICE_HOURS, plan_of

MACHINE = {"wear_rate": 0, "repair_base": 120, "repair_growth": 0, "resumes": True}
MORNINGS = {day: [["08:00", "12:00"]] for day in OFFICE_HOURS}


def cell(*lanes, jobs=(), machines=(), **fields):
    """Machines M1, M2 and so on, each with the jobs of its lane. A job takes 100 minutes."""
    jobs, machines, on = dict(jobs), dict(machines), {job: f"M{k}" for k, lane in enumerate(lanes, 1) for job in lane}
    return Plan.parse(
        {
            "machines": [MACHINE | {"name": f"M{k}"} | machines.get(f"M{k}", {}) for k in range(1, len(lanes) + 1)],
            "costs": {"completion": 0.01, "match_up": 0, "late": 1, "overtime": 0.1},
            "jobs": [{"id": job, "duration": 100} | jobs.get(job, {}) for job in on],
            "schedule": {"sequence": list(on), "machine": on},
            **fields,
        }
    )


def lanes(desk):
    return ["".join(lane.ids) for lane in desk.plan.lanes]


@pytest.fixture
def rush(desk):
    """M1 stops for two hours during A, which makes B late unless it goes to M2 after D."""
    only = {"machines": ["M1"]}
    desk.start(cell("ABC", "D", "EF", jobs={"A": only, "B": {"due": 210}, "C": only}))
    desk.window.planning.break_at(50, 0)
    desk.settle()
    return desk.window.breakdown


def test_one_machine_has_a_lane_like_any_other_and_nothing_to_choose(desk):
    desk.start(plan_of(30, 40))
    assert desk.window.schedule.scope.isHidden() and desk.window.breakdown.machine.isHidden()
    assert not desk.actions.move_below.isVisible()
    assert describe_machine(desk.gantt.scene, desk.gantt.scene.lanes[0])[:2] == ["Machine", "1 h 10 min, ends 70 min"]


def test_each_machine_has_a_lane_with_its_load_and_finish(desk):
    desk.start(cell("ABCD", "E", "", machines={"M2": {"speed": 0.5}}))
    heads = [describe_machine(desk.gantt.scene, lane) for lane in desk.gantt.scene.lanes]
    assert [head[:2] for head in heads] == [
        ["M1", "7 h, ends 400 min"],
        ["M2", "3 h, ends 200 min"],
        ["M3", "No jobs"],
    ]
    assert "Busy for 50%" in desk.gantt.tip_at(QPointF(20, desk.point(1, 0).y()))
    desk.click(desk.gantt, desk.point(2, 300))
    assert desk.document.machine == 2
    desk.click(desk.gantt, desk.bar("E").center())
    assert desk.document.machine == 1
    desk.press("Up")
    assert (desk.document.machine, desk.document.selection) == (0, "A")


def test_a_job_is_dragged_across_but_not_onto_a_machine_that_cannot_run_it(desk):
    desk.start(first := cell("AB", "C", "DE", jobs={"A": {"machines": ["M1", "M3"]}}))
    desk.drag(desk.gantt, desk.bar("A").center(), desk.point(2, 100), over := desk.point(1, 100), release=False)
    assert desk.gantt._drag.refusals == {1: "M2 cannot run A"}
    assert desk.gantt.cursor().shape() == Qt.CursorShape.ForbiddenCursor
    desk.bot.mouseRelease(desk.gantt, Qt.MouseButton.LeftButton, pos=over.toPoint())
    assert desk.plan is first and not desk.document.modified

    desk.drag(desk.gantt, desk.bar("A").center(), desk.point(1, 100), desk.point(2, 100))
    assert lanes(desk) == ["B", "C", "DAE"] and desk.document.history.count() == 1 and desk.document.machine == 2
    desk.press("Ctrl+Shift+Up")
    assert lanes(desk) == ["BA", "C", "DE"] and desk.document.machine == 0
    desk.press("Ctrl+Shift+Up")
    assert 'No machine above M1 can run job "A"' in desk.window.status.currentMessage()


def test_twenty_lanes_scroll_and_all_of_them_print(desk):
    desk.start(cell(*([f"J{k}x"] for k in range(20))))
    gantt, spot = desk.gantt, desk.point(0, 50)

    def on_show():
        return [lane.machine for _, lane in gantt.layout_now().lanes_on_show]

    assert gantt.scroller.isVisible() and on_show()[0] == 0 and 12 <= len(on_show()) < 20
    no = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(gantt, QWheelEvent(spot, spot, QPoint(), QPoint(0, -360), *no))
    assert on_show()[0] >= 3
    desk.document.select("J19x")
    assert on_show()[-1] == 19
    desk.document.select_machine(0)

    below = QPointF(spot.x() + 100, gantt.height() + 200)
    desk.drag(gantt, spot, below, release=False)
    desk.bot.waitUntil(lambda: desk.plan.lanes[19].ids == ("J19x", "J0x"))
    desk.bot.mouseRelease(gantt, Qt.MouseButton.LeftButton, pos=below.toPoint())
    desk.settle()
    (board,) = (page for page in desk.printed() if "Work" in page.split())  # the one with the legend
    assert desk.document.history.count() == 1 and set(desk.plan.problem.names) <= set(board.split())
    desk.file = desk.folder / "chart.png"
    desk.actions.export_charts["gantt"].trigger()
    assert QImage(str(desk.file)).height() > 2 * 20 * 18


def test_a_machines_own_pauses_and_stops_are_in_its_lane(desk):
    stop = {"name": "Calibration", "start": "2026-03-27T09:00", "end": "2026-03-27T10:00"}
    machines = {
        "M2": {"shifts": MORNINGS},
        "M3": {"stops": [stop], "extra": [["2026-03-27T16:00", "2026-03-27T18:00"]]},
    }
    desk.start(
        cell("A", "B", "C", jobs={job: {"duration": 600} for job in "ABC"}, machines=machines, calendar=CALENDAR)
    )
    assert [end for (end,) in desk.listed("end")][:3] == ["Mon 30 Mar 10:00", "Tue 31 Mar 10:00", "Mon 30 Mar 09:00"]
    assert desk.listed("machine", "id", "start")[3] == ("M3", "Planned stop Calibration", "Fri 27 Mar 09:00")
    assert "Planned stop" in [look.name for *_, look in desk.gantt.layout_now().legend.entries]
    assert desk.bar("C").right() < desk.bar("A").right() < desk.bar("B").right()
    scale = desk.gantt.scene.scale
    noon, evening = float(scale.x(240)), float(scale.x(480))
    assert any(np.allclose(band[:2], (noon, evening + 120)) for band in scale.own[1].pauses)
    assert [[band.name for band in own.stops] for own in scale.own] == [[], [], ["Calibration"]]
    (overtime,) = scale.own[2].overtime
    assert overtime[:2] == pytest.approx((evening, evening + 120)) and not scale.shared.overtime


def test_the_list_and_the_paper_are_for_all_machines_or_one(desk):
    desk.start(cell("AB", "C", "", jobs={"C": {"due": 50}, "A": {"due": 500}}, name="Mills"))
    assert desk.listed("machine", "place", "id") == [("M1", "1", "A"), ("M1", "2", "B"), ("M2", "1", "C")]
    (page,) = desk.printed()
    assert all(
        words in page for words in ("3 jobs on 3 machines", "1 of 2 orders on time, 1 late", "M1: 2 jobs", "M2: 1 job,")
    )
    desk.choose(desk.window.schedule.scope, "M2")
    assert desk.listed("id") == [("C",)]
    (page,) = desk.printed()
    assert "Mills: schedule of M2" in page and "Orders late 1 of 1" in page and "M1" not in page
    desk.click(desk.gantt, desk.bar("B").center())
    assert desk.listed("id") == [("A",), ("B",)] and desk.window.schedule.table.currentIndex().row() == 1
    desk.choose(desk.window.schedule.scope, "M3")
    assert not desk.listed("id") and "0 jobs" in desk.printed()[0]


def test_one_machines_report_has_its_own_orders_and_no_costs_of_the_shop(desk):
    law = {"M2": {"breakdown": {"distribution": "exponential", "mean": 300}}}
    desk.start(cell("A", "BC", jobs={"A": {"due": 50}, "B": {"due": 110}, "C": {"due": 9000}}, machines=law))
    assert "Expected recovery" in desk.printed()[0]
    desk.choose(desk.window.schedule.scope, "M2")
    (page,) = desk.printed()
    assert "Orders late 0 of 2 Orders at risk 1 of 2 Finish 200 min" in page and "Expected recovery" not in page


def test_moving_is_a_priced_choice_and_its_jobs_cross_lanes(desk, rush):
    assert rush.story.text().startswith("M1 stopped at 50 min, during job A.")
    assert "1 order turns late: B" in rush.cards["cheapest"].toolTip()
    desk.click(card := rush.cards["move"])
    assert (card.late.text(), card.cost.text()) == ("none", "0") and "Moves B to M2" in rush.outcome.text()
    assert [(lane.machine, lane.reference) for lane in desk.gantt.scene.lanes] == [
        (0, True), (0, False), (1, True), (1, False), (2, False)
    ]  # fmt: skip
    flights = []
    for time in (0, 1700, 2646, 3600):  # they cross from 1,872 to 3,420 ms
        desk.window.timeline.animation.setCurrentTime(time)
        assert not desk.gantt.grab().isNull()
        flights += desk.gantt.scene.flights
    assert {flight[:1] + flight[3:5] for flight in flights} == {("B", 0, 1)}
    assert [(f.left, f.share) for f in flights] == [pytest.approx(each) for each in ((100, 0), (220, 0), (160, 0.5))]
    assert ("M2", "B", "from M1", "100.0") in desk.listed("machine", "id", "revision", "old_start")


def test_each_machine_that_is_touched_gets_a_change_sheet(desk, rush):
    desk.click(rush.cards["move"])
    desk.actions.record_breakdown.trigger()
    desk.settle()
    assert lanes(desk) == ["AC", "DB", "EF"]
    desk.choose(desk.window.schedule.scope, "M3")
    broken, other = desk.printed(change_sheet=True)
    assert all(words in broken for words in ("change sheet for M1", "Hand over B to M2.", "At 170 min, run A"))
    assert all(words in other for words in ("change sheet for M2", "Take over B from M1.", "At 100 min, run B"))


def test_two_machines_are_down_at_once(desk, rush):
    desk.actions.record_breakdown.trigger()
    desk.choose(rush.machine, "M3")
    desk.type(rush.entries["at"], "60")
    desk.settle()
    assert "M3 stopped at 60 min" in rush.story.text() and "M1 is down too, until 170 min." in rush.story.text()
    desk.choose(rush.machine, "M1")
    assert "still being repaired" in rush.fault.text() and rush.machine.currentText() == "M3"
    desk.actions.record_breakdown.trigger()
    desk.settle()
    shown = [lane for lane in desk.window.timeline.view.scene.lanes if not lane.reference]
    repairs = [[mark[1:] for mark in lane.marks if mark.kind == "repair"] for lane in shown]
    assert repairs == [[(50, 170)], [], [(60, 180)]]
    desk.actions.correct_breakdown.trigger()
    assert desk.workspace.incident.facts.machine == 2


def test_a_trial_follows_its_machine_through_edits(desk):
    desk.start(cell("A", "B", "CD", machines={"M3": {"shifts": MORNINGS}}, calendar=CALENDAR))
    incident, panel = desk.workspace.incident, desk.window.breakdown
    desk.window.reveal(panel)
    desk.type(panel.entries["at"], "09:00")
    desk.choose(panel.machine, "M3")
    desk.type(panel.entries["until"], "14:00")
    for edit in (lambda p: with_machine_renamed(p, 2, "Old mill"), lambda p: without_machine(p, 0)):
        desk.document.edit("Edit", edit)
        desk.settle()
        # Three of the five hours are in its shift.
        assert panel.story.text().startswith("Old mill stopped at Fri 27 Mar 09:00, during job C. The repair takes 3 h")
    desk.document.edit("Remove", lambda p: without_machine(p, 1))
    assert incident.facts is None


def test_overtime_is_for_the_broken_machine(desk):
    jobs = {"B": {"duration": 500, "due": "2026-03-30T08:30", "machines": ["M2"]}, "A": {"duration": 500}}
    desk.start(cell("A", "B", jobs=jobs, calendar=CALENDAR))
    desk.window.planning.break_at(60, 1)
    desk.settle()
    desk.click(desk.window.breakdown.cards["overtime"])
    assert "1 h 50 min of overtime on M2: Fri 27 Mar 16:00–17:50" in desk.window.breakdown.outcome.text()
    desk.actions.record_breakdown.trigger()
    assert [bool(own.overtime) for own in desk.gantt.scene.scale.own] == [False, True]
    assert desk.listed("end") == [("Mon 30 Mar 08:20",), ("Mon 30 Mar 08:30",)]


def test_comparing_schedules_of_several_machines(desk):
    desk.start(cell("ABC", "D"))

    def compare(dialog):
        desk.bot.waitUntil(lambda: not dialog.worker.busy, timeout=PATIENCE)
        assert ["".join(lane.ids) for lane in dialog.gantt.scene.lanes] == ["AC", "ABC", "BD", "D"]
        assert (
            dialog.summary.text()
            == "3 jobs of 4 run at another time or speed, 1 of them on another machine. The sequence differs by 1 move."
        )
        assert [dialog.figures.cells[row, 1].text() for row in (1, 2)] == ["200 min", "300 min"]
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, compare)


def test_a_published_algorithm_solves_the_selected_machine_and_says_so(desk):
    short = {"duration": 10}
    plan = cell("AB", "CD", jobs={"B": short, "D": short})
    desk.start(plan := with_values(plan, "search", algorithm="nsga2", population=10, generations=5))
    desk.document.select_machine(1)
    desk.workspace.effort.evaluations = 50
    assert "only the selected machine, M2" in desk.window.search.summary.text()
    desk.optimise()
    assert lanes(desk) == ["AB", "DC"] and "M2 only; the other machines stay" in desk.window.status.currentMessage()

    dialog = CompareAlgorithmsDialog(plan, desk.window, 1)
    assert "Each solves only M2" in dialog.status.text()
    for name, box in dialog.choices.items():
        box.setChecked(name == "nsga2")
    dialog.start()
    desk.settle()
    run = dialog.comparison.runs["nsga2"]
    # Jobs end at 100 and 110 on M1, and at 10 and 110 on M2.
    assert [run.result.costs[0, 0], run.curve[-1, 1], dialog.comparison.lemma[0]] == pytest.approx([3.3] * 3)
    dialog.reject()
