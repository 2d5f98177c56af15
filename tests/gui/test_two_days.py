"""Two days of a shop of three machines in the real window. Each screen is left in the test's folder as a picture."""

import random

import pytest
from PySide6.QtCore import Qt

from gui.state.local_plan import local_plan
from solver import load_plan
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.floor.advancing import as_planned
from solver.plan.floor.issuing import drift_of, is_as_issued
from tests.gui.desk import PATIENCE, pdf_pages

HEAD = "Order,Description,Customer,Qty,Work centre,Duration (min),Setup (min),Family,Due date"
PARTS = ["Drive shaft", "Pulley", "Nozzle block", "Tie bar", "Heat sink", "Lever arm", "End cover", "Manifold"]


def orders(numbers, days):
    rng = random.Random(numbers[0])
    return {
        f"WO-{number}": [
            rng.choice(PARTS),
            rng.choice(["Acme", "Borg & Sons", "Calder"]),
            rng.choice([10, 24, 50, 120]),
            f"Mill {1 + number % 3}",
            rng.randrange(120, 330, 10),
            rng.choice([20, 30, 45]),
            rng.choice(["steel", "brass", "aluminium"]),
            f"2027-03-{rng.choice(days):02}",
        ]
        for number in numbers
    }


class Days:
    def __init__(self, desk):
        self.desk, self.window, self.screens = desk, desk.window, 0

    def look(self, name, widget=None):
        self.desk.bot.wait(20)
        self.screens += 1
        (widget or self.window).grab().save(str(self.desk.folder / f"{self.screens:02} {name}.png"))
        assert (self.window.width(), self.window.height()) == (1366, 720) and not self.desk.messages

    def take_export(self, rows, *then):
        path = self.desk.folder / "open orders.csv"
        path.write_text("\n".join([HEAD, *(",".join(map(str, [job, *row])) for job, row in rows.items())]))
        self.desk.import_table(path, *then)

    def sheet(self, name):
        self.desk.file = self.desk.folder / f"{name}.pdf"
        self.desk.actions.export_operator_sheet.trigger()
        self.desk.settle()
        assert is_as_issued(self.desk.plan)
        return "".join(pdf_pages(self.desk.file))


@pytest.mark.slow
def test_import_optimise_issue_a_breakdown_a_rush_order_and_the_next_export(desk):
    days, window, export = Days(desk), desk.window, orders(range(101, 131), [1, 2, 2, 3, 3, 3, 4, 4])
    desk.set_time("2027-03-01T05:40")
    calendar = {"start": "2027-03-01T06:00", "time_zone": "Europe/Berlin", "shifts": SHIFT_PRESETS["Two shifts"]}
    fails = {"distribution": "exponential", "mean": 3000}
    desk.start(local_plan(name="Milling").replace(calendar=calendar))
    days.take_export(export)
    assert sorted(desk.plan.problem.names) == ["Mill 1", "Mill 2", "Mill 3"]
    desk.document.edit("Laws", lambda plan: plan.replace(machines=[m.replace(breakdown=fails) for m in plan.machines]))

    def share(dialog):
        for index in range(3):
            dialog.machines.item(index).setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    desk.with_dialogs(desk.actions.share_work.trigger, share)
    desk.settle()
    days.look("imported")
    as_listed = desk.workspace.analysis.current.in_force.total
    desk.optimise()
    assert desk.workspace.analysis.current.in_force.total < as_listed
    days.look("optimised")
    desk.type(desk.field("firm_period", window.search).entry, "4 h")
    sheet = days.sheet("Monday")
    assert all(job in sheet for job in export) and "Pieces" in sheet and "Borg & Sons" in sheet
    days.look("issued")

    desk.set_time("2027-03-01T10:15")
    desk.press("Ctrl+B")
    desk.type(window.breakdown.entries["repair"], "5 h")
    desk.type(window.breakdown.entries["good"], "4")
    desk.settle()
    window.timeline.animation.setCurrentTime(window.timeline.animation.duration())
    days.look("breakdown")
    desk.actions.record_breakdown.trigger()
    desk.settle()
    assert desk.plan.now == 255 and drift_of(desk.plan).retimed
    days.look("recorded")
    stopped = desk.plan.jobs[desk.plan.index_of[desk.plan.recorded[0].job]]
    assert f"{stopped.quantity - 4:g} left of {stopped.quantity:g}" in days.sheet("Monday after the breakdown")

    desk.set_time("2027-03-01T13:00")
    before = [lane.ids for lane in desk.plan.lanes]
    panel = desk.enquire(duration="6 h", family="steel", setup="30", id="RUSH", moves="0")
    days.look("promise")
    desk.click(panel.take)
    desk.settle()
    rush = desk.plan.timetable.lane_of("RUSH")
    assert rush.start[rush.ids.index("RUSH")] >= 7 * 60 + 4 * 60  # after now, and after the firm period
    assert [tuple(job for job in each.ids if job != "RUSH") for each in desk.plan.lanes] == before
    assert desk.workspace.analysis.current.on_time["RUSH"] > 0.88
    days.look("rush order")

    def compare(dialog):
        desk.bot.waitUntil(lambda: not dialog.worker.busy, timeout=PATIENCE)
        assert dialog.above.currentText() == "Issued schedule"
        days.look("compare", dialog)
        dialog.reject()

    desk.with_dialogs(desk.actions.compare.trigger, compare)
    assert "RUSH" in days.sheet("Monday with the rush order")

    desk.set_time("2027-03-02T06:00")
    done = {job for each in desk.plan.lanes for job, end in zip(each.ids, each.end, strict=True) if end <= 1440}
    new = orders(range(131, 140), [3, 4, 5, 5])

    def start_from_now(dialog):
        days.look("start from now", dialog)
        reports = [as_planned(desk.plan, 1440, machine) for machine in range(3)]
        assert [machine.jobs for machine in dialog.floor.machines] == [list(report.running) for report in reports]
        assert any(report.running for report in reports)

    days.take_export({job: row for job, row in export.items() if job not in done} | new, start_from_now)
    plan, (moved, arrived, _) = desk.plan, drift_of(desk.plan)
    assert plan.calendar.start == "2027-03-02T06:00" and len(done) > 5
    assert set(plan.ids) == {*export, *new, "RUSH"} - done
    assert moved <= 3 and arrived == len(new) and window.notices.moves.isVisible()
    days.look("Tuesday")
    sheet = days.sheet("Tuesday")
    thursday = plan.clock.time_named("2027-03-04T00:00")
    soon = [job for job, start in zip(plan.ids, plan.timetable.start, strict=True) if start < thursday]
    assert soon and all(job in sheet for job in soon) and all(plan.jobs[plan.index_of[job]].details for job in new)
    desk.file = desk.folder / "Milling.matchup"
    desk.press("Ctrl+S")
    assert load_plan(desk.file) == desk.plan
