"""Dialogs on the plan, comparisons, breakdowns, and starting from now."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.commands.prompts import accepted, connect_commands, refusals_told
from gui.dialogs.changeovers import ChangeoversDialog
from gui.dialogs.compare_schedules import CompareSchedulesDialog
from gui.dialogs.crew import CrewDialog
from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.fill import FillDialog
from gui.dialogs.share_work import ShareWorkDialog
from gui.dialogs.start_from_now import StartFromNowDialog
from gui.dialogs.working_hours import MachineHoursDialog, WorkingHoursDialog, planned_stop_dialog
from gui.formats import percent
from gui.state.edits import Edit
from gui.state.incident import Facts
from gui.state.workspace import Workspace
from gui.widgets import ask
from gui.wording.promises import taken
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.isolating import with_machine_alone
from solver.plan.floor.issuing import as_issued, withdrawn
from solver.plan.floor.now import default_breakdown_time, estimated_now, known_breakdown_time, machine_at_work
from solver.plan.floor.random_breakdown import random_breakdown_time
from solver.plan.floor.shortfalls import shortfalls, with_remake, with_shortfall_settled
from solver.plan.floor.taking_back import without_last_recorded
from solver.plan.solving import why_not


class PlanningCommands(QObject):
    told = Signal(str)
    promised = Signal()

    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        actions: Actions,
        selected_jobs: Callable[[], list[str]],
        open_copy: Callable[[Plan], bool],
    ) -> None:
        super().__init__(window)
        self.window, self.workspace, self._open_copy = window, workspace, open_copy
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
            actions.new_crew: lambda: self._edit(CrewDialog(document.plan, document.machine, window, new=True)),
            actions.edit_crew: lambda: self._edit(CrewDialog(document.plan, document.machine, window)),
            actions.optimise: self.optimise,
            actions.fit_in: lambda: self._search(workspace.optimiser.fit_in),
            actions.issue: self.issue,
            actions.withdraw: lambda: document.edit("Withdraw the issued schedule", withdrawn),
            actions.take_promise: self.take_promise,
            actions.start_from_now: self.start_from_now,
            actions.history: self.show_history,
            actions.remake: lambda: self._settle_shortfall("Remake the scrap of {order}", with_remake),
            actions.ship_short: lambda: self._settle_shortfall("Ship {order} short", with_shortfall_settled),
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

    def optimise(self) -> None:
        if refusal := why_not(self.document.plan, self.document.plan.search.algorithm):
            others = "Automatic plans the whole shop. A copy takes this plan's place in the window."
            if not ((copy := self._offer_copy(f"{refusal} {others}", "Optimise a copy")) and self._open_copy(copy)):
                return
        self._search(self.workspace.optimiser.start)

    def _offer_copy(self, refusal: str, answer: str) -> Plan | None:
        """The plan with the selected machine alone, if the user wants it. Raises InputError if there can be none."""
        plan, machine = self.document.plan, self.document.machine
        try:
            copy = with_machine_alone(plan, machine)
        except InputError as error:
            raise InputError(f"{refusal}\n\n{error.cause} Select another machine for a copy.") from None
        offer = (
            f"It can run on a copy with {plan.problem.names[machine] or 'the machine'} alone. There each job is "
            "released when this schedule has it ready, and is due in time for its order's later steps."
        )
        return copy if ask(self.window, "One machine at a time", f"{refusal}\n\n{offer}", answer) else None

    def issue(self) -> None:
        self.document.edit("Issue the schedule", as_issued)
        self.told.emit("Issued. Changes are now shown against this schedule, and a replan moves few jobs first.")

    def take_promise(self) -> None:
        enquiry, plan = self.workspace.enquiry, self.document.plan
        if enquiry.answer and (option := enquiry.option):
            said = taken(plan, enquiry.answer.found.new, option)
            enquiry.take()
            self.promised.emit()
            self.told.emit(said)

    def compare(self) -> None:
        change = self.document.last_change
        before = change.before if change else None
        accepted(CompareSchedulesDialog(self.document.plan, self.incident.current_options, self.window, before))

    def compare_algorithms(self) -> None:
        from gui.dialogs.compare_algorithms import CompareAlgorithmsDialog

        if not (refusal := why_not(self.document.plan, "adk-sa-nsga2")):
            accepted(CompareAlgorithmsDialog(self.document.plan, self.window, self.document.machine))
        elif copy := self._offer_copy(
            f"{refusal} The same goes for the other published algorithms.", "Compare on a copy"
        ):
            accepted(CompareAlgorithmsDialog(copy, self.window))

    def start_from_now(self) -> None:
        plan = self.document.plan
        if dialog := accepted(
            StartFromNowDialog(plan, estimated_now(plan, self.workspace.playback.clocks), self.window)
        ):
            self.move_on("Start from now", dialog.result_edit)

    def move_on(self, text: str, edit: Edit) -> None:
        """Apply an edit that starts from now, and replan the rest."""
        with refusals_told(self.window, "Nothing was changed"):
            self.incident.discard()
            self.document.edit(text, edit)
            self.workspace.playback.seek(0)
            if len(self.document.plan.jobs) > len(self.document.plan.started):
                with refusals_told(self.window, "The rest was not replanned"):
                    self.workspace.optimiser.start()

    def show_history(self) -> None:
        from gui.dialogs.history import HistoryDialog

        if dialog := accepted(HistoryDialog(self.document.plan, self.window)):
            self.document.edit("Reopen jobs", dialog.result_edit)

    def _settle_shortfall(self, text: str, settle: Callable[[Plan, str], Plan]) -> None:
        order = shortfalls(self.document.plan)[0].order
        self.document.edit(text.format(order=order), lambda plan: settle(plan, order))

    def break_now(self) -> None:
        plan, clocks = self.document.plan, self.workspace.playback.clocks
        present = plan, clocks, machine_at_work(plan, clocks, self.document.machine)
        self.break_at(default_breakdown_time(*present), present[2])
        if self.incident.facts and known_breakdown_time(*present) is None:
            self.told.emit("This time is only an example. Type the real one under Stopped at.")

    def break_at(self, at: float, machine: int | None = None) -> None:
        """At a time on the clock. Unless one is named, it is the selected machine."""
        machine = self.document.machine if machine is None else machine
        self.workspace.playback.pause()
        with refusals_told(self.window, "No breakdown"):
            self.incident.begin(Facts(at, machine=machine))
            self.document.select_machine(machine)
            self.workspace.playback.seek(at)

    def break_at_random(self) -> None:
        at, chance = random_breakdown_time(self.document.plan, self.rng, self.document.machine)
        self.break_at(at)
        self.told.emit(f"Drawn from the failure law. The chance of a failure during this plan is {percent(chance)}.")
