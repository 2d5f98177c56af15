"""What the floor says of one machine: its running job, the rest of a repair, and its age."""

from collections.abc import Collection
from contextlib import suppress

from PySide6.QtWidgets import QComboBox, QLineEdit

from gui.formats import Formats, number
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.floor.advancing import FloorReport, age_after, as_planned, repair_left, time_left


class MachineReport:
    """Its editors are for the dialog to lay out."""

    def __init__(self, plan: Plan, machine: int) -> None:
        self.plan, self.machine, self.name = plan, machine, plan.problem.names[machine]
        self.running, self.left, self.repair, self.age = QComboBox(), QLineEdit(), QLineEdit(), QLineEdit()
        own = plan.timetables[machine].ids
        taken = {*own, *(row.id for row in plan.started)}
        self._jobs = [*own, *(job.id for job in plan.jobs if job.id not in taken and job.runs_on(self.name))]
        self.running.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.running.addItems(["Nothing", *self._jobs])
        self.is_in_repair = repair_left(plan, plan.now, machine) > 0
        titles = {"Running": self.running, "Time left": self.left, "Repair left": self.repair, "Age": self.age}
        for title, editor in titles.items():
            editor.setAccessibleName(f"{self.name} {title}".strip())

    @property
    def job(self) -> str | None:
        return self._jobs[self.running.currentIndex() - 1] if self.running.currentIndex() > 0 else None

    def show_running(self, job: str | None) -> None:
        self.running.setCurrentIndex(self._jobs.index(job) + 1 if job else 0)

    def under_way(self, done: Collection[str]) -> str | None:
        """The job that the plan knows to have started here, unless it is done."""
        started = self.plan.problem.past_of(self.machine).started
        return next((row.id for row in reversed(started) if row.id not in done), None)

    def due_to_run(self, now: float, done: Collection[str]) -> str | None:
        """The job that was planned to run now, if the work before it is done and the job is not."""
        planned = as_planned(self.plan, now, self.machine)
        return planned.running if planned.running not in done and set(planned.done) <= set(done) else None

    def propose_time_left(self, now: float) -> None:
        self.left.setText(number(time_left(self.plan, self.job, now, self.machine), 4) if self.job else "")

    def report(self, now: float, done: Collection[str]) -> FloorReport:
        """Of the jobs that are `done`, those planned here count as done here."""
        own = [job for job in self.plan.timetables[self.machine].ids if job in done]
        left = self._duration(self.left, "time left") if self.job else 0.0
        age = self._duration(self.age, "machine's age") if self.age.text().strip() else None
        repair = self._duration(self.repair, "repair left") if self.repair.text().strip() else None
        return FloorReport(now, own, self.job, left, age, repair, self.machine)

    def show_defaults(self, now: float, done: Collection[str]) -> None:
        self.left.setEnabled(self.job is not None)
        with suppress(InputError):
            age, brief = age_after(self.plan, self.report(now, done)), self.plan.problem.is_cell
            self.age.setPlaceholderText(number(age, 5) + ", from the work done" * (not brief))
            repair = repair_left(self.plan, now, self.machine)
            self.repair.setPlaceholderText(number(repair, 5) + ", as recorded" * (not brief))

    def _duration(self, entry: QLineEdit, name: str) -> float:
        try:
            return Formats(self.plan).parse_duration(entry.text())
        except InputError as error:
            raise InputError(error.cause, (f"{self.name}, {name}" if self.plan.problem.is_cell else name,)) from None
