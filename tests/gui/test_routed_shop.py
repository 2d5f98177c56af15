"""Orders with routings in the Gantt, in a breakdown, on the next morning and on paper."""

from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import Qt

from gui.charts.gantt_scene import ENDANGERED, LATE
from solver import load_plan
from solver.plan.edits.editing import with_values
from solver.plan.floor.issuing import is_as_issued
from solver.plan.floor.next_shifts import changes_in_next_shifts
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, CASES, routed_plan

TWO_ORDERS = {"A": [("Saw", 100), ("Mill", 100)], "B": [("Saw", 100), ("Mill", 100)]}
PLATED = {name: [("Saw", 20), ("Plating", 200)] for name in "ABC"}
SUPPLIER = {"Plating": {"unlimited": True}}


def lanes(desk):
    return [" ".join(lane.ids) for lane in desk.plan.lanes]


def assert_runnable(timetable):
    problem = timetable.problem
    links = [(earlier, job) for job, follows in enumerate(problem.routing.follows) for earlier in follows]
    assert links and all(timetable.start[b] >= timetable.end[a] + problem.jobs[a].wait - 1e-6 for a, b in links)
    for lane in timetable.lanes:
        assert lane.unlimited or np.all(lane.start[1:] >= lane.end[:-1] - 1e-6)


def test_counts_chances_and_safe_ends_are_by_order(desk):
    orders = {"A": {"due": 210, "details": {"Customer": "<b>Acme"}}, "B": {"due": 250}}
    desk.start(routed_plan(TWO_ORDERS, orders=orders, risk={"scatter": 0.3}))
    assert desk.window.headline.text().endswith("on time, 1 at risk, 1 late")
    rows = {job: rest for job, *rest in desk.listed("id", "due", "status", "order_end", "safe_end")}
    assessment = desk.workspace.analysis.current
    assert rows["A-1"] == rows["A-2"] == ["210.0", f"{assessment.on_time['A']:.0%}", "200.0", rows["A-1"][3]]
    assert (
        float(rows["A-1"][3]) == pytest.approx(assessment.safe_end["A"], abs=0.05) and rows["B-1"][1] == "50 min late"
    )
    assert desk.gantt.scene.lanes[0].tone[1] == LATE
    tip = desk.gantt.tip_at(desk.bar("B-2").center())
    assert "Follows B-1" in tip and "Step 2 of order B" in tip and "It waits 2 hours for Saw." in tip
    assert "&lt;b&gt;Acme" in desk.gantt.tip_at(desk.bar("A-1").center())
    assert "4 operations of 2 orders on 2 machines" in desk.printed()[0]
    desk.workspace.finder.look_for("acme")
    assert desk.workspace.finder.found == {"A-1", "A-2"}


def test_jobs_that_overlap_on_an_unlimited_machine_each_have_their_own_bar(desk):
    desk.start(plan := routed_plan(PLATED, SUPPLIER))
    bars = {job: desk.bar(job) for job in plan.lanes[1].ids}
    assert len(bars) == 3 and not any(a.intersects(b) for a, b in combinations(bars.values(), 2))
    for job, bar in bars.items():
        desk.click(desk.gantt, bar.center())
        assert desk.document.selection == job and bar.height() >= 12
    desk.drag(desk.gantt, bars["C-2"].center(), desk.point(1, 5))
    assert desk.plan is plan and "any number of jobs at once" in desk.window.status.currentMessage()
    assert not desk.actions.move_earlier.isEnabled() and not desk.actions.buffer.isEnabled()


def test_a_setup_that_waits_for_its_setter_is_shown_so(desk):
    routings = {name: [(name, 60, {"setup": 30})] for name in ("Saw", "Mill")}
    machines = {name: {"setters": "Setters"} for name in routings}
    desk.start(routed_plan(routings, machines, crews=[{"name": "Setters", "size": 1}]))
    first, second = (lane.times for lane in desk.gantt.scene.lanes)
    assert [(each.waiting_start[0], each.start[0], each.setup_end[0]) for each in (first, second)] == [
        (0, 0, 30),
        (0, 30, 60),
    ]
    tips = [desk.gantt.tip_at(desk.bar(job).center()) for job in ("Saw-1", "Mill-1")]
    assert ["Waits for a setter from 0 min" in tip for tip in tips] == [False, True]


def drag_in_the_gantt(desk):
    desk.drag(desk.gantt, desk.bar("B-3").center(), desk.point(0, 1))


def drag_in_the_list(desk):
    desk.window.reveal(desk.window.schedule)
    table = desk.window.schedule.table
    desk.drag(table.viewport(), *(table.visualRect(table.model().index(row, 2)).center() for row in (2, 1, 0)))


def press_keys(desk):
    desk.click(desk.gantt, desk.bar("B-3").center())
    desk.press("Ctrl+Up")


