"""The tab for machines and costs, and the dialogs that say what several machines do."""

import csv

import pytest
from PySide6.QtCore import Qt

from solver.plan.new import new_plan
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, EXAMPLES, plan_of
from tests.solver.plan.test_machines import cell_of, lanes

WEARING = {"distribution": "weibull", "shape": 3.0, "scale": 500.0}


CLUSTERED = [0.3, 0.5, 0.7, 1, 1.2, 1.5, 2, 2.5, 3, 4, 6, 9, 15, 30, 60, 110, 180, 290, 420, 600]


def enter(desk, key, text):
    desk.type(desk.field(key).entry, text)
    return desk.field(key).hint.text()


def shown(desk):
    desk.field("name")
    return {key for key, row in desk.window.machine.rows.items() if row.entry.isVisible()}


def test_a_new_plan_shows_little_and_marks_its_guesses(desk):
    desk.actions.new.trigger()
    panel, hidden = desk.window.machine, {"machine_name", "speed", "service", "repair_spread", "same_family_setup"}
    hidden |= {"work_centre", "overrun", "own_scatter"}
    assert desk.plan.calendar and "scatter" in shown(desk) and not panel.setters.isVisible()
    assert not shown(desk) & hidden and not any(w.isVisible() for w in (panel.bar.chooser, panel.buffers))
    assert not desk.actions.share_work.isVisible() and "machines" not in desk.table.shown_keys
    assert [panel.rows[key].unit.text() for key in ("time_cost", "late_penalty")] == [
        "£ an hour  (a guess)",
        "£ once  (a guess)",
    ]
    panel.more.click()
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
    panel = desk.window.machine
    shown(desk)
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


def test_machines_are_added_renamed_copied_and_removed(desk):
    desk.start(plan_of(10, 20))
    bar = desk.window.machine.bar
    shown(desk)
    bar.add.click()
    assert desk.document.machine == 1 and desk.field("machine_name").entry.hasFocus()
    assert 'already called "Machine 1"' in enter(desk, "machine_name", "machine 1")
    enter(desk, "machine_name", "<b>Saw")
    enter(desk, "speed", "50%")
    desk.type(desk.field("repair_base").entry, "45", enter=False)
    bar.copy.click()
    assert [(m.name, m.speed, m.repair_base) for m in desk.plan.machines] == [
        ("Machine 1", 1, 10),
        ("<b>Saw", 0.5, 45),
        ("<b>Saw 2", 0.5, 45),
    ]
    desk.document.select_machine(0)
    assert desk.field("repair_base").entry.text() == "10"
    bar.remove.click()
    assert lanes(desk.plan) == {"<b>Saw": "A", "<b>Saw 2": "B"}
    while desk.actions.undo.isEnabled():
        desk.actions.undo.trigger()
    assert desk.plan == plan_of(10, 20) and not bar.chooser.isVisible()


def test_removing_a_machine_asks_before_its_jobs_go(desk):
    desk.start(plan := cell_of((10, "Mill"), (20, "Saw")))
    shown(desk)
    desk.answers += ["Cancel", "Remove the jobs too"]
    desk.window.machine.bar.remove.click()
    assert desk.plan == plan and "Only Mill can run 1 job" in desk.messages[0]
    desk.window.machine.bar.remove.click()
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
        desk.type(dialog.time, "10", enter=False)
        for machine, job in ((0, "B"), (2, "C")):
            desk.choose(dialog.machines[machine].lines[0].chooser, job)
        desk.type(dialog.machines[2].lines[0].left, "0", enter=False)
        dialog.accept()
        assert dialog.fault.text().startswith("Saw, time left: must be more than 0")
        desk.type(dialog.machines[2].lines[0].left, "25", enter=False)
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
    desk.window.machine.bar.remove.click()
    desk.settle()
    facts = desk.workspace.incident.facts
    assert len(desk.plan.machines) == 2
    assert (facts and desk.plan.problem.names[facts.machine]) == (None if removed == 2 else "Drill")
