"""The Shop page, and the dialogs that say what several machines do."""

import csv
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from solver.model.calendar import SHIFT_PRESETS
from solver.plan.new import new_plan
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, EXAMPLES, plan_of, routed_plan
from tests.solver.plan.test_machines import cell_of, lanes

WEARING = {"distribution": "weibull", "shape": 3.0, "scale": 500.0}


CLUSTERED = [0.3, 0.5, 0.7, 1, 1.2, 1.5, 2, 2.5, 3, 4, 6, 9, 15, 30, 60, 110, 180, 290, 420, 600]


def enter(desk, key, text):
    desk.type(desk.field(key).entry, text)
    return desk.field(key).hint.text()


def page_of(desk, plan=None):
    if plan:
        desk.start(plan)
    desk.window.reveal(desk.window.shop)
    return desk.window.shop.content()


def unfolded(page):
    return [fold.opener.text().strip() for fold in page.machine.folds if fold.body.isVisible()]


def rename(desk, text):
    """In the editor that the table has open."""
    desk.type(QApplication.focusWidget(), text)
    desk.bot.wait(5)


def two_steps():
    return routed_plan({name: [("Saw", 60), ("Mill", 240, {"setup": 60})] for name in "AB"}, calendar=CALENDAR)


def test_a_new_plan_shows_little_and_marks_its_guesses(desk):
    desk.actions.new.trigger()
    panel = page_of(desk)
    assert {key for key, row in panel.rows.items() if row.entry.isVisible()} == {"machine_name", "time_cost"}
    assert desk.plan.calendar and not unfolded(panel) and not panel.centres.remove.isVisible()
    assert not desk.actions.share_work.isVisible() and "machines" not in desk.table.shown_keys
    assert [desk.field(key).unit.text() for key in ("time_cost", "late_penalty")] == [
        "£ an hour  (a guess)",
        "£ once  (a guess)",
    ]
    for key, text in {
        "currency": "kr",
        "time_cost": "30 kr",
        "late_penalty": "250",
        "same_family_setup": "25%",
    }.items():
        enter(desk, key, text)
    assert "Eight repairs in ten take from 1 h 31 min to 2 h 32 min" in enter(desk, "repair_spread", "0.2")
    machine = desk.plan.machines[0]
    assert (machine.time_cost, machine.same_family_setup, desk.plan.costs.late_penalty) == (0.5, 0.25, 250)
    assert panel.rows["time_cost"].unit.text() == "kr an hour"


def test_a_service_needs_a_duration_and_goes_when_that_is_emptied(desk):
    desk.start(plan_of(10, 20, breakdown=WEARING))
    assert "has no duration" in enter(desk, "service_cost", "50")
    assert "needs a duration" in enter(desk, "service", "0")
    enter(desk, "service", "1:30")
    enter(desk, "service_cost", "50")
    assert dict(desk.plan.machines[0].service) == {"duration": 90, "cost": 50}
    assert "soon after a repair" in (enter(desk, "shape", "0.5") and desk.field("scale").hint.text())
    assert "cannot help" in desk.field("service").hint.text()
    desk.document.apply(desk.plan.replace(schedule={"sequence": ["A", "B"], "services": ["B"]}), "Service")
    enter(desk, "service", "")
    assert desk.plan.machines[0].service is None and desk.plan.schedule.services == ()


def test_every_failure_and_buffers_are_one_click_each(desk):
    desk.start(plan_of(10, breakdown=WEARING, costs={"match_up": 0}))
    panel = desk.window.shop.content().costs
    desk.field("scatter")
    panel.counted.show_data("all")
    panel.counted.activated.emit(panel.counted.currentIndex())
    panel.buffers.click()
    assert dict(desk.plan.risk) == {"failures": "all", "buffers": True, "scatter": 0}
    assert desk.plan.costs.match_up > 0 and "a guess" in panel.rows["match_up"].unit.text()


def test_setup_and_penalty_of_one_job_and_of_many(desk):
    desk.start(plan_of(10, 20))

    def fill(dialog):
        desk.type(dialog.entries["setup"], "0:15", enter=False)
        desk.type(dialog.entries["late_penalty"], "80", enter=False)
        dialog.accept()

    desk.with_dialogs(desk.actions.fill.trigger, fill)
    desk.type_cell("B", "setup", "")
    desk.type_cell("B", "late_penalty", "0")
    assert [(job.setup, job.late_penalty) for job in desk.plan.jobs] == [(15, 80), (None, 0)]


