"""Breakdowns, and changes by hand."""

import pytest
from PySide6.QtCore import QPointF

from gui.charts.gantt_scene import AT_RISK, LATE, NORMAL
from solver import generate_plan, load_plan, solve, with_result
from solver.plan.edits.editing import without_jobs
from tests.plans import CALENDAR, CASES, plan_of


def shown_cards(desk):
    return {choice: card for choice, card in desk.window.breakdown.cards.items() if card.isVisible()}


@pytest.fixture
def by_hand(desk):
    desk.start(load_plan(CASES / "by-hand.json"))
    desk.window.reveal(desk.window.breakdown)
    return desk.window.breakdown


def test_a_typed_breakdown_prices_each_choice(desk, by_hand):
    desk.type(by_hand.entries["at"], "5")
    desk.settle()
    cards = shown_cards(desk)
    assert [cards[rule].cost.text() for rule in ("cheapest", "full", "none")] == ["289", "302", "667"]
    desk.click(cards["none"])
    assert "Never catches up" in by_hand.outcome.text() and "overtime" not in cards
    assert desk.window.timeline.animation.state().name == "Running"
    assert desk.window.timeline.view.scene.flags[-1].text == "Never catches up"

    desk.type(by_hand.entries["repair"], "15", enter=False)  # it follows without Enter
    desk.settle()
    assert cards["none"].cost.text() == "767" and cards["none"].radio.isChecked()
    desk.type(by_hand.entries["good"], "50")
    desk.settle()
    assert desk.workspace.incident.option.recovery.adjusted.end[0] == 24
    assert not desk.document.modified


@pytest.mark.parametrize(
    "key, text, message",
    [("at", "99", "not before the plan's end"), ("repair", "-3", "0 or more"), ("good", "100", "less than 100%")],
)
def test_a_wrong_fact_is_explained_and_changes_nothing(desk, by_hand, key, text, message):
    desk.type(by_hand.entries["at"], "5")
    before = desk.workspace.incident.facts
    by_hand.entries[key].setFocus()
    by_hand.entries[key].selectAll()
    by_hand.entries[key].insert(text)
    desk.press("Return")
    assert message in by_hand.fault.text() and by_hand.fault.isVisible()
    assert desk.workspace.incident.facts == before


def test_a_breakdown_at_a_click_and_at_random(desk, by_hand):
    desk.actions.break_by_click.trigger()
    desk.click(desk.gantt, desk.bar("B").center())
    assert desk.workspace.incident.facts.at == pytest.approx(18.4, abs=0.1)
    desk.actions.break_at_random.trigger()
    assert desk.workspace.incident.facts.at != pytest.approx(18.4, abs=1e-6)
    assert "87%" in desk.window.status.currentMessage()  # 1 − exp(−61.68 / 30)


def test_record_correct_and_take_back(desk, by_hand):
    first = desk.plan
    desk.type(by_hand.entries["at"], "5")
    desk.settle()
    desk.actions.record_breakdown.trigger()
    assert desk.plan.lanes[0].start[0] == 10 and by_hand.status.text().startswith("Recorded")
    desk.type(by_hand.entries["at"], "3")
    assert "before the last recorded breakdown" in by_hand.fault.text()

    desk.actions.correct_breakdown.trigger()
    desk.type(by_hand.entries["repair"], "8")
    desk.actions.record_breakdown.trigger()  # while the choices are still being priced
    desk.settle()
    assert [record.repair_end for record in desk.plan.recorded] == [13]
    desk.type(by_hand.entries["at"], "40")
    desk.settle()
    assert desk.workspace.incident.option.recovery.baseline.start[0] == 13
    desk.actions.discard_breakdown.trigger()
    desk.actions.remove_breakdown.trigger()
    assert desk.plan == first


def test_a_shop_without_speed_ups_sees_three_cards(desk):
    jobs = [240, 240, {"duration": 240, "due": "2026-03-30T12:30"}]
    desk.start(plan_of(*jobs, calendar=CALENDAR, costs={"completion": 0, "match_up": 0, "late": 1, "overtime": 0.5}))
    panel = desk.window.breakdown
    desk.window.reveal(panel)
    desk.type(panel.entries["at"], "08:00")
    desk.type(panel.entries["repair"], "until 09:30")
    desk.settle()
    said = {card.radio.text(): (card.late.text(), card.cost.text()) for card in shown_cards(desk).values()}
    assert said == {
        "Run on as planned": ("1", "60.00"),
        "Replan, 1 move": ("none", "0"),
        "Overtime, 1 h": ("none", "30.00"),
    }
    desk.click(panel.cards["overtime"])
    desk.actions.record_breakdown.trigger()
    assert desk.plan.machines[0].extra == (("2026-03-27T16:00", "2026-03-27T17:00"),)


def test_dragging_in_the_gantt_is_one_edit_and_a_point_beside_the_front(desk):
    plan = generate_plan(8)
    desk.start(plan := with_result(plan, solve(plan, evaluations=20_000)))
    ids = plan.lanes[0].ids
    desk.drag(
        desk.gantt,
        desk.bar(ids[-1]).center(),
        desk.bar(ids[4]).center(),
        desk.bar(ids[0]).topLeft() + QPointF(1, 9),
    )
    desk.settle()
    assert desk.plan.lanes[0].ids == (ids[-1], *ids[:-1]) and desk.document.history.count() == 1
    assert desk.charts.front.view.edited[0] == desk.plan.timetable.operating_cost
    assert desk.window.schedule.table.currentIndex().row() == 0


