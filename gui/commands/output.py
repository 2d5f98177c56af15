"""Printing and exporting."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QLocale, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeySequence, QPageRanges, QPaintEngine
from PySide6.QtWidgets import QApplication, QGraphicsView, QProgressDialog, QToolBar, QToolButton, QWidget

from gui.actions import Actions
from gui.charts.gantt import Gantt
from gui.commands.prompts import accepted, file_stem, file_to_write, refusals_told
from gui.printing.pages import usual_layout
from gui.printing.pictures import save_chart
from gui.printing.printout import Printout
from gui.state.worker import Worker, explain
from gui.state.workspace import Workspace
from gui.views.operator_sheets import OperatorSheets
from gui.views.reports import Report
from gui.views.schedule import view_of
from gui.widgets import tell
from solver.model.data import InputError
from solver.model.figures import differ
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import with_recorded
from solver.plan.floor.issuing import as_issued

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_TABLES = {".xlsx": "Excel workbook", ".csv": "CSV file"}
_RETRY_MS = 200


class _Export(NamedTuple):
    path: Path
    write: Callable[[], Iterable[object] | None]
    then: Callable[[], str]  # once it is written; it returns what to tell the user


class OutputCommands(QObject):
    told = Signal(str)

    def __init__(
        self, window: QWidget, workspace: Workspace, actions: Actions, charts: dict[str, Gantt | QGraphicsView]
    ) -> None:
        super().__init__(window)
        self.window, self.workspace, self.actions, self.document = window, workspace, actions, workspace.document
        self._printer: QPrinter | None = None
        self._queue: deque[_Export] = deque()
        #: The plan as the last operator's sheet issued it, and what that sheet's marks were against.
        self._last_issue: tuple[Plan, Sequence[Timetable | None]] | None = None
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
        actions.operator_sheet.triggered.connect(self.print_operator_sheets)
        actions.export_operator_sheet.triggered.connect(self.export_operator_sheets)
        actions.export_jobs.triggered.connect(self.export_jobs)
        actions.export_template.triggered.connect(self.export_template)
        for name, action in actions.export_charts.items():
            action.triggered.connect(partial(self.export_chart, name, charts[name]))

    def _when_ready(self, action: QAction, command: Callable[[], object]) -> None:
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

    def _printer_for(self, printout: Printout) -> "QPrinter":
        from PySide6.QtPrintSupport import QPrinter

        if not self._printer:
            self._printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            self._printer.setPageLayout(usual_layout())
        # The paper and the printer stay as they were chosen. Pages and copies were chosen for one printout.
        self._printer.setPageRanges(QPageRanges())
        self._printer.setPrintRange(QPrinter.PrintRange.AllPages)
        self._printer.setCopyCount(1)
        # So was a PDF's name, which would have one paper overwrite another.
        name = file_stem(printout.name)
        if name != self._printer.docName() and (last := self._printer.outputFileName()).lower().endswith(".pdf"):
            self._printer.setOutputFileName(str(Path(last).with_name(f"{name}.pdf")))
        self._printer.setDocName(name)
        return self._printer

    def print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog

        printer = self._printer_for(report := self.report())
        if accepted(QPrintDialog(printer, self.window)) and self._paint(report, printer):
            self.told.emit(f"Printed to {printer.outputFileName() or printer.printerName()}")

    def preview(self, printout: Printout) -> bool:
        """Whether it was printed from there."""
        from PySide6.QtPrintSupport import QPrintPreviewDialog

        dialog, whole = QPrintPreviewDialog(self._printer_for(printout), self.window), []
        dialog.paintRequested.connect(lambda printer: whole.append(self._paint(printout, printer)))
        dialog.resize(self.window.size() * 0.92)
        _name_the_print_button(dialog)
        return bool(accepted(dialog) and whole and whole[-1])

    def _paint(self, printout: Printout, printer: "QPrinter") -> bool:
        """Printers belong to the window's thread, so a long job shows progress and can be cancelled."""
        progress = QProgressDialog("Preparing pages…", "Cancel", 0, 100, self.window)
        progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        progress.setMinimumDuration(300)
        ranges = printer.pageRanges()
        every_page = ranges.isEmpty() or printer.paintEngine().type() == QPaintEngine.Type.Picture  # as a preview has
        try:
            for share in printout.paint(printer, lambda page: every_page or ranges.contains(page)):
                progress.setValue(int(99 * share))
                if progress.wasCanceled():
                    printer.abort()
                    return False
        except (OSError, InputError) as error:
            tell(self.window, "Not printed", f"Nothing was printed: {error}.")
            return False
        finally:
            progress.reset()
            progress.deleteLater()
        return True

    def operator_sheets(self) -> OperatorSheets:
        """Until the schedule changes, a second copy, or another machine's, marks what the first one did."""
        plan, last = self.document.plan, self._last_issue
        olds = last[1] if last and _same_issue(last[0], plan) else plan.references
        return OperatorSheets(self.document.title, plan, self.workspace.selection.only_machine, olds)

    def print_operator_sheets(self) -> None:
        if self.preview(sheets := self.operator_sheets()):
            self.told.emit("Printed. " + self._issue(sheets))

    def export_operator_sheets(self) -> None:
        sheets = self.operator_sheets()
        whose = "" if sheets.machine is None else f" for {sheets.plan.problem.names[sheets.machine]}"
        if path := file_to_write(self.window, f"Export the operator's sheet{whose}", sheets.name, {".pdf": "PDF"}):
            self._write(path, partial(sheets.write_pdf, path), partial(self._issue, sheets))

    def _issue(self, sheets: OperatorSheets) -> str:
        """Returns what to tell the user."""
        if self.document.kept is not sheets.plan:
            return "The plan has changed meanwhile, so this schedule was not issued."
        self.document.edit("Issue the schedule", as_issued)
        self._last_issue = self.document.plan, sheets.olds or ()
        return "The schedule is issued: later changes are shown against it."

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

    def _write(self, path: Path, write: Callable[[], Iterable[object] | None], then: Callable[[], str] = str) -> None:
        """In turn, so that no export drops the one before."""
        self._queue.append(_Export(path, write, then))
        if len(self._queue) == 1:
            self._write_next()

    def _write_next(self) -> None:
        path, write, _ = self._queue[0]

        def work(_: object) -> Iterator[None]:
            deque(write() or (), maxlen=0)
            yield

        self.told.emit(f"Writing {path}…")
        self.worker.start(work)

    def _written(self, error: Exception | None) -> None:
        path, _, then = self._queue.popleft()
        self.told.emit("" if error else ". ".join(filter(None, [f"Wrote {path}", then()])))
        if self._queue:
            self._write_next()
        if error:
            tell(self.window, "Not exported", explain(error))


def _name_the_print_button(preview: QWidget) -> None:
    """It is what the user came for, and Qt shows it as the last of thirteen small pictures."""
    if (bar := preview.findChild(QToolBar)) and isinstance(last := bar.widgetForAction(bar.actions()[-1]), QToolButton):
        last.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        last.setAutoRaise(False)
        bar.actions()[-1].setShortcut(QKeySequence.StandardKey.Print)


def _same_issue(issued: Plan, plan: Plan) -> bool:
    same_lists = (issued.previous, issued.ids, issued.problem.names) == (plan.previous, plan.ids, plan.problem.names)
    return same_lists and not any(map(differ, issued.timetables, plan.timetables))
