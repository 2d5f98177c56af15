"""Telling the plan what has really happened: the time, the jobs done, and what each machine is running."""

from collections.abc import Collection
from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.machine_report import FIELD_WIDTH, MachineReport, RunningLine
from gui.formats import counted, from_qt, machine_label, number, to_qt
from gui.state.edits import Edit, unchanged
from gui.widgets import Part, button, date_time_edit, label, row
from gui.wording.figures import listed
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.floor.advancing import FloorReport, as_planned, started_from_now

Check = Qt.CheckState
_MOST_MACHINES_IN_VIEW = 6


class StartFromNowDialog(EditDialog):
    """`imported` is an import that is not yet applied, and is part of the dialog's edit.

    With `finished`, those jobs are ticked. Otherwise the ticks follow the time, until the user changes one.
    A running job's time left follows too, until the user types it.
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
        self.time = QLineEdit(number(now))
        self.time.textEdited.connect(self._time_changed)
        self.moment = date_time_edit(to_qt(plan.clock.minute(plan.clock.instant(now)))) if plan.clock else None
        self._list_jobs(set(finished or ()))
        self.machines = [MachineReport(plan, machine) for machine in range(len(plan.machines))]
        self.summary = label(role="hint")

        top = QFormLayout()
        top.addRow("It is &now" + ("" if self.moment else f" ({self.formats.symbol})"), self.moment or self.time)
        top.addRow("", label("Check the time: it is a guess, from the clock or the work done.", "hint"))
        ticks = row(
            label("Tick the jobs that are done:", wrap=False), None, button("As planned", self._tick_as_planned)
        )
        self.arrange(top, ticks, self.jobs, self._table(), self.summary)
        self.resize(660, min(640, 500 + 30 * len(self.machines)))

        if self.moment:
            self.moment.dateTimeChanged.connect(self._time_changed)
        self.jobs.itemChanged.connect(self._ticked)
        for machine in self.machines:
            machine.chosen.connect(lambda line, machine=machine: self._running_chosen(machine, line))
            machine.typed.connect(self._summarise)
            if finished is not None:
                machine.show_running(machine.likely_running(now, set(finished)), now)
        self._time_changed()

    def _list_jobs(self, finished: set[str]) -> None:
        plan, self.jobs = self.updated, QListWidget()
        self.jobs.setAccessibleName("Jobs done")
        self.jobs.setUniformItemSizes(True)
        self._items: dict[str, QListWidgetItem] = {}
        for lane in plan.lanes:
            if len(lane) and machine_label(plan.problem, lane.machine):
                heading, font = QListWidgetItem(lane.name, self.jobs), self.jobs.font()
                font.setBold(True)
                heading.setFont(font)
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
            for job, end in zip(lane.ids, lane.end.tolist(), strict=True):
                planned = self.formats.moment(end)
                text = f"{job}  {plan.jobs[plan.index_of[job]].name}".strip() + f"    (to end {planned})"
                self._items[job] = item = QListWidgetItem(text, self.jobs)
                item.setCheckState(Check.Checked if job in finished else Check.Unchecked)

    def _table(self) -> Part:
        body, symbol = QWidget(), self.formats.symbol
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(self.machines) + 1, 1)
        titles = ("Machine", "Is running", f"Time left ({symbol})", f"Repair left ({symbol})", f"Age ({symbol})")
        for place, title in enumerate(titles):
            grid.addWidget(label(title, bold=True, wrap=False), 0, place)
        grid.setColumnMinimumWidth(2, FIELD_WIDTH)
        for line, machine in enumerate(self.machines, 1):
            name = label(f"{machine.lane.name or 'Machine':.24}", wrap=False)
            name.setMinimumHeight(machine.age.sizeHint().height())
            grid.addWidget(machine, line, 1, 1, 2)
            for place, widget in ((0, name), (3, machine.repair), (4, machine.age)):
                grid.addWidget(widget, line, place, Qt.AlignmentFlag.AlignTop)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(body)
        share = min(1.0, (_MOST_MACHINES_IN_VIEW + 1) / (len(self.machines) + 1))
        scroll.setFixedHeight(round(share * body.sizeHint().height()) + 2)
        return scroll

    def _now(self) -> float:
        if self.moment and self.updated.clock:
            now = self.updated.clock.time_named(from_qt(self.moment.dateTime()))
            within_a_minute = 0 < self.updated.now - now < self.formats.hour / 60  # the field has no seconds
            return self.updated.now if within_a_minute else now
        if self.time.text() == number(self._now_shown):  # which is rounded
            return self._now_shown
        try:
            return self.formats.parse_duration(self.time.text())
        except InputError as error:
            raise InputError(error.cause, ("now",)) from None

    def _done(self) -> set[str]:
        return {job for job, item in self._items.items() if item.checkState() == Check.Checked}

    def reports(self) -> list[FloorReport]:
        now, done = self._now(), self._done()
        return [machine.report(now, done) for machine in self.machines]

    def edit(self) -> Edit:
        reports, imported = self.reports(), self._import
        return lambda plan: started_from_now(imported(plan), reports, known=plan)

    def _time_changed(self) -> None:
        if self._follows_time:
            self._tick_as_planned()
            return
        with suppress(InputError):
            for machine in self.machines:
                for line in machine.lines:
                    if not line.left.isModified():
                        machine.propose_time_left(line, self._now())
        self._summarise()

    def _tick_as_planned(self) -> None:
        try:
            planned = [as_planned(self.updated, self._now(), machine.lane.machine) for machine in self.machines]
        except InputError:
            return
        done = {job for report in planned for job in report.done}
        with QSignalBlocker(self.jobs):
            for job, item in self._items.items():
                item.setCheckState(Check.Checked if job in done else Check.Unchecked)
        self.jobs.viewport().update()
        if self._items:
            self.jobs.scrollToItem(list(self._items.values())[min(len(planned[0].done), len(self._items) - 1)])
        for machine, report in zip(self.machines, planned, strict=True):
            machine.show_running(report.running, report.now)
        self._follows_time = True
        self._summarise()

    def _ticked(self) -> None:
        self._follows_time, done = False, self._done()
        for machine in self.machines:
            machine.stop_showing(done)
        self._summarise()

    def _running_chosen(self, machine: MachineReport, line: RunningLine) -> None:
        self._follows_time = False
        if job := line.job:
            self._items[job].setCheckState(Check.Unchecked)
            for each in self.machines:
                each.stop_showing([job], but=line)
        with suppress(InputError):
            machine.propose_time_left(line, self._now())
        self._summarise()

    def _summarise(self) -> None:
        self.fault.hide()
        try:
            now, done = self._now(), self._done()
        except InputError:
            return
        for machine in self.machines:
            machine.show_defaults(now, done)
        leaving = [counted(len(done), "finished job")]
        leaving += [counted(len(self.updated.recorded), "recorded breakdown")] if self.updated.recorded else []
        said = f"{' and '.join(leaving)} will leave the plan. Undo brings everything back."
        running = {job for machine in self.machines for job in machine.jobs}
        if skipped := self._skipped(done, running):
            said = f"A later step has begun, but {listed(skipped)} before it is not ticked, and stays to do. {said}"
        if dropped := [job for machine in self.machines for job in machine.under_way(done) if job not in running]:
            again = "Unless it is done or running, it is planned again from its beginning."
            said = f"{' and '.join(dropped[:4])} had started. {again} {said}"
        self.summary.setText(said)

    def _skipped(self, done: set[str], running: set[str]) -> list[str]:
        """The jobs that are neither done nor running, though one that follows them is."""
        problem, begun = self.updated.problem, done | running
        earlier = (problem.ids[each] for job in begun for each in problem.routing.follows[problem.index_of[job]])
        return sorted(set(earlier) - begun)