def test_a_far_off_law_is_not_preselected(desk):
    desk.start(new_plan("hours"))

    def use(dialog):
        dialog.typed.setPlainText("; ".join(map(str, CLUSTERED)))
        desk.bot.waitUntil(dialog.ok.isEnabled, timeout=30_000)
        view = dialog.result_view
        assert view.logged.text() == "Half of the runs end within 5 h. On average it runs for 86 h 50 min."
        assert "soon after a repair" in view.law.currentText() and "far off" in dialog.banner.label.text()
        dialog.accept()

    desk.with_dialogs(desk.actions.failure_log.trigger, use)
    assert desk.plan.machines[0].breakdown.distribution == "weibull"


def test_what_a_plan_uses_is_unfolded_and_what_it_does_not_is_folded_again(desk):
    desk.window.files.open_example(EXAMPLES / "paper-50.matchup")
    page = page_of(desk)
    assert unfolded(page) == ["Wear and services", "Speed-ups", "Failures and repairs"]
    page.machine.wear.opener.click()
    enter(desk, "time_cost", "5")
    assert unfolded(page) == ["Speed-ups", "Failures and repairs"]
    assert not unfolded(page_of(desk, two_steps()))


def test_service_leads_to_the_field_that_it_needs(desk):
    desk.start(plan := two_steps())
    desk.document.select("B-2")
    desk.actions.service.trigger()
    entry = desk.window.shop.content().rows["service"].entry
    assert desk.plan is plan and entry.isVisible() and entry.hasFocus() and not desk.actions.service.isChecked()
    desk.type(entry, "30")
    desk.actions.service.trigger()
    assert desk.plan.schedule.services == ("B-2",) and desk.plan.machines[1].service.duration == 30


def test_machines_are_added_renamed_copied_and_removed(desk):
    page = page_of(desk, plan_of(10, 20))
    table = page.centres.table
    page.centres.add.click()
    rename(desk, "machine 1")
    assert 'already called "Machine 1"' in page.fault.text() and list(table.rows) == ["Machine 2", "Machine 1"]
    table.editItem(table.rows["Machine 2"])
    rename(desk, "<b>Saw")
    enter(desk, "speed", "50%")
    desk.type(desk.field("repair_base").entry, "45", enter=False)
    table.rows["<b>Saw"].count.stepUp()
    assert [(m.name, m.centre, m.speed, m.repair_base) for m in desk.plan.machines] == [
        ("Machine 1", "Machine 1", 1, 10),
        ("<b>Saw 1", "<b>Saw", 0.5, 45),
        ("<b>Saw 2", "<b>Saw", 0.5, 45),
    ]
    table.setCurrentItem(table.rows["Machine 1"])
    assert desk.field("repair_base").entry.text() == "10"
    page.centres.remove.click()
    assert lanes(desk.plan) == {"<b>Saw 1": "A", "<b>Saw 2": "B"}
    while desk.actions.undo.isEnabled():
        desk.actions.undo.trigger()
    assert desk.plan == plan_of(10, 20) and list(table.rows) == ["The machine"]


def test_a_row_changes_all_the_machines_of_its_centre_in_one_step(desk):
    page = page_of(desk, two_steps())
    table = page.centres.table
    table.rows["Mill"].count.setValue(3)
    table.rows["Mill"].setters.click()
    chooser = table.rows["Mill"].shifts
    chooser.textActivated.emit("Two shifts")
    page.hours.setters.setValue(2)
    mills = [(each.name, each.setters, each.shifts) for each in desk.plan.machines[1:]]
    assert mills == [(f"Mill {number}", "Setters", SHIFT_PRESETS["Two shifts"]) for number in (1, 2, 3)]
    assert desk.plan.crews[0].size == 2 and desk.document.history.count() == 4
    table.rows["Mill 2"].setters.click()
    assert table.rows["Mill"].setters.checkState() == Qt.CheckState.PartiallyChecked

    def early(dialog):
        dialog.days["fri"].setText("5-13")
        dialog.accept()

    desk.with_dialogs(lambda: chooser.textActivated.emit("Other hours…"), early)
    assert {each.shifts["fri"] for each in desk.plan.machines[1:]} == {(("05:00", "13:00"),)}
    assert chooser.currentText().endswith("Fri 05:00–13:00") and desk.document.history.count() == 6


