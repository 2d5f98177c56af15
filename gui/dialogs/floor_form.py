"""Telling the plan what has really happened: the time, the jobs done, and what each machine is running."""

from contextlib import suppress
from typing import Literal

from PySide6.QtCore import QSignalBlocker, Qt, Signal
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

from gui.dialogs.machine_report import FIELD_WIDTH, MachineReport, RunningLine
from gui.formats import Formats, counted, machine_label, number
from gui.moment_edit import MomentEdit
from gui.widgets import Part, button, column, label, row
from gui.wording.figures import listed
from solver.model.data import LARGEST, InputError, within
from solver.model.flow import machines_in_flow
from solver.plan.document import Plan
from solver.plan.floor.news import News, reports_from, under_way
from solver.plan.floor.reports import FloorReport, as_planned

Check = Qt.CheckState
_MOST_MACHINES_IN_VIEW = 6


class FloorForm(QWidget):
    """With the `news` of an export, that says what is done and running. Otherwise the ticks follow the time.

    What is proposed follows the time until the user changes it. `beside` lays the machines out beside the jobs.
    """

    changed = Signal()

    def __init__(self, plan: Plan, now: float, news: News | None = None, *, beside: bool = False) -> None:
        super().__init__()
        self.plan, self.formats, self._now_shown, self._news = plan, Formats(plan), now, news
        #: What the jobs that are done and running come from, until the user changes one.
        self._follows: Literal["plan", "export"] | None = "plan" if news is None else "export"
        self._assumed, self._took = set[str](), dict[str, str]()
        self.time = QLineEdit(number(now))
        self.time.textEdited.connect(self._time_changed)
        self.moment = MomentEdit(plan.clock.minute_text(now)) if plan.clock else None
        self._list_jobs(set(news.finished if news else ()))
        self.machines = [MachineReport(plan, machine, news or News()) for machine in range(len(plan.machines))]
        self.summary, self.took = label(role="hint"), QLineEdit(placeholderText="as planned")
        self.took.setEnabled(False)
        self.took.setAccessibleName("Time that the selected job took")
        self.took.setToolTip("Its real working time, with the setup, for the history")
        self.took.setFixedWidth(FIELD_WIDTH)

        top = QFormLayout()
        guess = label(
            "By this computer's clock." if self.moment else "A guess, from the work done.", "hint", wrap=False
        )
        (entry := self.moment or self.time).setMaximumWidth(220)
        (title := label("It is &now" + ("" if self.moment else f" ({self.formats.symbol})"), wrap=False)).setBuddy(
            entry
        )
        top.addRow(title, row(entry, guess, None))
        ticks = row(
            label("Tick the jobs that are done:", wrap=False), None, button("As planned", self._tick_as_planned)
        )
        took = row(None, label(f"The selected job took ({self.formats.symbol})", wrap=False), self.took)
        done, table = column(ticks, self.jobs, took), self._table(beside)
        self.setLayout(layout := column(top, body := (row if beside else column)(done, table), self.summary))
        layout.setStretch(1, 1)
        body.setStretch(0, 2)
        body.setStretch(1, 3 * beside)

        if self.moment:
            self.moment.changed.connect(self._time_changed)
        self.jobs.itemChanged.connect(self._ticked)
        self.jobs.currentItemChanged.connect(self._show_time_taken)
        self.took.textEdited.connect(self._time_taken_typed)
        for machine in self.machines:
            machine.chosen.connect(lambda line, machine=machine: self._running_chosen(machine, line))
            machine.typed.connect(self._left_typed)
        self._time_changed()

    def _list_jobs(self, finished: set[str]) -> None:
        plan, self.jobs = self.plan, QListWidget()
        self.jobs.setAccessibleName("Jobs done")
        self.jobs.setUniformItemSizes(True)
        self._items: dict[str, QListWidgetItem] = {}
        for lane in (plan.lanes[index] for index in machines_in_flow(plan.problem)):
            if len(lane) and machine_label(plan.problem, lane.machine):
                heading, font = QListWidgetItem(lane.name, self.jobs), self.jobs.font()
                font.setBold(True)
                heading.setFont(font)
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
            for job, end in zip(lane.ids, lane.end.tolist(), strict=True):
                planned = self.formats.moment(end)
                text = f"{job}  {plan.jobs[plan.index_of[job]].name}".strip() + f"    (to end {planned})"
                self._items[job] = item = QListWidgetItem(text, self.jobs)
                item.setData(Qt.ItemDataRole.UserRole, job)
                item.setCheckState(Check.Checked if job in finished else Check.Unchecked)

    def _table(self, beside: bool) -> Part:
        body, symbol = QWidget(), self.formats.symbol
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(self.machines) + 1, 1)
        titles = ["Machine", "Is running", f"Time left ({symbol})", f"Repair left ({symbol})"]
        ages_matter = any(machine.wear_rate or machine.law for machine in self.plan.machines)
        titles += [f"Run since repair ({symbol})"] * ages_matter
        for place, title in enumerate(titles):
            grid.addWidget(label(title, bold=True, wrap=False), 0, place)
        grid.setColumnMinimumWidth(2, FIELD_WIDTH)
        for line, machine in enumerate((self.machines[index] for index in machines_in_flow(self.plan.problem)), 1):
            name = label(f"{machine.lane.name or 'Machine':.24}", wrap=False)
            name.setMinimumHeight(machine.age.sizeHint().height())
            grid.addWidget(machine, line, 1, 1, 2)
            for place, widget in ((0, name), (3, machine.repair), (4, machine.age)):
                grid.addWidget(widget, line, place, Qt.AlignmentFlag.AlignTop)
            machine.age.setVisible(ages_matter)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(body)
        share = min(1.0, (_MOST_MACHINES_IN_VIEW + 1) / (len(self.machines) + 1))
        if not beside:
            scroll.setFixedHeight(round(share * body.sizeHint().height()) + 2)
        return scroll

    def now(self) -> float:
        if self.moment and self.plan.clock:
            with within("now"):
                now = self.plan.clock.time_named(self.moment.moment())
            within_a_minute = 0 < self.plan.now - now < self.formats.hour / 60  # the field has no seconds
            return self.plan.now if within_a_minute else now
        if self.time.text() == number(self._now_shown):  # which is rounded
            return self._now_shown
        try:
            return self.formats.parse_duration(self.time.text())
        except InputError as error:
            raise InputError(error.cause, ("now",)) from None

    def _done(self) -> set[str]:
        return {job for job, item in self._items.items() if item.checkState() == Check.Checked}

    def reports(self) -> list[FloorReport]:
        now, done, took = self.now(), self._done(), dict[str, float]()
        for job in done.intersection(self._took):
            with within(f"time that {job} took"):
                took[job] = self.formats.parse_duration(self._took[job])
                if not 0 < took[job] <= LARGEST:
                    raise InputError("must be more than 0")
        assumed = (self._assumed & done) - took.keys()
        return [machine.report(now, done)._replace(assumed=assumed, took=took) for machine in self.machines]

    @property
    def _selected(self) -> str:
        return ((item := self.jobs.currentItem()) and item.data(Qt.ItemDataRole.UserRole)) or ""

    def _show_time_taken(self) -> None:
        self.took.setEnabled(bool(self._selected))
        self.took.setText(self._took.get(self._selected, ""))

    def _time_taken_typed(self, text: str) -> None:
        self._took.pop(self._selected, None)
        if text.strip():
            self._took[self._selected] = text
            self._items[self._selected].setCheckState(Check.Checked)

    def _left_typed(self) -> None:
        self._follows = None if self._follows == "export" else self._follows
        self._summarise()

    def _time_changed(self) -> None:
        if self._follows == "plan":
            self._tick_as_planned()
            return
        with suppress(InputError):
            if self._follows and self._news is not None:
                for machine, report in zip(self.machines, reports_from(self.plan, self.now(), self._news), strict=True):
                    machine.show_running(report.running, report.now)
            for machine in self.machines:
                for line in machine.lines:
                    if not line.left.isModified():
                        machine.propose_time_left(line, self.now())
        self._summarise()

    def _tick_as_planned(self) -> None:
        try:
            planned = [as_planned(self.plan, self.now(), machine.lane.machine) for machine in self.machines]
        except InputError:
            return
        reported = set(self._news.finished if self._news else ())
        self._assumed = {job for report in planned for job in report.done} - reported
        done = self._assumed | reported
        with QSignalBlocker(self.jobs):
            for job, item in self._items.items():
                item.setCheckState(Check.Checked if job in done else Check.Unchecked)
        self.jobs.viewport().update()
        if self._items:
            self.jobs.scrollToItem(list(self._items.values())[min(len(planned[0].done), len(self._items) - 1)])
        for machine, report in zip(self.machines, planned, strict=True):
            machine.show_running((job for job in report.running if job not in done), report.now)
        self._follows = "plan"
        self._summarise()

    def _ticked(self, item: QListWidgetItem) -> None:
        self._follows, done = None, self._done()
        self._assumed.discard(item.data(Qt.ItemDataRole.UserRole))
        for machine in self.machines:
            machine.stop_showing(done)
        self._summarise()

    def _running_chosen(self, machine: MachineReport, line: RunningLine) -> None:
        self._follows = None
        if job := line.job:
            self._items[job].setCheckState(Check.Unchecked)
            for each in self.machines:
                each.stop_showing([job], but=line)
        with suppress(InputError):
            machine.propose_time_left(line, self.now())
        self._summarise()

    def _summarise(self) -> None:
        self.changed.emit()
        try:
            now, done = self.now(), self._done()
        except InputError:
            return
        for machine in self.machines:
            machine.show_defaults(now, done)
        leaving = [counted(len(done), "finished job")]
        leaving += [counted(len(self.plan.recorded), "recorded breakdown")] if self.plan.recorded else []
        said = f"{' and '.join(leaving)} will go into the history."
        running = {job for machine in self.machines for job in machine.jobs}
        if skipped := self._skipped(done, running):
            said = f"A later step has begun, but {listed(skipped)} before it is not ticked, and stays to do. {said}"
        begun = (job for machine in range(len(self.machines)) for job in under_way(self.plan, machine, done))
        if dropped := [job for job in begun if job not in running]:
            again = "What is neither done nor running is planned again from its beginning."
            said = f"{listed(dropped)} had started. {again} {said}"
        self.summary.setText(said)

    def _skipped(self, done: set[str], running: set[str]) -> list[str]:
        """The jobs that are neither done nor running, though one that follows them is."""
        problem, begun = self.plan.problem, done | running
        earlier = (problem.ids[each] for job in begun for each in problem.routing.follows[problem.index_of[job]])
        return sorted(set(earlier) - begun)
