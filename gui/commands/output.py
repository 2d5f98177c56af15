"""Printing and exporting."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QGraphicsView, QProgressDialog, QWidget

from gui.actions import Actions
from gui.charts.gantt import Gantt
from gui.commands.prompts import accepted, file_to_write, refusals_told
from gui.printing.pages import usual_layout
from gui.printing.pictures import save_chart
from gui.state.worker import Worker, explain
from gui.state.workspace import Workspace
from gui.views.reports import Report
from gui.views.schedule import view_of
from gui.widgets import tell
from solver.plan.breakdowns import with_recorded

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_TABLES = {".xlsx": "Excel workbook", ".csv": "CSV file"}
_RETRY_MS = 200


class OutputCommands(QObject):
    told = Signal(str)

    def __init__(
        self, window: QWidget, workspace: Workspace, actions: Actions, charts: dict[str, Gantt | QGraphicsView]
    ) -> None:
        super().__init__(window)
        self.window, self.workspace, self.actions, self.document = window, workspace, actions, workspace.document
        self._printer: QPrinter | None = None
        self._queue: deque[tuple[Path, Callable[[], Iterable[object] | None]]] = deque()
        self.worker = Worker(self)
        self.worker.finished.connect(lambda: self._written(None))
        self.worker.failed.connect(self._written)
        for action, command in (
            (actions.print, self.print),
            (actions.preview, lambda: self.preview(self.report())),
            (actions.change_sheet, lambda: self.preview(self.report(change_sheet=True))),
            (actions.export_pdf, self.export_pdf),
            (actions.export_schedule, self.export_schedule),
        ):
            action.triggered.connect(lambda _=False, action=action, command=command: self._when_ready(action, command))
        actions.export_jobs.triggered.connect(self.export_jobs)
        actions.export_template.triggered.connect(self.export_template)
        for name, action in actions.export_charts.items():
            action.triggered.connect(partial(self.export_chart, name, charts[name]))

    def _when_ready(self, action: QAction, command: Callable[[], None]) -> None:
        """Once the figures are in. By then, what was to be printed may be gone."""
        incident, analysis = self.workspace.incident, self.workspace.analysis
        discards = incident.discards
        incident.keep_choice()

        def wait() -> None:
            analysis.when_complete(lambda: incident.when_priced(run))

        def run() -> None:
            if QApplication.activeModalWidget():  # the user has gone on to another dialog
                QTimer.singleShot(_RETRY_MS, self, wait)
            elif action.isEnabled() and incident.discards == discards:
                command()
            else:
                self.told.emit("Nothing was printed or exported, since the schedule on show has changed.")

        if analysis.worker.busy:
            self.told.emit("Working out each order's risk first…")
        wait()

    def report(self, change_sheet: bool = False) -> Report:
        """Of what is on show, whatever the zoom. Change sheets are for every machine that is touched."""
        assessment, trial = self.workspace.analysis.current, self.workspace.incident.option
        view = view_of(self.document.plan, trial, assessment, self.actions.show_changes.isChecked(), change_sheet)
        view = view if change_sheet else view.of_machine(self.workspace.selection.only_machine)
        return Report(self.document.title, view, assessment, trial is not None, change_sheet)

    @property
    def printer(self) -> "QPrinter":
        from PySide6.QtPrintSupport import QPrinter

        if not self._printer:
            self._printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            self._printer.setPageLayout(usual_layout())
        self._printer.setDocName(self.document.title)
        return self._printer

    def print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog

        report = self.report()
        if accepted(QPrintDialog(self.printer, self.window)) and self._paint(report, self.printer):
            self.told.emit(f"Printed to {self.printer.outputFileName() or self.printer.printerName()}")

    def preview(self, report: Report) -> None:
        from PySide6.QtPrintSupport import QPrintPreviewDialog

        dialog = QPrintPreviewDialog(self.printer, self.window)
        dialog.paintRequested.connect(partial(self._paint, report))
        dialog.resize(self.window.size() * 0.92)
        accepted(dialog)

    def _paint(self, report: Report, printer: "QPrinter") -> bool:
        """Printers belong to the window's thread, so a long job shows progress and can be cancelled."""
        pages = 2 + sum(map(len, report.view.dispatches)) // 25
        progress = QProgressDialog("Preparing pages…", "Cancel", 0, pages, self.window)
        progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        progress.setMinimumDuration(300)
        try:
            for page in report.paint(printer, printer.fromPage(), printer.toPage()):
                progress.setValue(min(page, progress.maximum() - 1))
                if progress.wasCanceled():
                    printer.abort()
                    return False
        except OSError as error:
            tell(self.window, "Not printed", f"Nothing was printed: {error}.")
            return False
        finally:
            progress.reset()
            progress.deleteLater()
        return True

    def export_pdf(self) -> None:
        report = self.report()
        if path := file_to_write(self.window, "Export as PDF", self.document.title, {".pdf": "PDF"}):
            self._write(path, partial(report.write_pdf, path))

    def export_schedule(self) -> None:
        from solver.files.export import export_schedule

        trial, current = self.workspace.incident.option, self.workspace.analysis.current
        plan = with_recorded(trial) if trial else self.document.plan
        on_time, safe_end = (current.on_time, current.safe_end) if current and not trial else ({}, {})
        self._write_listed("schedule", partial(export_schedule, plan, on_time=on_time, safe_end=safe_end))

    def export_jobs(self) -> None:
        from solver.files.export import export_jobs

        self._write_listed("jobs", partial(export_jobs, self.document.plan))

    def export_template(self) -> None:
        from solver.files.export import export_template

        self._write_table("template", partial(export_template, unit=self.document.plan.time_unit))

    def export_chart(self, name: str, chart: Gantt | QGraphicsView) -> None:
        kinds = {".png": "PNG picture", ".svg": "SVG drawing"}
        if path := file_to_write(self.window, "Export a chart", f"{self.document.title} {name}", kinds):
            with refusals_told(self.window, "Not exported"):
                save_chart(chart, path)
                self.told.emit(f"Wrote {path}")

    def _write_listed(self, what: str, export: Callable[..., None]) -> None:
        """For the machines that the schedule lists: all, or one."""
        machine = self.workspace.selection.only_machine
        whose = "" if machine is None else f" of {self.document.plan.problem.names[machine]}"
        self._write_table(what + whose, partial(export, machine=machine))

    def _write_table(self, what: str, export: Callable[..., None]) -> None:
        if path := file_to_write(self.window, f"Export the {what}", f"{self.document.title} {what}", _TABLES):
            self._write(path, partial(export, path, decimal_comma=QLocale().decimalPoint() == ","))

    def _write(self, path: Path, write: Callable[[], Iterable[object] | None]) -> None:
        """In turn, so that no export drops the one before."""
        self._queue.append((path, write))
        if len(self._queue) == 1:
            self._write_next()

    def _write_next(self) -> None:
        path, write = self._queue[0]

        def work(_: object) -> Iterator[None]:
            deque(write() or (), maxlen=0)
            yield

        self.told.emit(f"Writing {path}…")
        self.worker.start(work)

    def _written(self, error: Exception | None) -> None:
        path, _ = self._queue.popleft()
        self.told.emit("" if error else f"Wrote {path}")
        if self._queue:
            self._write_next()
        if error:
            tell(self.window, "Not exported", explain(error))