def test_dragging_in_the_table_and_pinning(desk):
    desk.start(plan_of(10, 20, 30, 40))
    desk.window.reveal(desk.window.schedule)
    table = desk.window.schedule.table
    desk.drag(table.viewport(), *(table.visualRect(table.model().index(row, 1)).center() for row in (3, 2, 1)))
    assert desk.plan.lanes[0].ids == tuple("ADBC") and desk.gantt.selection == "D"
    desk.press("Ctrl+Up")
    desk.press("Ctrl+K")
    desk.optimise()
    assert desk.plan.lanes[0].ids == tuple("DABC")


def test_a_speed_up_by_hand_shows_at_once_and_cancel_takes_it_back(desk, by_hand):
    first = desk.plan
    desk.click(desk.gantt, desk.bar("B").center())

    def slide(dialog):
        dialog.slider.setValue(50)
        assert desk.plan.schedule.resource["B"] == 10
        dialog.reject()

    desk.with_dialogs(desk.actions.speed_up.trigger, slide)
    assert desk.plan is first and not desk.document.modified
    desk.with_dialogs(desk.actions.speed_up.trigger, lambda dialog: desk.type(dialog.entry, "4"))
    assert desk.plan.schedule.resource["B"] == 8 and desk.document.history.count() == 1


def test_comparing_two_schedules(desk, by_hand):
    def compare(dialog):
        dialog.above.setCurrentText("Jobs as listed")
        desk.bot.waitUntil(lambda: not dialog.worker.busy)
        # Without A's speed-up the jobs end at 10, 31 and 64.1.
        assert [dialog.figures.cells[row, 2].text() for row in (1, 2)] == ["105", "102"]
        assert [lane.times.end[-1] for lane in dialog.gantt.scene.lanes] == pytest.approx([64.1, 61.68])
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, compare)


def test_each_orders_risk_is_in_the_table_and_the_gantt(desk):
    jobs = [{"duration": 100, "due": due} for due in (1000, 215, 250)]
    desk.start(plan_of(*jobs, machine={"resumes": True}, breakdown={"distribution": "exponential", "mean": 200}))
    (first,), (second,), (third,) = desk.listed("status")
    # B survives one failure of the one that it expects: 2/e.
    assert (first, second[0], third) == ("100%", "7", "50 min late")
    assert desk.gantt.scene.lanes[0].tone.tolist() == [NORMAL, AT_RISK, LATE]
    assert "Expect about 1 breakdown" in desk.window.results.outlook.text()
    assert desk.workspace.analysis.current.in_force.failures == pytest.approx(1.5, abs=0.05)


def test_a_click_selects_the_drawn_bar_at_any_zoom(desk):
    desk.start(plan_of(*[200] * 9, calendar=CALENDAR))
    for zoom in (1, 2.5):
        desk.gantt.zoom(zoom)
        for job in "DE":
            desk.click(desk.gantt, desk.bar(job).center())
            assert desk.document.selection == desk.table.jobs.ids[desk.table.currentIndex().row()] == job


def test_undo_ends_a_correction_and_a_stop_inside_a_repair_points_to_correct(desk, by_hand):
    for at in ("5", "40"):
        desk.type(by_hand.entries["at"], at)
        desk.actions.record_breakdown.trigger()
        desk.settle()
    desk.type(by_hand.entries["at"], "41")
    assert "correct the recorded breakdown" in by_hand.fault.text()
    desk.actions.correct_breakdown.trigger()
    desk.actions.undo.trigger()
    assert desk.workspace.incident.facts is None and [record.at for record in desk.plan.recorded] == [5]


def test_the_cards_can_be_reached_by_keyboard(desk, by_hand):
    desk.type(by_hand.entries["at"], "5")
    desk.settle()
    for _ in range(4):
        desk.press("Tab")
    desk.press("Right")
    assert desk.workspace.incident.choice == "full"


def test_an_import_proposes_the_interrupted_job_as_running(desk, by_hand):
    desk.type(by_hand.entries["at"], "20")
    desk.actions.record_breakdown.trigger()
    desk.settle()

    def look(dialog):
        report = dialog.floor.reports()[0]
        # B begins again at 28, and ends at 40.44, so that C at full speed ends as planned, at 61.68.
        assert (report.done, report.running) == (["A"], {"B": pytest.approx(12.43636)})
        dialog.reject()

    (export := desk.folder / "export.csv").write_text(
        "id,minutes\n" + "\n".join(f"{j.id},{j.duration}" for j in desk.plan.jobs[1:])
    )
    desk.import_table(export, look)


def test_comparing_leaves_out_the_recoveries_of_an_earlier_job_list(desk, by_hand):
    desk.type(by_hand.entries["at"], "5")
    desk.settle()
    desk.document.edit("Delete jobs", lambda plan: without_jobs(plan, ["C"]))

    def compare(dialog):
        assert "Schedule in force" in dialog.schedules
        assert not any(name.startswith("After the breakdown") for name in dialog.schedules)
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, compare)
