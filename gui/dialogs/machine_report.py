"""What the floor says of one machine: its running jobs, the rest of a repair, and its age."""

from collections.abc import Collection, Iterable
from contextlib import suppress

from PySide6.QtCore import QStringListModel, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from gui.formats import Formats, machine_label, number
from gui.widgets import column, row
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.floor.machine_state import age_after
from solver.plan.floor.news import News, left_of
from solver.plan.floor.reports import FloorReport, repair_left

FIELD_WIDTH = 110


class RunningLine(QWidget):
    """A job that is running, and the time that it has left."""

    def __init__(self, jobs: QStringListModel, whose: str) -> None:
        super().__init__()
        self.chooser, self.left, self._proposed = QComboBox(), QLineEdit(), 0.0
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.setModel(jobs)
        self.chooser.setAccessibleName(f"{whose} Running".strip())
        self.left.setAccessibleName(f"{whose} Time left".strip())
        self.left.setFixedWidth(FIELD_WIDTH)
        self.setLayout(layout := row(self.chooser, self.left))
        layout.setStretch(0, 1)

    @property
    def job(self) -> str | None:
        return self.chooser.currentText() if self.chooser.currentIndex() > 0 else None

    @property
    def proposed(self) -> float | None:
        """The exact time left, for as long as the field shows it, rounded."""
        return self._proposed if self.left.text() == number(self._proposed, 4) else None

    def propose(self, time: float | None) -> None:
        self._proposed = time or 0.0
        self.left.setText("" if time is None else number(time, 4))


class MachineReport(QWidget):
    """The widget holds a line for each running job. An unlimited machine always has one more, which is empty.

    The dialog lays out the editors of the repair and the age beside it.
    """

    chosen = Signal(object)  # a RunningLine
    typed = Signal()

    def __init__(self, plan: Plan, machine: int, news: News) -> None:
        super().__init__()
        self._news = news
        self.plan, self.lane, self.repair, self.age = plan, plan.lanes[machine], QLineEdit(), QLineEdit()
        taken, facts = {*self.lane.ids, *(each.id for each in plan.started)}, plan.machines[machine]
        jobs = [*self.lane.ids, *(job.id for job in plan.jobs if job.id not in taken and facts.runs(job))]
        self._choices, self._place = (
            QStringListModel(["Nothing", *jobs], self),
            {job: k for k, job in enumerate(jobs, 1)},
        )
        self.lines: list[RunningLine] = []
        self._column = column()
        self.setLayout(self._column)
        self._make_room(0)
        for title, editor in (("Repair left", self.repair), ("Run since repair", self.age)):
            editor.setAccessibleName(f"{self.lane.name} {title}".strip())
            editor.setFixedWidth(FIELD_WIDTH)
            editor.setEnabled(not self.lane.unlimited)
        self.repair.setToolTip("Left empty, it is what is left of a recorded repair")
        self.age.setToolTip("The running time since its last repair. Left empty, it follows from the work done")

    @property
    def jobs(self) -> list[str]:
        """Those that are running."""
        return [job for line in self.lines if (job := line.job)]

    def _make_room(self, running: int) -> None:
        while len(self.lines) < (running + 1 if self.lane.unlimited else 1):
            self.lines.append(line := RunningLine(self._choices, self.lane.name))
            self._column.addWidget(line)
            line.chooser.activated.connect(lambda _, line=line: self._choose(line))
            line.left.textEdited.connect(self.typed)

    def _choose(self, line: RunningLine) -> None:
        self._make_room(len(self.jobs))
        self.chosen.emit(line)

    def show_running(self, jobs: Iterable[str], now: float) -> None:
        jobs = list(jobs)
        self._make_room(len(jobs))
        for index, line in enumerate(self.lines):
            line.chooser.setCurrentIndex(self._place[jobs[index]] if index < len(jobs) else 0)
            self.propose_time_left(line, now)

    def stop_showing(self, jobs: Collection[str], but: RunningLine | None = None) -> None:
        for line in self.lines:
            if line.job in jobs and line is not but:
                line.chooser.setCurrentIndex(0)
                line.propose(None)

    def propose_time_left(self, line: RunningLine, now: float) -> None:
        line.propose(left_of(self.plan, line.job, now, self.lane.machine, self._news) if line.job else None)

    def report(self, now: float, done: Collection[str]) -> FloorReport:
        """Of the jobs that are `done`, those planned here count as done here."""
        running = {
            job: self._duration(line.left, "time left") if line.proposed is None else line.proposed
            for line in self.lines
            if (job := line.job)
        }
        age = self._duration(self.age, "run since repair") if self.age.text().strip() else None
        repair = self._duration(self.repair, "repair left") if self.repair.text().strip() else None
        return FloorReport(now, [job for job in self.lane.ids if job in done], running, age, repair, self.lane.machine)

    def show_defaults(self, now: float, done: Collection[str]) -> None:
        spare = next((line for line in self.lines if not line.job), None)
        for line in self.lines:
            line.left.setEnabled(line.job is not None)
            line.setVisible(line.job is not None or line is spare)
        if not self.lane.unlimited:
            with suppress(InputError):
                self.age.setPlaceholderText(number(age_after(self.plan, self.report(now, done)), 3))
                self.repair.setPlaceholderText(number(repair_left(self.plan, now, self.lane.machine), 3))

    def _duration(self, entry: QLineEdit, name: str) -> float:
        try:
            return Formats(self.plan).parse_duration(entry.text())
        except InputError as error:
            whose = machine_label(self.plan.problem, self.lane.machine)
            raise InputError(error.cause, (f"{whose}, {name}" if whose else name,)) from None
