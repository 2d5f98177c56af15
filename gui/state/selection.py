"""The selected job, buffer or service, and which machines the list and the paper show."""

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.tables.dispatch import Part


class Selection(QObject):
    """It refines the document's selection to a job's buffer or service, and keeps the job's machine selected."""

    changed = Signal()
    scope_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self._chosen: tuple[str, Part] = ("", "job")
        self._all_machines = True
        document.selected.connect(self._follow_job)
        document.machine_selected.connect(self._follow_machine)
        document.replaced.connect(self._forget)

    @property
    def job(self) -> str:
        return self.document.selection

    @property
    def part(self) -> Part:
        """The job itself, once its buffer or service is gone."""
        job, part = self._chosen
        return part if part != "job" and job == self.job and self.length_of(part) else "job"

    @property
    def only_machine(self) -> int | None:
        """The one that the list and the paper are for, or None for all."""
        return None if self._all_machines or len(self.document.plan.machines) == 1 else self.document.machine

    def length_of(self, part: Part) -> float:
        """Of the buffer or the service before the selected job."""
        if self.job not in (plan := self.document.plan).index_of:
            return 0.0
        return float(plan.timetable.placements[part][plan.index_of[self.job]])

    def select(self, job: str, part: Part = "job") -> None:
        was, self._chosen = self._chosen, (job, part)
        if job != self.job:
            self.document.select(job)
            return
        self._select_its_machine()
        if was != self._chosen:
            self.changed.emit()

    def show_only(self, machine: int | None) -> None:
        self._all_machines = machine is None
        if machine is not None:
            self.document.select_machine(machine)
        self.scope_changed.emit()

    def _follow_job(self, job: str) -> None:
        if job != self._chosen[0]:
            self._chosen = job, "job"
        self._select_its_machine()
        self.changed.emit()

    def _select_its_machine(self) -> None:
        if self.job in (plan := self.document.plan).index_of:
            self.document.select_machine(plan.timetable.lane_of(self.job).machine)

    def _follow_machine(self) -> None:
        if not self._all_machines:
            self.scope_changed.emit()

    def _forget(self) -> None:
        self._chosen, self._all_machines = ("", "job"), True
