"""Which moment the window means. The calendar starts on Friday 27 March 2026."""

from datetime import datetime

import pytest
from PySide6.QtWidgets import QPushButton

from gui.state import playback
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_calendar
from solver.plan.floor.advancing import as_planned, started_from_now
from tests.plans import CALENDAR, plan_of

DAY = 24 * 60


@pytest.fixture
def panel(desk):
    """Five days of work, round the clock, from Monday 2 March 2026."""
    calendar = {**CALENDAR, "start": "2026-03-02T00:00", "shifts": SHIFT_PRESETS["Round the clock"]}
    desk.start(plan_of(*[DAY / 2] * 10, calendar=calendar, machine={"repair_base": 30}))
    desk.window.reveal(desk.window.breakdown)
    return desk.window.breakdown


def texts(panel):
    return [panel.entries[key].text() for key in ("at", "repair", "until")]


def set_wall_clock(desk, monkeypatch, text):
    instant = datetime.fromisoformat(text).replace(tzinfo=desk.plan.calendar.zone).timestamp()
    monkeypatch.setattr(playback, "wall_time", lambda: instant)


@pytest.mark.parametrize("known_from", ["trial", "gantt", "wall", "record"])
def test_a_time_of_day_is_on_the_day_that_it_is(desk, panel, monkeypatch, known_from):
    if known_from == "gantt":
        desk.workspace.playback.seek(3 * DAY + 60)
    elif known_from == "wall":
        set_wall_clock(desk, monkeypatch, "2026-03-05T11:00")
    else:
        desk.type(panel.entries["at"], "05/03/2026 01:00")
    if known_from == "record":
        desk.actions.record_breakdown.trigger()
        desk.settle()
    desk.type(panel.entries["at"], "10:15")
    assert desk.workspace.incident.facts.at == 3 * DAY + 615


def test_after_the_shift_it_is_still_today(desk, panel, monkeypatch):
    desk.start(plan_of(*[400] * 9, calendar=CALENDAR))
    desk.window.reveal(panel)
    set_wall_clock(desk, monkeypatch, "2026-03-30T21:00")
    desk.type(panel.entries["at"], "10:15")
    assert texts(panel)[0] == "30/03/2026 10:15"


@pytest.mark.parametrize("key, text", [("until", "02:00"), ("repair", "until 02:00"), ("repair", "3:00")])
def test_a_repair_past_midnight(desk, panel, key, text):
    desk.type(panel.entries["at"], "23:00")
    desk.type(panel.entries[key], text)
    assert texts(panel) == ["02/03/2026 23:00", "180", "03/03/2026 02:00"]


def test_correcting_a_repair_that_ends_on_the_clock_changes_nothing(desk, panel):
    jobs = [240, {"duration": 480, "due": "2026-03-31"}]
    desk.start(plan_of(*jobs, calendar=CALENDAR, costs={"completion": 0, "match_up": 0, "late": 5, "overtime": 0.1}))
    desk.window.reveal(panel)
    desk.type(panel.entries["at"], "27/03/2026 08:00")
    desk.type(panel.entries["until"], "30/03/2026 14:00")
    desk.settle()
    desk.click(panel.cards["overtime"])
    desk.actions.record_breakdown.trigger()
    recorded = desk.plan
    desk.actions.correct_breakdown.trigger()
    desk.actions.record_breakdown.trigger()
    desk.settle()
    assert recorded.machines[0].extra[0][0] == "2026-03-30T16:00" and desk.plan.machines == recorded.machines


