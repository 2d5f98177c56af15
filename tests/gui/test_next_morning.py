"""The next morning in the real window. Each screen is left in the test's folder as a picture."""

import shutil

import pytest

from gui.state.autosave import Autosave
from solver import load_plan
from solver.engine.revisions import revisions
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.issuing import is_as_issued
from solver.plan.floor.shortfalls import shortfalls
from tests.gui.desk import PATIENCE, pdf_pages
from tests.plans import plan_of
from tests.solver.audit import assert_runnable
from tests.solver.importing import INPUTS


def look(desk, name, widget=None):
    desk.bot.wait(20)
    (widget or desk.window).grab().save(str(desk.folder / f"{name}.png"))
    assert (desk.window.width(), desk.window.height()) == (1366, 720) and not desk.messages


def issue(desk, name):
    desk.file = desk.folder / f"{name}.pdf"
    desk.actions.export_operator_sheet.trigger()
    desk.settle()
    assert is_as_issued(desk.plan)
    return "".join(pdf_pages(desk.file))


def refresh(desk):
    desk.with_dialogs(
        lambda: desk.press("F6"), lambda dialog: desk.bot.waitUntil(dialog.isHidden, timeout=PATIENCE // 10)
    )
    desk.settle()


@pytest.mark.slow
def test_monday_and_tuesday_of_a_routed_shop(desk):
    def two_shifts(dialog):
        dialog.shifts.choose("Two shifts")
        desk.bot.waitUntil(lambda: not dialog.busy, timeout=PATIENCE)

    desk.set_time("2027-01-04T05:50")
    desk.actions.new.trigger()
    desk.import_table(export := shutil.copy(INPUTS / "shop-monday.csv", desk.folder / "open orders.csv"), two_shifts)
    assert (desk.plan.calendar.start, len(desk.plan.orders), len(desk.plan.jobs)) == ("2027-01-04T06:00", 50, 216)
    late = desk.plan.timetable.late.sum()
    assert late < desk.plan.timed(None).late.sum()
    desk.optimise()
    assert desk.plan.timetable.late.sum() <= late
    issue(desk, "Monday")
    monday = desk.plan

    def report(dialog):
        look(desk, "update", dialog)
        assert sorted(job for each in dialog.floor.machines for job in each.jobs) == ["WO-26126-20", "WO-26127-20"]

    desk.set_time("2027-01-05T06:00")
    shutil.copy(INPUTS / "shop-tuesday.csv", export)
    desk.import_table(export, report)
    plan, jobs = desk.plan, {job.id: job for job in desk.plan.jobs}
    assert_runnable(plan)
    assert (plan.calendar.start, len(jobs), len(list(plan.history.jobs))) == ("2027-01-05T06:00", 190, 32)
    assert {*monday.ids} <= {*jobs, *(record.job.id for record in plan.history.jobs)}
    assert {row.id: row.length for row in plan.started} == pytest.approx(
        {"WO-26126-20": 18 * 5.4, "WO-26127-20": 14 * 3.1}
    )
    assert (jobs["WO-26127-30"].quantity, jobs["WO-26136-30"].quantity) == (54, 21)
    assert plan.problem.order_of("WO-26133-10").due == "2027-01-08"
    marked = revisions(plan.reference, plan.timetable)
    assert 6 <= len(marked) <= len(jobs) / 5
    notice = desk.window.notices.short
    assert notice.isVisible() and "WO-26136 is 4 of 25 pieces short" in notice.words.text()
    look(desk, "Tuesday")

    desk.actions.remake.trigger()
    desk.actions.ship_short.trigger()
    assert [job.quantity for job in desk.plan.jobs if job.order == "WO-26136-R1"] == [4] * 6
    assert not shortfalls(desk.plan) and notice.isHidden()
    desk.actions.fit_in.trigger()
    desk.settle()
    assert "WO-26126-20" in issue(desk, "Tuesday")

    before = desk.plan
    refresh(desk)
    assert desk.plan.timetable.stored() == before.timetable.stored() and not shortfalls(desk.plan)

    def reopen(dialog):
        look(desk, "history", dialog)
        desk.type(dialog.search, "26101-40", enter=False)
        dialog.grids["Jobs"].selectRow(0)
        dialog.accept()

    desk.with_dialogs(desk.actions.history.trigger, reopen)
    assert "WO-26101-40" in desk.plan.ids and len(list(desk.plan.history.jobs)) == 31
    desk.file = desk.folder / "shop.matchup"
    desk.press("Ctrl+S")
    assert load_plan(desk.file) == desk.plan


@pytest.mark.slow
def test_monday_s_breakdown_and_promise_are_in_tuesday_s_history(desk):
    desk.workspace.effort.evaluations = 400
    desk.set_time("2027-01-04T05:50")
    desk.actions.new.trigger()
    desk.import_table(INPUTS / "shop-monday.csv")
    issue(desk, "Monday")
    monday, panel = desk.plan, desk.window.breakdown

    desk.set_time("2027-01-04T09:00")
    desk.document.select_machine(monday.problem.machine_index("TURNMILL"))
    desk.press("Ctrl+B")
    desk.settle()
    desk.type(panel.entries["repair"], "12 h")
    desk.workspace.incident.choose("none")
    desk.settle()
    said = panel.lateness.text(), panel.lateness.toolTip()
    look(desk, "breakdown")
    desk.actions.record_breakdown.trigger()
    turned = (desk.plan.timetable.late & ~monday.timetable.late).nonzero()[0]
    orders = [monday.problem.routing.orders[index] for index in turned]
    assert len(orders) > 1 and said[0].startswith(f"{len(orders)} orders turn late: ")
    assert all(order.id in said[1] and order.customer.split()[0] in said[1] for order in orders)

    desk.enquire(like="WO-26110", quantity="40", id="Rush")
    desk.actions.take_promise.trigger()
    assert_runnable(desk.plan)
    steps = [desk.plan.index_of[job.id] for job in desk.plan.jobs if job.order == "Rush"]
    assert len(steps) > 1 and desk.plan.timetable.start[steps].min() >= desk.plan.now > 0

    desk.set_time("2027-01-05T06:00")
    desk.import_table(INPUTS / "shop-tuesday.csv")
    history = desk.plan.history
    assert [(each.machine, each.repair) for each in history.breakdowns] == [("TURNMILL", 12 * 3600)]
    assert [(each.order, each.chance) for each in history.promises] == [("Rush", 0.9)]
    assert sum(job.order == "Rush" for job in desk.plan.jobs) == len(steps)


def test_refresh_takes_one_click_unless_there_is_a_doubt(desk):
    desk.set_time("2027-01-04T07:50")
    desk.actions.new.trigger()
    (export := desk.folder / "export.csv").write_text("Job,Minutes,Due\nA,60,2027-01-08\nB,60,2027-01-15")
    desk.import_table(export)
    desk.type_cell("B", "due", "2027-01-20")
    desk.set_time("2027-01-05T08:00")
    export.write_text("Job,Minutes,Due\nB,60,2027-01-15")
    refresh(desk)
    assert (desk.plan.calendar.start, [job.due for job in desk.plan.jobs]) == ("2027-01-05T08:00", ["2027-01-20"])

    def answer(dialog):
        desk.bot.waitUntil(dialog.banner.isVisible, timeout=PATIENCE)
        assert "2027-01-20 against 2027-01-07" in dialog.banner.label.text()
        dialog.banner.buttons[0].click()
        desk.bot.waitUntil(dialog.ok.isEnabled, timeout=PATIENCE)
        dialog.ok.click()

    export.write_text("Job,Minutes,Due\nB,60,2027-01-07")
    desk.with_dialogs(desk.actions.refresh.trigger, answer)
    assert desk.plan.jobs[0].due == "2027-01-07"


def test_a_proposed_time_left_is_exact_and_a_typed_time_is_reported(desk):
    plan = plan_of(1, 1, 14, time_unit="hours")
    desk.start(plan.replace(jobs=[*plan.jobs[:2], plan.jobs[2].replace(due=16.0)]))

    def report(dialog):
        desk.type(dialog.floor.time, "140 min", enter=False)
        assert dialog.floor.machines[0].lines[0].left.text() == "13.67"
        dialog.floor.jobs.setCurrentRow(1)
        desk.type(dialog.floor.took, "45 min", enter=False)
        look(desk, "start from now", dialog)
        dialog.accept()

    desk.with_dialogs(desk.actions.start_from_now.trigger, report)
    assert desk.plan.timetable.finish == pytest.approx(16, abs=1e-9) and not desk.plan.timetable.late.any()
    assert [(r.length, r.finish_reported) for r in desk.plan.history.jobs] == [(3600, False), (2700, True)]


def test_a_job_pinned_to_a_time_outlasts_a_search(desk):
    desk.set_time("2027-01-04T07:50")
    desk.actions.new.trigger()
    desk.document.edit("Jobs", lambda plan: plan.replace(jobs=plan_of(120, 90, 60, 30).jobs))
    desk.workspace.selection.select("A")

    def pin(dialog):
        dialog.moment.set_moment("2027-01-04T10:00")
        look(desk, "pin", dialog)
        dialog.accept()

    desk.with_dialogs(desk.actions.pin_to_time.trigger, pin)
    desk.optimise()
    assert (desk.plan.jobs[0].pinned_at, desk.plan.timetable.start[0]) == ("2027-01-04T10:00", 120)


def test_an_autosave_writes_a_history_once_and_brings_it_back(desk):
    desk.document.start(started_from_now(plan := plan_of(10, 20, 30), as_planned(plan, 15)), modified=True)
    autosave, written = desk.workspace.autosave, []
    for name in ("First", "Second"):
        desk.document.edit("Name", lambda plan, name=name: plan.replace(name=name))
        autosave.set_aside()
        desk.settle()
        written.append(autosave.copy.read_bytes())
    assert written[0] == written[1] and b'"history"' not in autosave.copy.with_suffix(".edits").read_bytes()
    autosave._lock.unlock()
    other = Autosave(desk.document)
    assert [each.plan for each in other.leftovers()] == [desk.plan]
    other.close()