def test_a_refused_change_is_explained_and_its_control_goes_back(desk):
    page = page_of(desk, plan := plan_of(10))
    (line,) = page.centres.table.all_rows
    line.shifts.setCurrentText("Two shifts")
    line.shifts.textActivated.emit("Two shifts")
    assert desk.plan is plan and "Shifts need dates" in page.fault.text() and line.shifts.currentText() == "As the shop"


def test_a_holiday_is_one_click_and_so_is_taking_it_back(desk):
    page = page_of(desk, plan := plan_of(600, calendar=CALENDAR))
    desk.click(monday := page.holidays.days[date(2026, 3, 30)])
    assert monday.isChecked() and desk.plan.timetable.finish == plan.timetable.finish + 24 * 60
    desk.click(monday)
    assert desk.plan == plan and not page.holidays.days[date(2026, 3, 26)].isEnabled()
    page.holidays.later.click()
    assert date(2026, 5, 1) in page.holidays.days


def test_removing_a_machine_asks_before_its_jobs_go(desk):
    page = page_of(desk, plan := cell_of((10, "Mill"), (20, "Saw")))
    desk.answers += ["Cancel", "Remove the operations too"]
    page.centres.remove.click()
    assert desk.plan == plan and "Only Mill can run 1 operation" in desk.messages[0]
    page.centres.remove.click()
    assert lanes(desk.plan) == {"Saw": "B"}


def test_a_job_names_its_machines_and_its_durations_there(desk):
    desk.start(plan := cell_of((10, "Saw"), (20, "Saw")))
    desk.type_cell("A", "machines", "Saw; Drill")
    assert desk.plan == plan and '"Drill" is not among the machines: Mill, Saw' in desk.table.bubble.text()
    desk.type_cell("A", "machines", "saw, mill")
    desk.type_cell("B", "machines", "any")
    desk.window.jobs.show_column("durations", True)
    desk.type_cell("A", "durations", "mill = 0:08")
    assert [(j.machines, j.durations) for j in desk.plan.jobs] == [(("Saw", "Mill"), {"Mill": 8}), (None, {})]
    assert lanes(desk.plan) == lanes(plan)


def test_a_machine_has_hours_stops_and_changeovers_of_its_own(desk):
    desk.start(cell_of((10, "Saw", {"family": "a"}), (20, "Saw", {"family": "b"}), calendar=CALENDAR))
    desk.document.select_machine(1)

    def shifts(dialog):
        dialog.own_shifts.click()
        dialog.days["fri"].setText("6-12")  # from before the plan's own shift
        dialog.accept()

    def changeover(dialog):
        dialog.times.setData(dialog.times.index(0, 1), "7")
        dialog.accept()

    desk.with_dialogs(desk.actions.machine_hours.trigger, shifts)
    desk.with_dialogs(desk.actions.planned_stop.trigger, lambda dialog: dialog.accept())
    desk.with_dialogs(desk.actions.changeovers.trigger, changeover)
    mill, saw = desk.plan.machines
    assert not (mill.has_own_hours or mill.changeovers or desk.plan.calendar.stops)
    assert (saw.shifts["fri"], len(saw.stops), saw.changeovers[0].time) == ((("06:00", "12:00"),), 1, 7)


def test_shared_work_holds_for_the_next_export_and_each_machine_reports_its_job(desk):
    desk.start(cell_of((10, "Saw"), (20, "Mill2"), (30, "Saw"), (5, "Mill1"), names=("Mill1", "Mill2", "Saw")))

    def share(dialog):
        for row in (0, 1):
            dialog.machines.item(row).setCheckState(Qt.CheckState.Checked)
        assert dialog.summary.text().startswith("2 jobs will get more machines")
        dialog.accept()

    def report(dialog):
        desk.type(dialog.floor.time, "10", enter=False)
        for machine, job in ((0, "B"), (2, "C")):
            desk.choose(dialog.floor.machines[machine].lines[0].chooser, job)
        desk.type(dialog.floor.machines[2].lines[0].left, "0", enter=False)
        dialog.accept()
        assert dialog.banner.label.text().startswith("Saw, time left: must be more than 0")
        desk.type(dialog.floor.machines[2].lines[0].left, "25", enter=False)
        dialog.accept()

    desk.with_dialogs(desk.actions.share_work.trigger, share)
    (path := desk.folder / "export.csv").write_text("id,Machine,duration (min)\nB,Mill2,20\nC,Saw,30\nE,Mill2,8")
    desk.import_table(path, report)
    assert [(row.machine, row.id, row.end) for row in desk.plan.started] == [("Mill1", "B", 30), ("Saw", "C", 35)]
    assert desk.plan.jobs[2].machines == ("Mill1", "Mill2")


