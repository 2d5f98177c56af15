"""A seeded random walk through the real window. MATCHUP_WALKS=first:last:steps takes other and longer ones.

The seed fixes the choices, and whether the plan is a routed shop and counts every failure.
When a search ends is left to the threads, as it is for a user.
"""

import logging
import os
import random
from datetime import timedelta

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QProgressDialog,
    QSlider,
)

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.tables.frame import TableDialog
from gui.moment_edit import MomentEdit
from gui.state.worker import Worker
from solver import load_plan, save_plan
from solver.model.calendar import moment_text, parse_moment
from tests.gui.desk import PATIENCE
from tests.plans import CALENDAR, OFFICE_HOURS, plan_of

FIRST, LAST, STEPS = map(int, os.environ.get("MATCHUP_WALKS", "0:2:100").split(":"))
NUMBERS = ["1", "2", "5", "20", "45", "90", "200", "0.01", "0", "600"]
TEXTS = [*NUMBERS * 3, "", "-3", "1:30", "1.5 h", "20%", "1e9", "A", "<b>x", "10:15", "02:00", "30/03/2026 11:00"]
ROUTINGS = ["Cut\tM1\t5\t30\nPack\tM3\t\t1 h", "Machine\tDuration (h)\nM1\t2\nNew\t1", "0\t\tany\t\t0", "\t", "5"]
COMMON = ["undo", "undo", "redo", "optimise", "breakdown", "break_at_random", "record_breakdown", "record_breakdown"]
RARE = """add_job duplicate_jobs delete_jobs fill working_hours changeovers planned_stop stop compare move_earlier
    move_later speed_up pin start_from_now discard_breakdown correct_breakdown remove_breakdown replay_recovery play
    show_changes zoom_in zoom_all copy paste change_sheet failure_log buffer buffer service service remove_buffer
    drop_service move_above move_below share_work machine_hours route_card issue issue issue withdraw fit_in fit_in
    by_family only_trouble find_next take_promise compare new_crew edit_crew new_order duplicate_order delete_order
    by_order by_machine zoom_days zoom_week""".split()  # noqa: SIM905


def small_shop(dated, every_failure, routed):
    fast = {"compression_rate": 1, "max_resource": 30, "resource_cost": 0.5}
    jobs = [{"duration": 120 + 40 * n, "due": 300 * (n + 1), "family": "xy"[n % 2]} | fast for n in range(6)]
    plan = plan_of(
        *jobs,
        machine={"wear_rate": 0.02, "repair_base": 45, "changeover": 10, "service": {"duration": 40, "cost": 5}},
        breakdown={"distribution": "weibull", "shape": 2, "scale": 1500},
        costs={"completion": 0.01, "match_up": 1, "late": 1, "overtime": 0.5},
        calendar=CALENDAR if dated else None,
        risk={"failures": "all" if every_failure else "first", "buffers": every_failure},
        schedule={"sequence": list("ABCDEF"), "buffer": {"B": 60, "E": 30}, "services": ["D", "E"]},
    )
    if routed:
        mornings = {"shifts": {day: [["08:00", "12:00"]] for day in OFFICE_HOURS}} if dated else {}
        own = [
            {"name": "M1", "setters": "Setters"},
            {"name": "<b>M2", "speed": 0.8} | mornings,
            {"name": "M3", "service": None, "breakdown": None, "unlimited": True},
        ]
        steps = [{"order": "78"[n % 2], "step": n, "due": None, "wait": 15 * (n == 1)} for n in range(6)]
        steps[0]["machines"], steps[5]["after"] = ["M1", "M3"], ["7"]
        jobs = [job.replace(**step) for job, step in zip(plan.jobs, steps, strict=True)]
        machines = dict(zip("ABCDEF", ["M1", "M1", "M3", "<b>M2", "M1", "<b>M2"], strict=True))
        plan = plan.replace(
            machines=[plan.machines[0].replace(**each) for each in own],
            crews=[{"name": "Setters", "size": 1}],
            orders=[{"id": "7", "due": 900}, {"id": "8", "due": 1800}],
            jobs=jobs,
            schedule=plan.schedule.replace(machine=machines),
        )
    return plan