def test_the_gantts_clock_passes_a_weekend_as_quickly_as_it_is_drawn(desk):
    desk.start(plan_of(480, 480, calendar=CALENDAR))
    slider = desk.window.timeline.slider
    slider.setValue(slider.maximum() // 4)
    assert desk.window.timeline.clock.text() == "Fri 27 Mar 12:57"  # a quarter of 16 hours and 6% of 63


def test_a_stop_and_a_repair_between_two_shifts_cost_no_working_time(desk, panel):
    desk.start(plan_of(*[400] * 9, calendar=CALENDAR))
    desk.window.reveal(panel)
    desk.type(panel.entries["at"], "30/03/2026 23:00")
    desk.type(panel.entries["until"], "02:00")
    assert texts(panel) == ["30/03/2026 23:00", "0", "31/03/2026 02:00"]


@pytest.mark.parametrize("stop, text", [("10:15", "19:00"), ("08:00", "9:30"), ("23:00", "02:00")])
def test_a_duration_that_reads_like_the_clock_is_queried(desk, panel, stop, text):
    desk.type(panel.entries["at"], stop)
    desk.type(panel.entries["repair"], text)
    assert "Repaired at" in panel.fault.text() and desk.workspace.incident.facts.repair is None


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("correcting", [False, True])
def test_a_trial_and_the_gantts_clock_follow_the_unit(desk, panel, dated, correcting):
    incident, clock = desk.workspace.incident, desk.workspace.playback
    if not dated:
        desk.document.edit("No dates", lambda plan: with_calendar(plan, None))
    desk.window.planning.break_at(60)
    desk.type(panel.entries["repair"], "30")
    if correcting:
        desk.actions.record_breakdown.trigger()
        desk.settle()
        desk.actions.correct_breakdown.trigger()
    clock.seek(120)
    steps = [lambda: desk.document.edit("Unit", lambda plan: in_unit(plan, "hours"))]
    steps += [desk.actions.undo.trigger, desk.actions.redo.trigger]
    for step, hour in zip(steps, (1, 60, 1), strict=True):
        step()
        desk.bot.waitUntil(lambda: incident.settled, timeout=60_000)
        stop = incident.option.recovery.breakdown
        assert (stop.at, stop.repair_end, clock.time) == pytest.approx((hour, 1.5 * hour, 2 * hour))
        assert bool(incident.correcting) == correcting


def test_a_trial_keeps_its_time_on_the_wall_in_other_working_hours(desk, panel):
    desk.window.planning.break_at(DAY + 600)
    desk.type(panel.entries["until"], "12:00")
    shorter = desk.plan.calendar.replace(shifts=SHIFT_PRESETS["One shift"])
    desk.document.edit("Working hours", lambda plan: with_calendar(plan, shorter))
    assert texts(panel) == ["03/03/2026 10:00", "120", "03/03/2026 12:00"]
    assert desk.window.timeline.clock.text() == "Tue 3 Mar 10:00"


def test_time_left_follows_the_time_after_an_import_until_it_is_typed(desk):
    desk.start(plan_of(100, 100, 100))

    def look(dialog):
        desk.choose(dialog.floor.machines[0].lines[0].chooser, "B")
        desk.type(dialog.floor.time, "130", enter=False)
        assert dialog.floor.machines[0].lines[0].left.text() == "70"
        desk.type(dialog.floor.machines[0].lines[0].left, "55", enter=False)
        desk.type(dialog.floor.time, "140", enter=False)
        assert dialog.floor.machines[0].lines[0].left.text() == "55"
        dialog.reject()

    (export := desk.folder / "export.csv").write_text("id,minutes\nB,100\nC,100")
    desk.import_table(export, look)


def test_a_change_sheet_of_a_trial_that_is_discarded_at_once(desk, panel):
    desk.window.planning.break_at(60)
    desk.bot.waitUntil(desk.actions.change_sheet.isEnabled, timeout=60_000)
    desk.document.edit("Name", lambda plan: plan.replace(name="Mill"))  # so that the figures are being worked out
    desk.actions.change_sheet.trigger()
    desk.actions.discard_breakdown.trigger()
    desk.settle()
    assert desk.window.status.currentMessage().startswith("Nothing was printed")


@pytest.mark.parametrize("wall", ["2026-03-03T08:21:40", "2026-03-03T08:15"])
def test_a_breakdown_just_after_starting_from_now_is_now(desk, panel, monkeypatch, wall):
    desk.start(started_from_now(desk.plan, [as_planned(desk.plan, DAY + 8 * 60 + 21)]))
    set_wall_clock(desk, monkeypatch, wall)
    desk.actions.breakdown.trigger()
    assert texts(panel)[0] == "03/03/2026 08:21" and "example" not in desk.window.status.currentMessage()


def test_a_time_that_is_made_up_is_said_to_be(desk, panel, monkeypatch):
    set_wall_clock(desk, monkeypatch, "2026-02-20T10:00")
    desk.actions.breakdown.trigger()
    assert desk.workspace.incident.facts.at > 0 and "only an example" in desk.window.status.currentMessage()


def test_a_double_click_on_record_it_leaves_the_record(desk, panel):
    desk.actions.breakdown.trigger()
    desk.settle()
    record = next(each for each in panel.findChildren(QPushButton) if each.text() == "Record it")
    place = record.geometry().center()
    desk.click(record)
    desk.settle()
    assert desk.plan.recorded and panel.childAt(place).text() == "Change sheet…"
