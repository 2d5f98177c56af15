"""Everything that one window knows."""

from PySide6.QtCore import QObject

from gui.state.analysis import Analysis
from gui.state.autosave import Autosave
from gui.state.compilation import Compilation
from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.enquiry import Enquiry
from gui.state.finding import Finder
from gui.state.incident import Incident
from gui.state.optimiser import Optimiser
from gui.state.playback import Playback
from gui.state.present import Present
from gui.state.selection import Selection
from gui.state.what_if import CapacityStudy
from gui.state.worker import Worker


class Workspace(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.effort = Effort()
        self.selection = Selection(self.document)
        self.analysis = Analysis(self.document)
        self.playback = Playback(self)
        self.present = Present(self.document, self.playback)
        self.optimiser = Optimiser(self.document, self.present, self.effort)
        self.incident = Incident(self.document, self.effort)
        self.enquiry = Enquiry(self.document, self.present, self.effort)
        self.capacity_study = CapacityStudy(self.document, self.present, self.effort)
        self.finder = Finder(self.document)
        self.autosave = Autosave(self.document)
        self.compilation = Compilation(self)
        self.document.retimed.connect(self.playback.carry_over)
        # After the figures, since numba compiles one thing at a time and they are what the user looks at first.
        self.analysis.worker.finished.connect(self.optimiser.prepare)

    def close(self) -> None:
        """Stop all work, and wait for it."""
        self.enquiry.watch(False)
        self.present.close()
        self.compilation.close()
        workers = self.findChildren(Worker)
        workers.remove(self.autosave.worker)  # what it is writing must not be dropped
        for worker in workers:
            worker.drop()
        for worker in workers:
            worker.close()
        self.playback.pause()
        self.autosave.close()