class Walk:
    def __init__(self, desk, seed):
        self.desk, self.window, self.rng = desk, desk.window, random.Random(seed)
        self.pick, self.kind = self.rng.choice, {"every_failure": seed % 4 > 0, "routed": seed % 4 > 1}
        self.saved, self.errors, self._open_dialogs = None, [], []
        self.path = desk.folder / "plan.matchup"
        self.reopen()

    def step(self):
        weights = {
            self.common_action: 8,
            self.rare_action: 8,
            self.field: 3,
            self.cell: 3,
            self.order: 4,
            self.page: 1,
            self.fact: 4,
            self.chooser: 2,
            self.gantt: 2,
            self.drag: 4,
            self.keys: 2,
            self.machines: 2 * self.kind["routed"] or 0.2,
            self.card: 2,
            self.promise: 2,
            self.find: 1,
            self.hold_still: 1,
            self.time_passes: 1,
            self.import_jobs: 1,
            self.wait: 4,
            self.save: 0.5,
            self.reopen: 0.3,
        }
        (move,) = self.rng.choices(list(weights), list(weights.values()))
        print(move.__name__, end=" ")
        move()
        print()
        self.desk.bot.wait(1)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.desk.activate()

    def check(self):
        document = self.desk.document
        if self.errors:
            raise self.errors[0]
        assert document.plan is document.kept
        assert self.window.isWindowModified() == document.modified
        assert document.modified or not document.path or document.plan == self.saved
        assert sorted(self.desk.table.jobs.ids) == sorted(document.plan.ids)
        plan, timetable = document.plan, document.plan.timetable
        for index, job in enumerate(plan.jobs):
            assert plan.machines[timetable.machine[index]].runs(job)
            for earlier in () if timetable.has_started[index] else plan.problem.routing.follows[index]:
                assert timetable.start[index] >= timetable.end[earlier] * (1 - 1e-9) - 1e-6
        enquiry = self.desk.workspace.enquiry
        if document.plan.jobs and not self.desk.workspace.incident.option and not (enquiry.watched and enquiry.cells):
            drawn = sorted((lane.machine, lane.ids) for lane in self.desk.gantt.scene.lanes if not lane.reference)
            assert drawn == [(lane.machine, lane.ids) for lane in document.plan.lanes]
        assert not any("went wrong" in message for message in self.desk.messages)

    def trigger(self, name):
        print(name, end=" ")
        getattr(self.desk.actions, name).trigger()

    def common_action(self):
        self.trigger(self.pick(COMMON))

    def rare_action(self):
        self.trigger(self.pick(RARE))

    def type(self, entry, may_enter=True):
        text, enter = self.pick(TEXTS), may_enter and self.rng.random() < 0.5
        print(repr(entry.accessibleName()), repr(text), "Enter" * enter, end=" ")
        self.desk.type(entry, text, enter)

    def usable(self, parent, kind):
        return [widget for widget in parent.findChildren(kind) if widget.isVisible() and widget.isEnabled()]

    def field(self):
        self.type(self.pick(self.usable(self.shop(), QLineEdit)))

    def shop(self):
        """The page, with one of its fields brought into view."""
        self.window.show_shop_field(self.pick(list(self.window.shop.content().rows)))
        return self.window.shop.content()

    def cell(self):
        table = self.desk.table
        self.window.reveal(self.window.jobs)
        table.setFocus()
        if table.jobs.ids:
            job, key = (
                self.pick(table.jobs.ids),
                self.pick([*table.shown_keys, "release", "position", "order", "step", "after"]),
            )
            print(job, key, end=" ")
            self.window.jobs.show_column(key, True)
            table.setCurrentIndex(index := table.cell(job, key))
            table.edit(index)
            if editor := table.indexWidget(index):
                self.type(editor)

    def order(self):
        panel, orders = self.window.order, self.window.orders
        self.window.reveal(orders)
        self.window.reveal(panel)
        if len(orders.rows.listing) and self.rng.random() < 0.7:
            orders.table.selectRow(self.rng.randrange(len(orders.rows.listing)))
        if not panel.order:
            return
        if self.rng.random() < 0.25:
            self.type(self.pick(list(panel.entries.values())))
            return
        panel.table.setFocus()
        panel.table.setCurrentIndex(
            index := panel.steps.index(self.rng.randrange(panel.steps.rowCount()), self.rng.randrange(6))
        )
        if self.rng.random() < 0.3:
            QApplication.clipboard().setText(text := self.pick(ROUTINGS))
            print(repr(text), end=" ")
            self.trigger(self.pick(["paste", "paste", "delete_step"]))
        else:
            panel.table.edit(index)
            if editor := panel.table.indexWidget(index):
                self.type(editor)

    def page(self):
        self.window.reveal(self.window.load)
        self.pick([self.window.load.content().by_day, self.window.load.content().by_week]).trigger()
        self.window.grab()
        self.window.reveal(self.window.plan_page)

    def fact(self):
        self.window.reveal(self.window.breakdown)
        if entries := self.usable(self.window.breakdown, QLineEdit):
            self.type(self.pick(entries))

    def choose(self, chooser):
        if chooser.count():
            chooser.setFocus()
            chooser.setCurrentIndex(index := self.rng.randrange(chooser.count()))
            print(repr(chooser.currentText()), end=" ")
            chooser.activated.emit(index)

    def chooser(self):
        page = self.shop()
        line = self.pick(page.centres.table.all_rows)
        self.choose(self.pick([page.costs.unit, page.costs.unit, page.machine.law, page.machine.crew]))
        if self.rng.random() < 0.3:
            self.pick([line.outside, line.setters, *list(page.holidays.days.values())[5:7]]).click()

    def gantt(self):
        gantt, bot, left = self.desk.gantt, self.desk.bot, Qt.MouseButton.LeftButton
        start, end = (QPoint(self.rng.randrange(gantt.width()), self.rng.randrange(gantt.height())) for _ in "ab")
        bot.mousePress(gantt, left, pos=start)
        bot.mouseMove(gantt, end := self.pick([start, end]))
        bot.mouseRelease(gantt, left, pos=end)
        if self.desk.plan.jobs:
            self.desk.document.select(self.pick(self.desk.plan.ids))

    def drag(self):
        """A job, a buffer, a buffer's end or a service."""
        gantt = self.desk.gantt
        self.window.schedule.catch_up()
        if gantt.scene and (lines := [each for each in self.window.schedule.rows.listing.lines if each.part != "stop"]):
            line = self.pick([line for line in lines if line.part == "job" or self.rng.random() < 0.9] or lines)
            bar = self.desk.bar(line.id, line.part)
            start = QPointF(self.pick([bar.center().x(), bar.right()]), bar.center().y())
            path = [QPoint(self.rng.randrange(gantt.width()), self.rng.randrange(gantt.height())) for _ in "ab"]
            print(line.id, line.part, end=" ")
            self.desk.drag(gantt, start, *path)

    def keys(self):
        self.desk.gantt.setFocus()
        for key in self.rng.choices(["Left", "Right", "Up", "Down", "Delete", "Ctrl+Up", "Ctrl+Shift+Down"], k=3):
            print(key, end=" ")
            self.desk.press(key)

    def machines(self):
        centres = self.shop().centres
        line = self.pick(centres.table.all_rows)
        if self.rng.random() < 0.3:
            buttons = (centres.add, centres.add_supplier, centres.remove)
            (button := self.pick([each for each in buttons if each.isVisible()])).click()
            print(button.text(), end=" ")
        elif line.line.machines and self.rng.random() < 0.3:
            line.count.stepBy(self.pick([1, -1]))
        elif len(self.desk.plan.machines) > 1:
            centres.table.setCurrentItem(line)
            self.choose(self.pick([self.window.schedule.scope, self.window.breakdown.machine]))

    def card(self):
        self.window.right.setCurrentIndex(self.rng.randrange(self.window.right.count()))
        if buttons := self.usable(self.window.right, QAbstractButton):
            (button := self.pick(buttons)).click()
            print(button.text(), end=" ")

    def promise(self):
        self.trigger("promise")
        panel, enquiry = self.window.promise, self.desk.workspace.enquiry
        for entry in (panel.entries["duration"], self.pick(self.usable(panel, QLineEdit)))[: self.rng.randint(1, 2)]:
            self.type(entry, may_enter=False)
        if self.rng.random() < 0.7:
            self.desk.bot.waitUntil(lambda: not enquiry.busy, timeout=PATIENCE)
            enquiry.choose(self.rng.randrange(3))
        if self.rng.random() < 0.5:
            self.trigger("take_promise")

    def find(self):
        self.trigger("find")
        self.type(self.window.find_bar.entry)
        header = self.window.schedule.table.horizontalHeader()
        header.sectionClicked.emit(self.rng.randrange(header.count()))

    def hold_still(self):
        self.type(self.desk.field(self.pick(["firm_period", "most_moves"]), self.window.search).entry)

    def time_passes(self):
        self.desk.set_time(self.pick(["2026-03-27T07:00", "2026-03-27T10:30", "2026-03-28T12:00", "2026-03-30T09:00"]))

    def import_jobs(self):
        ids = [job for job in self.desk.plan.ids if self.rng.random() < 0.8] + [f"N{self.rng.randrange(99)}"]
        (path := self.desk.folder / "export.csv").write_text(
            "Job,Duration (min)\n" + "".join(f"{job},{self.pick([120, 160, 300])}\n" for job in ids)
        )
        self.window.files.open(path)

    def wait(self):
        if self.rng.random() < 0.3:
            self.desk.actions.stop.trigger()
            self.desk.bot.waitUntil(lambda: not self.desk.workspace.optimiser.running, timeout=PATIENCE)
        self.desk.bot.wait(30)

    def save(self):
        self.desk.file = self.path
        self.trigger("save")
        if not self.desk.document.modified:
            self.saved = load_plan(self.path)

    def reopen(self):
        save_plan(plan := small_shop(self.rng.random() < 0.7, **self.kind), self.path)
        self.window.files.open(self.path)
        self.saved = plan

    def answer(self, box):
        wanted = ("Don't save", "Overwrite it", "Remove the jobs too", "Add to the shop")
        answer = next(button for button in box.buttons() if button.text() in wanted)
        answer.click()

    def meet_dialog(self):
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QDialog) or isinstance(dialog, QProgressDialog) or dialog in self._open_dialogs:
            return
        self._open_dialogs.append(dialog)
        try:
            self.use(dialog)
        except Exception as error:
            self.errors.append(error)
        if dialog.isVisible():
            dialog.reject()
        self._open_dialogs.remove(dialog)

    def use(self, dialog):
        print(f"[{dialog.windowTitle()}]", end=" ")
        if isinstance(dialog, TableDialog):
            if hasattr(dialog, "typed"):
                dialog.typed.setPlainText("900, 1200, 2000, 1500")
                self.desk.bot.waitUntil(dialog.ok.isEnabled, timeout=PATIENCE)
            self.desk.bot.waitUntil(lambda: not dialog.busy, timeout=PATIENCE)
        elif isinstance(dialog, EditDialog):
            for _ in range(self.rng.randrange(3)):
                self.touch(dialog)
        if self.rng.random() < 0.3:
            self.wait()
        if isinstance(dialog, TableDialog | EditDialog) and self.rng.random() < 0.8:
            print("OK", end=" ")
            dialog.accept()

    def touch(self, dialog):
        kinds = (QLineEdit, QCheckBox, QComboBox, QSlider, QListWidget)
        widgets = [widget for kind in kinds for widget in self.usable(dialog, kind)]
        match widget := self.pick(widgets) if widgets else None:
            case MomentEdit():
                later = parse_moment(widget.last_read) + timedelta(minutes=30 * self.rng.randint(-6, 40))
                widget.set_moment(moment_text(later))
            case QLineEdit():
                self.type(widget, may_enter=False)
            case QCheckBox():
                widget.click()
            case QComboBox():
                self.choose(widget)
            case QSlider():
                widget.setValue(self.rng.randint(0, 100))
            case QListWidget():
                widget.item(self.rng.randrange(widget.count())).setCheckState(Qt.CheckState.Checked)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_random_walk_raises_nothing(desk, monkeypatch, caplog, seed):
    """pytest-qt fails the test for an exception in a slot, and a worker logs its own. The output lists the steps."""
    walk = Walk(desk, seed)
    monkeypatch.setattr(QMessageBox, "exec", lambda box: walk.answer(box))
    # A dialog may open another while it is being used, and a timer does not fire again from within its own slot.
    watch = QTimer(interval=5, timeout=lambda: QTimer.singleShot(0, walk.meet_dialog))
    watch.start()
    try:
        for _ in range(STEPS):
            walk.step()
            walk.check()
            assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
        for worker in desk.window.findChildren(Worker):
            worker.stop()
        desk.settle()
    finally:
        watch.stop()
    save_plan(desk.plan, walk.path)
    assert load_plan(walk.path) == desk.plan
