"""The Review and Learn pages, and what they ask for: paper, files, and a table of time tickets."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from gui.commands.output import OutputCommands
from gui.commands.prompts import accepted, file_to_open, file_to_write
from gui.deferred import Deferred
from gui.folders import TABLES
from gui.panels.learning import LearningPanel, TicketSource
from gui.panels.review import ReviewPanel
from gui.state.workspace import Workspace
from gui.views.review import ReviewSheet


class LookingBackCommands(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, output: OutputCommands) -> None:
        super().__init__(window)
        self.window, self.workspace, self.output = window, workspace, output
        self.review, self.learning = Deferred(self._new_review), Deferred(self._new_learning)
        output.page_on_show = lambda: self.sheet() if self.review.isVisible() else None

    def _new_review(self) -> ReviewPanel:
        page = ReviewPanel(self.workspace)
        page.print_wanted.connect(self.print_review)
        page.export_wanted.connect(self.export_review)
        return page

    def _new_learning(self) -> LearningPanel:
        page = LearningPanel(self.workspace)
        page.tickets_wanted.connect(self.read_tickets)
        page.told.connect(self.output.told)
        return page

    def sheet(self) -> ReviewSheet | None:
        review = self.review.content().review
        return ReviewSheet(self.workspace.document.title, review) if review else None

    def print_review(self) -> None:
        if sheet := self.sheet():
            self.output.printer.preview(sheet)

    def export_review(self) -> None:
        from solver.files.export.review import export_review

        kinds = {".pdf": "PDF", ".xlsx": "Excel workbook"}
        if (sheet := self.sheet()) and (path := file_to_write(self.window, "Export the review", sheet.name, kinds)):
            workbook = partial(export_review, sheet.review, path, sheet.title)
            self.output.exports.write(
                path, partial(sheet.write_pdf, path) if path.suffix.lower() == ".pdf" else workbook
            )

    def read_tickets(self) -> None:
        from gui.dialogs.tickets import TicketsDialog
        from solver.files.tickets import read_tickets

        if not (path := file_to_open(self.window, "Read time tickets", TABLES)):
            return
        dialog = accepted(TicketsDialog(self.workspace.document.plan, path, self.window))
        if dialog and dialog.table:
            read = partial(read_tickets, dialog.table, dialog.recipe)
            self.learning.content().use(TicketSource(path.name, lambda plan: read(plan).finished))
