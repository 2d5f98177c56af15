"""Dialogs on the plan, comparisons, breakdowns, and starting from now."""

from collections.abc import Callable, Collection

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.commands.prompts import accepted, connect_commands, refusals_told
from gui.dialogs.changeovers import ChangeoversDialog
from gui.dialogs.compare_schedules import CompareSchedulesDialog
from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.fill import FillDialog
from gui.dialogs.share_work import ShareWorkDialog
from gui.dialogs.start_from_now import StartFromNowDialog
from gui.dialogs.working_hours import MachineHoursDialog, WorkingHoursDialog, planned_stop_dialog
from gui.formats import percent
from gui.state.edits import Edit, unchanged, worked_out
from gui.state.incident import Facts
from gui.state.workspace import Workspace
from gui.wording.promises import taken
from solver.plan.floor.breakdowns import without_last_recorded
from solver.plan.floor.issuing import as_issued, withdrawn
from solver.plan.floor.now import default_breakdown_time, estimated_now, known_breakdown_time
from solver.plan.floor.random_breakdown import random_breakdown_time


class PlanningCommands(QObject):
    told = Signal(str)
    promised = Signal()

    def __init__(
        self, window: QWidget, workspace: Workspace, actions: Actions, selected_jobs: Callable[[], list[str]]
    ) -> None:
        super().__init__(window)
        self.window, self.workspace = window, workspace
        self.document = document = workspace.document
        self.incident = incident = workspace.incident
        self.rng = np.random.default_rng()
        commands: dict[QAction, Callable[[], object]] = {
            actions.fill: lambda: self._edit(FillDialog(document.plan, selected_jobs(), window)),
            actions.share_work: lambda: self._edit(ShareWorkDialog(document.plan, selected_jobs(), window)),
            actions.machine_hours: lambda: self._edit(MachineHoursDialog(document.plan, document.machine, window)),
            actions.working_hours: lambda: self._edit(WorkingHoursDialog(document.plan, window)),
            actions.planned_stop: lambda: self._edit(planned_stop_dialog(document.plan, document.machine, window)),
            actions.changeovers: lambda: self._edit(ChangeoversDialog(document.plan, window, document.machine)),
            actions.optimise: lambda: self._search(workspace.optimiser.start),
            actions.fit_in: lambda: self._search(workspace.optimiser.fit_in),
            actions.issue: self.issue,
            actions.withdraw: lambda: document.edit("Withdraw the issued schedule", withdrawn),
            actions.take_promise: self.take_promise,
            actions.start_from_now: self.start_from_now,
            actions.compare: self.compare,
            actions.compare_algorithms: self.compare_algorithms,
            actions.breakdown: self.break_now,
            actions.break_at_random: self.break_at_random,
            actions.record_breakdown: incident.record,
            actions.discard_breakdown: incident.discard,
            actions.correct_breakdown: incident.correct,
            actions.remove_breakdown: lambda: document.edit("Take the breakdown back", without_last_recorded),
        }
        connect_commands(window, commands)

    def _edit(self, dialog: EditDialog) -> None:
        if accepted(dialog):
            self.document.edit(dialog.windowTitle(), dialog.result_edit)

    def _search(self, start: Callable[[], None]) -> None:
        start()
        self.incident.discard()

    def issue(self) -> None:
        self.document.edit("Issue the schedule", as_issued)
        self.told.emit("Issued. Changes are now shown against this schedule, and a replan moves few jobs first.")

    def take_promise(self) -> None:
        enquiry, plan = self.workspace.enquiry, self.document.plan
        if enquiry.answer and (option := enquiry.option):
            said = taken(plan, enquiry.answer.found.job, option)
            enquiry.take()
            self.promised.emit()
            self.told.emit(said)

    def compare(self) -> None:
        change = self.document.last_change
        before = change.before if change else None
        accepted(CompareSchedulesDialog(self.document.plan, self.incident.current_options, self.window, before))

    def compare_algorithms(self) -> None:
        from gui.dialogs.compare_algorithms import CompareAlgorithmsDialog

        accepted(CompareAlgorithmsDialog(self.document.plan, self.window, self.document.machine))

    def start_from_now(self, imported: Edit = unchanged, finished: Collection[str] | None = None) -> None:
        """With an import that is not yet applied, the two are one undo step."""
        with refusals_told(self.window, "Nothing was changed"):
            plan = self.document.plan
            imported = worked_out(imported, plan, updated := imported(plan))
            now = estimated_now(updated, self.workspace.playback.clocks, finished or ())
            if dialog := accepted(StartFromNowDialog(plan, now, finished, self.window, imported)):
                self.incident.discard()
                self.document.edit(
                    "Start from now" if finished is None else "Import and start from now", dialog.result_edit
                )
                self.workspace.playback.seek(0)
                if len(self.document.plan.jobs) > len(self.document.plan.started):
                    with refusals_told(self.window, "The rest was not replanned"):
                        self.workspace.optimiser.start()
            elif finished is not None:
                self.document.edit("Import jobs", imported)
                self.told.emit("The jobs are imported. The orders missing from the file are still in the plan.")

    def break_now(self) -> None:
        present = self.document.plan, self.workspace.playback.clocks, self.document.machine
        self.break_at(default_breakdown_time(*present))
        if self.incident.facts and known_breakdown_time(*present) is None:
            self.told.emit("This time is only an example. Type the real one under Stopped at.")

    def break_at(self, at: float, machine: int | None = None) -> None:
        """At a time of the machine's own. Unless one is named, it is the selected machine."""
        machine = self.document.machine if machine is None else machine
        self.workspace.playback.pause()
        with refusals_told(self.window, "No breakdown"):
            self.incident.begin(Facts(at, machine=machine))
            self.document.select_machine(machine)
            self.workspace.playback.seek(self.document.plan.problem.plan_time(machine, at, ending=False))

    def break_at_random(self) -> None:
        at, chance = random_breakdown_time(self.document.plan, self.rng, self.document.machine)
        self.break_at(at)
        self.told.emit(f"Drawn from the failure law. The chance of a failure during this plan is {percent(chance)}.")