@pytest.mark.parametrize("move", [drag_in_the_gantt, drag_in_the_list, press_keys])
def test_a_move_takes_the_orders_other_steps_along_and_says_so(desk, move):
    desk.start(first := routed_plan({"A": [("Saw", 50), ("Mill", 50)], "B": [("Saw", 50), ("Mill", 50), ("Saw", 50)]}))
    move(desk)
    assert lanes(desk) == ["B-1 B-3 A-1", "B-2 A-2"]
    assert desk.window.status.currentMessage() == "B-1, B-2 went along with B-3, since steps keep their order."
    assert_runnable(desk.plan.timetable)
    desk.actions.undo.trigger()
    assert desk.plan is first


def test_a_step_that_is_pinned_holds_its_order_and_the_drag_says_so(desk):
    desk.start(first := routed_plan({"A": [("Saw", 50)], "B": [("Saw", 50, {"position": 2}), ("Saw", 50)]}))
    desk.drag(desk.gantt, desk.bar("B-2").center(), desk.point(0, 1))
    assert desk.plan is first and 'while job "B-1" stays pinned' in desk.window.status.currentMessage()


@pytest.mark.parametrize("recorded", [False, True])
def test_a_breakdown_spreads_to_every_lane_that_it_reaches(desk, recorded):
    routings = {"A": [("Saw", 100), ("Mill", 100), ("Pack", 20, {"release": 220})], "B": [("Drill", 300)]}
    desk.start(routed_plan(routings, {"Saw": {"repair_base": 40, "resumes": True}}, orders={"A": {"due": 250}}))
    desk.window.planning.break_at(50, 0)
    desk.settle()
    assert "1 order turns late: A" in desk.window.breakdown.lateness.text()
    if recorded:
        desk.actions.record_breakdown.trigger()
        desk.actions.replay_recovery.trigger()
        desk.settle()
    animation, ends, threads = desk.window.timeline.animation, [], []
    for time in (0, 1080, 1620, 2800, 3500, animation.duration()):  # the repair grows from 540 to 1,620 ms
        animation.setCurrentTime(time)
        ends.append([lane.times.end[0] for lane in desk.gantt.scene.lanes if not lane.reference])
        threads.append([pulse.target[0] for pulse in desk.gantt.scene.pulses if pulse.share == 1])
    assert ends[:3] == [pytest.approx([saw, 200, 240, 300]) for saw in (100, 120, 140)]
    assert ends[3:] == [pytest.approx([140, 240, pack, 300]) for pack in (240, 260, 260)]
    assert threads == [[], [], [], [1], [1, 2], []]
    assert [(each.machine, each.behind) for each in desk.gantt.scene.match_ups] == [(0, 40), (1, 40), (2, 20)]
    assert [lane.machine for lane in desk.gantt.scene.lanes if lane.reference] == [0, 1, 2]
    sheets = desk.printed(change_sheet=True)
    assert [page.split("change sheet for ")[1].split()[0] for page in sheets] == ["Saw", "Mill", "Pack"]
    assert "At 140 min, run A-2" in sheets[1]


def test_a_supplier_has_several_jobs_running_on_the_next_morning(desk):
    desk.start(routed_plan(PLATED, SUPPLIER))

    def report(dialog):
        desk.type(dialog.floor.time, "50", enter=False)
        saw, plating = dialog.floor.machines
        assert (saw.jobs, plating.jobs) == (["C-1"], ["A-2", "B-2"])
        desk.type(plating.lines[1].left, "100", enter=False)
        desk.choose(plating.lines[2].chooser, "C-2")
        desk.choose(saw.lines[0].chooser, "Nothing")
        assert "C-1 before it is not ticked" in dialog.floor.summary.text() and plating.lines[3].isVisible()
        dialog.floor.jobs.findItems("C-1", Qt.MatchFlag.MatchStartsWith)[0].setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    desk.with_dialogs(desk.actions.start_from_now.trigger, report)
    assert {row.id: row.end for row in desk.plan.started} == {"A-2": 220, "B-2": 150, "C-2": 250}


def test_a_promise_names_and_marks_the_orders_that_it_endangers(desk):
    costs = {"completion": 0, "late": 1}
    desk.start(routed_plan(TWO_ORDERS, costs=costs, orders={"A": {"due": 205}}))
    panel = desk.enquire(duration="20", machines="Saw", id="Rush", moves="0")
    assert panel.headline.text() == "Promise 120 min"
    panel.table.setCurrentCell(0, 0)
    assert "endangers 1 order: A" in panel.words.text()
    assert desk.gantt.scene.lanes[1].tone[0] in (ENDANGERED, LATE) and desk.gantt.scene.lanes[0].ids[0] == "Rush"