def test_one_log_for_all_machines(desk):
    rows = [f"{name},2020-03-{day:02} 08:00,{n}" for name, n in (("Mill", 60), ("Saw", 30)) for day in (2, 3, 5, 9)]
    (log := desk.folder / "log.csv").write_text("\n".join(["Machine,Start,Duration (min)", *rows]))
    desk.start(cell_of((10, "Saw")))

    def use(dialog):
        dialog.open_file(log)
        desk.bot.waitUntil(dialog.ok.isEnabled, timeout=30_000)
        for machine, law in enumerate(("exponential", "empirical")):
            dialog.result_view.machine.choose(machine)
            dialog.result_view.law.choose(law)
        dialog.accept()

    desk.with_dialogs(desk.actions.failure_log.trigger, use)
    fitted = [(machine.breakdown.distribution, machine.repair_base) for machine in desk.plan.machines]
    assert fitted == [("exponential", 60), ("empirical", 30)]


def test_exports_are_of_all_machines_or_of_one(desk, matchup):
    desk.window.files.open_example(example := EXAMPLES / "three-mills.matchup")
    desk.settle()
    desk.file = desk.folder / "out.csv"
    for machine, ids in ((None, desk.plan.ids), (2, desk.plan.lanes[2].ids)):
        desk.workspace.selection.show_only(machine)
        desk.actions.export_schedule.trigger()
        desk.settle()
        rows = list(csv.DictReader(desk.file.read_text("utf-8-sig").splitlines()))
        assert len(ids) > 1
        assert sorted(row["Job"] for row in rows) == sorted(ids) and all(r["Safe end"] >= r["End"] for r in rows)
    assert matchup("export", example, "--machine", "old mill", "-o", desk.folder / "old.pdf")[0] == 0
    text = " ".join(pdf_pages(desk.folder / "old.pdf"))
    assert {job for job in desk.plan.ids if job in text} == set(desk.plan.lanes[2].ids)


@pytest.mark.parametrize("removed", [0, 2])
def test_a_machine_is_removed_while_a_breakdown_is_tried(desk, removed):
    desk.start(cell_of((10, None), (20, None), (30, None), names=("Mill", "Saw", "Drill")))
    desk.window.planning.break_at(5, 2)
    desk.settle()
    desk.document.select_machine(removed)
    page_of(desk).centres.remove.click()
    desk.settle()
    facts = desk.workspace.incident.facts
    assert len(desk.plan.machines) == 2
    assert (facts and desk.plan.problem.names[facts.machine]) == (None if removed == 2 else "Drill")


def test_a_shortcut_takes_what_is_half_typed_in_the_table(desk):
    table = page_of(desk, two_steps()).centres.table
    desk.type(table.rows["Mill"].count, "2", enter=False)
    desk.actions.about_to_use_plan.emit()
    table.editItem(table.rows["Saw"])
    desk.type(QApplication.focusWidget(), "Bandsaw", enter=False)
    desk.actions.about_to_use_plan.emit()
    assert desk.plan.problem.names == ("Bandsaw", "Mill 1", "Mill 2") and desk.document.history.count() == 2


def test_a_long_name_does_not_widen_the_page(desk):
    name = "W" * 200
    page = page_of(desk, routed_plan({"A": [(name, 10), ("Mill", 10)]}, calendar=CALENDAR))
    page.centres.table.rows[name].count.setValue(2)
    page.centres.table.rows["Mill"].setText(0, name)
    desk.bot.wait(5)
    assert "already called" in page.fault.text() and desk.window.width() == 1366
