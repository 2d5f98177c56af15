"""Finding jobs by any of their words, across the tables and the Gantt."""

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from solver.model.job import Job
from solver.model.order import Order


def mentions(job: Job, order: Order, words: list[str]) -> bool:
    texts = [job.id, job.name, job.family or "", *job.details.values(), order.id, order.name, *order.details.values()]
    text = "\n".join(texts).casefold()
    return all(word in text for word in words)


class Finder(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document, self.text = document, ""
        #: None while nothing is looked for.
        self.found: frozenset[str] | None = None
        document.replaced.connect(lambda: self.look_for(""))
        document.changed.connect(self._look)

    @property
    def in_order(self) -> list[str]:
        """As the schedule lists them."""
        return [job for lane in self.document.plan.lanes for job in lane.ids if job in (self.found or ())]

    def look_for(self, text: str) -> None:
        """It selects the job with just this id, or else the first that is found."""
        self.text = text
        self._look()
        typed = text.strip().casefold()
        if named := next((job for job in self.in_order if job.casefold() == typed), None):
            self.document.select(named)
        elif self.document.selection not in (self.found or ()):
            self.step(1)

    def step(self, step: int) -> None:
        """Select the next job found or, for a `step` of -1, the one before."""
        if jobs := self.in_order:
            selected = self.document.selection
            place = jobs.index(selected) + step if selected in jobs else min(0, step)
            self.document.select(jobs[place % len(jobs)])

    def _look(self) -> None:
        words, before, problem = self.text.casefold().split(), self.found, self.document.plan.problem
        found = (job.id for job in problem.jobs if mentions(job, problem.order_of(job.id), words))
        self.found = frozenset(found) if words else None
        if self.found != before:
            self.changed.emit()