def test_a_published_algorithm_says_why_it_cannot_run_and_offers_one_machine(desk):
    plan = with_values(routed_plan(TWO_ORDERS, name="Shop"), "search", algorithm="nsga2", population=10)
    desk.document.start(plan, modified=True)
    desk.document.select_machine(1)
    desk.workspace.effort.evaluations = 50
    desk.answers = ["Cancel", "Optimise a copy", "Cancel"]
    for _ in range(2):
        desk.press("F5")
        assert desk.plan is plan and not desk.workspace.optimiser.running
    assert "NSGA-II orders the jobs of one machine" in desk.messages[0] and "with Mill alone" in desk.messages[0]

    def compare(dialog):
        assert dialog.plan.ids == ("A-2", "B-2")
        dialog.reject()

    desk.answers = ["Compare on a copy"]
    desk.with_dialogs(desk.actions.compare_algorithms.trigger, compare)
    assert desk.plan is plan

    desk.answers, desk.file = ["Optimise a copy", "Save"], desk.folder / "shop.matchup"
    desk.optimise()
    assert load_plan(desk.file) == plan and desk.document.path is None and desk.document.modified
    assert desk.plan.problem.names == ("Mill",) and desk.plan.front.algorithm == "nsga2"


def test_an_issued_schedule_is_compared_after_its_routing_has_changed(desk):
    desk.start(routed_plan(TWO_ORDERS, calendar=CALENDAR, risk={"scatter": 0.2}))
    desk.actions.issue.trigger()
    desk.type_cell("A-1", "step", "3")
    desk.table.setCurrentIndex(desk.table.cell("B-2", "id"))
    desk.actions.duplicate_jobs.trigger()

    def compare(dialog):
        desk.settle()
        assert dialog.above.currentText() == "Issued schedule" and "Only B has B-3" in dialog.summary.text()
        assert [dialog.figures.cells[row, 1].text() for row in (0, 1)] == ["Finish", "Fri 27 Mar 13:00"]
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, compare)


def break_down_and_print(desk):
    """The busiest machine stops for two days of work in its second job. Returns the operator's sheets."""
    lane = max((lane for lane in desk.plan.lanes if not lane.unlimited), key=lambda lane: lane.length.sum())
    desk.window.planning.break_at(float(lane.hours.after(lane.start[1], lane.length[1] / 2)), lane.machine)
    desk.type(desk.window.breakdown.entries["repair"], "32 h")
    desk.settle()
    recovery = desk.workspace.incident.option.recovery
    for time in range(0, 3601, 600):
        desk.window.timeline.animation.setCurrentTime(time)
        assert not desk.gantt.grab().isNull()
    changed = changes_in_next_shifts(desk.workspace.incident.option)
    assert len(desk.printed(change_sheet=True)) == len(changed) > 1
    desk.actions.record_breakdown.trigger()
    desk.settle()
    assert desk.plan.timetable.end == pytest.approx(recovery.adjusted.end)
    assert_runnable(desk.plan.timetable)
    report = " ".join(desk.printed())
    desk.file = desk.folder / "sheets.pdf"
    desk.actions.export_operator_sheet.trigger()
    desk.settle()
    sheets, to_run = "".join(pdf_pages(desk.file)), [desk.plan.ids[job] for job in desk.plan.timetable.ahead]
    timetable = desk.plan.timetable
    first = [desk.plan.ids[job] for job in timetable.ahead if timetable.start[job] < desk.plan.now + 12 * 60]
    assert first and all(job in sheets for job in first) and all(job in report for job in to_run)
    assert is_as_issued(desk.plan) and not desk.messages
    return sheets


@pytest.mark.slow
@pytest.mark.parametrize("case", ["v3-routings", "v3-setters"])
def test_a_routed_plan_is_optimised_broken_down_printed_and_exported(desk, case):
    desk.window.files.open(CASES / f"{case}.json")
    desk.optimise()
    assert desk.plan.front_is_current
    break_down_and_print(desk)
    for action in (desk.actions.export_schedule, desk.actions.export_jobs):
        desk.file = desk.folder / f"{action.iconText()}.csv"
        action.trigger()
        desk.settle()
        assert all(job in desk.file.read_text("utf-8-sig") for job in desk.plan.ids)
    desk.workspace.playback.seek(desk.plan.now + 1440)
    desk.with_dialogs(desk.actions.start_from_now.trigger, lambda dialog: dialog.accept())
    desk.settle()
    assert desk.plan.front_is_current and not desk.plan.recorded and not desk.messages


@pytest.mark.slow
def test_the_main_job_from_a_routed_export_to_the_sheets(desk, public_data):
    desk.set_time("2027-01-04T05:00")
    desk.press("Ctrl+N")
    desk.import_table(public_data.parent / "inputs" / "shop-monday.csv")
    plan = desk.plan
    assert (len(plan.orders), len(plan.jobs)) == (50, 216) and any(each.unlimited for each in plan.machines)
    assert not desk.document.selection and desk.gantt.trail is None
    as_listed = desk.workspace.analysis.current.in_force.total
    desk.optimise()
    assessment = desk.workspace.analysis.current
    assert assessment.in_force.total < as_listed and len(assessment.on_time) == len(assessment.safe_end) == 50
    assert_runnable(desk.plan.timetable)
    assert "Kessler Pumps" in break_down_and_print(desk)
