"""Telling the plan what has really happened: the time, the jobs done, and what is left of the running one."""

from collections.abc import Collection
from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.state.edits import Edit, unchanged
from gui.state.formats import counted, from_qt, number, to_qt
from gui.widgets import button, date_time_edit, label, row
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.now import planned_time_left
from solver.plan.start_from_now import FloorReport, age_after, as_planned, repair_left, started_from_now

Check = Qt.CheckState


class StartFromNowDialog(EditDialog):
    """`imported` is an import that is not yet applied, and is part of the dialog's edit.

    With `finished`, those jobs are ticked. Otherwise the ticks follow the time, until the user changes one.
    The running job's time left follows too, until the user types it.
    """

    def __init__(
        self,
        plan: Plan,
        now: float,
        finished: Collection[str] | None = None,
        parent: QWidget | None = None,
        imported: Edit = unchanged,
    ) -> None:
        super().__init__("Start from now", plan, parent, "Replan the rest")
        self._import, self._now_shown = imported, now
        self.updated = plan = imported(plan)
        self._follows_time = finished is None
        symbol, timetable = self.formats.symbol, plan.timetable
        self.time = QLineEdit(number(now))
        self.time.textEdited.connect(self._time_changed)
        self.moment = date_time_edit(to_qt(plan.clock.moment(now))) if plan.clock else None
        self.jobs = QListWidget()
        self.jobs.setAccessibleName("Jobs done")
        self.jobs.setUniformItemSizes(True)
        ends = plan.clock.stamps(timetable.end, ending=True) if plan.clock else timetable.end
        for job, end in zip(timetable.ids, ends.tolist(), strict=True):
            planned = self.formats.stamp(end) if plan.clock else self.formats.moment(end)
            item = QListWidgetItem(f"{job}  {plan.jobs[plan.index_of[job]].name}".strip() + f"    (to end {planned})")
            item.setCheckState(Check.Checked if job in (finished or ()) else Check.Unchecked)
            self.jobs.addItem(item)
        self.running, self.left, self.age, self.summary = QComboBox(), QLineEdit(), QLineEdit(), label(role="hint")
        self.running.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.running.addItem("Nothing", None)
        for job in timetable.ids:
            self.running.addItem(job, job)

        top, bottom = QFormLayout(), QFormLayout()
        top.addRow("It is &now" + ("" if self.moment else f" ({symbol})"), self.moment or self.time)
        bottom.addRow("&Running", self.running)
        bottom.addRow(f"Time &left ({symbol})", self.left)
        self.repair = QLineEdit()
        bottom.addRow(f"Re&pair left ({symbol})", self.repair)
        bottom.setRowVisible(self.repair, repair_left(plan, plan.now) > 0)
        bottom.addRow(f"Machine's &age ({symbol})", self.age)
        top.addRow("", label("Check the time: it is a guess, from the clock or the work done.", "hint"))
        ticks = row(
            label("Tick the jobs that are done:", wrap=False), None, button("As planned", self._tick_as_planned)
        )
        self.arrange(top, ticks, self.jobs, bottom, self.summary)
        self.resize(520, 540)

        if self.moment:
            self.moment.dateTimeChanged.connect(self._time_changed)
        self.jobs.itemChanged.connect(self._ticked)
        self.running.activated.connect(self._running_chosen)
        self.left.textEdited.connect(self._summarise)
        if finished is not None and (under_way := self._under_way(finished)):
            self.running.setCurrentIndex(timetable.ids.index(under_way) + 1)
        self._time_changed()

    def _propose_time_left(self) -> None:
        job = self.running.currentData()
        with suppress(InputError):
            self.left.setText(number(planned_time_left(self.updated, job, self._now()), 4) if job else "")

    def _under_way(self, done: Collection[str]) -> str | None:
        """The job that the plan knows to have started, unless it is done."""
        return next((row.id for row in reversed(self.updated.started) if row.id not in done), None)

    def _now(self) -> float:
        if self.moment and self.updated.clock:
            now = self.updated.clock.time_of(from_qt(self.moment.dateTime()))
            return (
                self.updated.now if 0 < self.updated.now - now < self.formats.hour / 60 else now
            )  # the field has no seconds
        if self.time.text() == number(self._now_shown):  # which is rounded
            return self._now_shown
        return self._duration(self.time, "now")

    def _duration(self, entry: QLineEdit, name: str) -> float:
        try:
            return self.formats.parse_duration(entry.text())
        except InputError as error:
            raise InputError(error.cause, (name,)) from None

    def _done(self) -> list[str]:
        return [
            job for k, job in enumerate(self.updated.timetable.ids) if self.jobs.item(k).checkState() == Check.Checked
        ]

    def report(self) -> FloorReport:
        running = self.running.currentData()
        left = self._duration(self.left, "time left") if running else 0.0
        age = self._duration(self.age, "machine's age") if self.age.text().strip() else None
        repair = self._duration(self.repair, "repair left") if self.repair.text().strip() else None
        return FloorReport(self._now(), self._done(), running, left, age, repair)

    def edit(self) -> Edit:
        report, imported = self.report(), self._import
        return lambda plan: started_from_now(imported(plan), report, known=plan)

    def _time_changed(self) -> None:
        if self._follows_time:
            self._tick_as_planned()
        elif not self.left.isModified():
            self._propose_time_left()
        self._summarise()

    def _tick_as_planned(self) -> None:
        try:
            planned = as_planned(self.updated, self._now())
        except InputError:
            return
        with QSignalBlocker(self.jobs):
            for k in range(self.jobs.count()):
                self.jobs.item(k).setCheckState(Check.Checked if k < len(planned.done) else Check.Unchecked)
        self.jobs.viewport().update()
        self.jobs.scrollToItem(self.jobs.item(min(len(planned.done), self.jobs.count() - 1)))
        self.running.setCurrentIndex(len(planned.done) + 1 if planned.running else 0)
        self.left.setText(number(planned.time_left, 4) if planned.running else "")
        self._follows_time = True
        self._summarise()

    def _ticked(self) -> None:
        self._follows_time = False
        if self.running.currentData() in self._done():
            self.running.setCurrentIndex(0)
        self._summarise()

    def _running_chosen(self, index: int) -> None:
        self._follows_time = False
        if index:
            self.jobs.item(index - 1).setCheckState(Check.Unchecked)
        self._propose_time_left()
        self._summarise()

    def _summarise(self) -> None:
        self.left.setEnabled(self.running.currentIndex() > 0)
        self.fault.hide()
        try:
            report = self.report()
        except InputError:
            return
        self.age.setPlaceholderText(f"{number(age_after(self.updated, report), 5)}, from the work done")
        self.repair.setPlaceholderText(f"{number(repair_left(self.updated, report.now), 5)}, as recorded")
        leaving = [counted(len(report.done), "finished job")]
        leaving += [counted(len(self.updated.recorded), "recorded breakdown")] if self.updated.recorded else []
        said = f"{' and '.join(leaving)} will leave the plan. Undo brings everything back."
        if (under_way := self._under_way(report.done)) and not report.running:
            said = (
                f"{under_way} had started. Unless it is done or running, it is planned again from its beginning. {said}"
            )
        self.summary.setText(said)
