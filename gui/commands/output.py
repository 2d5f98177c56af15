"""Printing and exporting."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QLocale, QObject, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from gui.actions import Actions
from gui.commands.exports import Exports
from gui.commands.paper_choices import CardChoices, SheetChoices
from gui.commands.printer import Printer
from gui.commands.prompts import file_to_write, refusals_told
from gui.printing.pictures import Chart, save_chart
from gui.printing.printout import Printout
from gui.state.workspace import Workspace
from gui.views.floor_sheets import FloorSheets
from gui.views.reports import Report
from gui.views.route_cards import RouteCards
from gui.views.schedule import view_of
from solver.engine.figures import differ
from solver.engine.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.recording import with_recorded

_TABLES = {".xlsx": "Excel workbook", ".csv": "CSV file"}
_RETRY_MS = 200


class OutputCommands(QObject):
    told = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace, actions: Actions, chart: Callable[[str], Chart]) -> None:
        """`chart` gives the one that an action of `export_charts` names."""
        super().__init__(window)
        self.window, self.workspace, self.actions, self.document = window, workspace, actions, workspace.document
        self.exports = Exports(window)
        self.printer = Printer(window, self.exports)
        self.exports.told.connect(self.told)
        self.printer.told.connect(self.told)
        #: What Print prints in place of the schedule, while a page with paper of its own is in front.
        self.page_on_show: Callable[[], Printout | None] = lambda: None
        #: The plan as the last operator's sheet issued it, and what that sheet's marks were against.
        self._last_issue: tuple[Plan, Timetable | None] | None = None
        for action, command in (
            (actions.print, lambda: self.printer.preview(self.page_on_show() or self.report())),
            (actions.change_sheet, lambda: self.printer.preview(self.report(change_sheet=True))),
            (actions.export_pdf, self.export_pdf),
            (actions.export_schedule, self.export_schedule),
        ):
            action.triggered.connect(lambda _=False, action=action, command=command: self._when_ready(action, command))
        actions.operator_sheet.triggered.connect(self.print_operator_sheets)
        actions.export_operator_sheet.triggered.connect(self.export_operator_sheets)
        actions.route_card.triggered.connect(self.print_route_card)
        actions.export_jobs.triggered.connect(self.export_jobs)
        actions.export_template.triggered.connect(self.export_template)
        for name, action in actions.export_charts.items():
            action.triggered.connect(lambda _=False, name=name: self.export_chart(name, chart(name)))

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
        return Report(
            self.document.title, view, assessment, trial is not None, change_sheet, self.document.plan.history
        )

    def operator_sheets(self) -> FloorSheets:
        """Until the schedule changes, a second copy, or another machine's, marks what the first one did."""
        plan, last = self.document.plan, self._last_issue
        old = last[1] if last and _same_issue(last[0], plan) else plan.reference
        now = self.workspace.present.time or 0.0
        since = now if now < plan.timetable.finish else 0.0
        return FloorSheets(self.document.title, plan, self.workspace.selection.only_machine, old, since=since)

    def print_operator_sheets(self) -> None:
        sheets = self.operator_sheets()
        self.printer.preview(sheets, partial(self._issue, sheets), SheetChoices(sheets))

    def print_route_card(self) -> None:
        """That of the selected job's order, or else the first. The preview offers the others."""
        plan, job = self.document.plan, self.document.selection
        order = plan.problem.order_of(job if job in plan.index_of else plan.ids[0])
        cards = RouteCards(self.document.title, plan, [order.id])
        self.printer.preview(cards, choices=CardChoices(cards))

    def export_operator_sheets(self) -> None:
        sheets = self.operator_sheets()
        whose = "" if sheets.machine is None else f" for {sheets.plan.problem.names[sheets.machine]}"
        if path := file_to_write(self.window, f"Export the operator's sheet{whose}", sheets.name, {".pdf": "PDF"}):
            self.exports.write(path, partial(sheets.write_pdf, path), partial(self._issue, sheets))

    def _issue(self, sheets: FloorSheets) -> str:
        """Returns what to tell the user."""
        if self.document.kept is not sheets.plan:
            return "The plan has changed meanwhile, so this schedule was not issued."
        self.document.edit("Issue the schedule", as_issued)
        self._last_issue = self.document.plan, sheets.old
        return "The schedule is issued: later changes are shown against it."

    def export_pdf(self) -> None:
        report = self.report()
        if path := file_to_write(self.window, "Export as PDF", self.document.title, {".pdf": "PDF"}):
            self.exports.write(path, partial(report.write_pdf, path))

    def export_schedule(self) -> None:
        from solver.files.export import export_schedule

        trial, current = self.workspace.incident.option, self.workspace.analysis.current
        plan = with_recorded(trial) if trial else self.document.plan
        on_time, safe_end = (current.on_time, current.job_safe_end) if current and not trial else ({}, {})
        self._write_listed("schedule", partial(export_schedule, plan, on_time=on_time, safe_end=safe_end))

    def export_jobs(self) -> None:
        from solver.files.export import export_jobs

        self._write_listed("jobs", partial(export_jobs, self.document.plan))

    def export_template(self) -> None:
        from solver.files.export import export_template

        self._write_table("template", partial(export_template, unit=self.document.plan.time_unit))

    def export_chart(self, name: str, chart: Chart) -> None:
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
            self.exports.write(path, partial(export, path, decimal_comma=QLocale().decimalPoint() == ","))


def _same_issue(issued: Plan, plan: Plan) -> bool:
    same_lists = (issued.previous, issued.ids, issued.problem.names) == (plan.previous, plan.ids, plan.problem.names)
    return same_lists and not differ(issued.timetable, plan.timetable)
