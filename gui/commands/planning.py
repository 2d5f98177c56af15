"""The scheduler's own hand: dialogs on the plan, moving and pinning jobs, breakdowns, and starting from now."""

import time
from collections.abc import Callable, Collection, Hashable

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.commands.prompts import accepted, refusals_told
from gui.dialogs.changeovers import ChangeoversDialog
from gui.dialogs.compare_schedules import CompareSchedulesDialog
from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.fill import FillDialog
from gui.dialogs.speed_up import SpeedUpDialog
from gui.dialogs.start_from_now import StartFromNowDialog
from gui.dialogs.working_hours import WorkingHoursDialog
from gui.state.formats import percent
from gui.state.wording import sentence
from gui.state.workspace import Workspace
from solver.model.data import InputError
from solver.plan.breakdowns import without_last_recorded
from solver.plan.document import Plan
from solver.plan.editing import with_job_moved, with_pin, with_typed
from solver.plan.random_breakdown import random_breakdown_time
from solver.plan.solving import with_front


class PlanningCommands(QObject):
    told = Signal(str)

    def __init__(
        self, window: QWidget, workspace: Workspace, actions: Actions, selected_jobs: Callable[[], list[str]]
    ) -> None:
        super().__init__(window)
        self.window, self.workspace = window, workspace
        self.document = document = workspace.document
        self.incident = incident = workspace.incident
        self.rng = np.random.default_rng()
        commands: dict[object, Callable[[], object]] = {
            actions.fill: lambda: self._edit(FillDialog(document.plan, selected_jobs(), window)),
            actions.working_hours: lambda: self._edit(WorkingHoursDialog(document.plan, window)),
            actions.planned_stop: lambda: self._edit(WorkingHoursDialog(document.plan, window, add_stop=True)),
            actions.changeovers: lambda: self._edit(ChangeoversDialog(document.plan, window)),
            actions.move_earlier: lambda: self._step(-1),
            actions.move_later: lambda: self._step(1),
            actions.speed_up: self.speed_up,
            actions.pin: self.toggle_pin,
            actions.start_from_now: lambda: self.start_from_now(document.plan),
            actions.compare: lambda: accepted(CompareSchedulesDialog(document.plan, incident.options.values(), window)),
            actions.compare_algorithms: self.compare_algorithms,
            actions.breakdown: lambda: self.break_at(self._breakdown_time()),
            actions.break_at_random: self.break_at_random,
            actions.record_breakdown: incident.record,
            actions.discard_breakdown: incident.discard,
            actions.correct_breakdown: incident.correct,
            actions.remove_breakdown: lambda: document.edit("Take the breakdown back", without_last_recorded),
        }
        for action, command in commands.items():
            action.triggered.connect(lambda _=False, command=command: self._run(command))  # type: ignore[attr-defined]

    def _run(self, command: Callable[[], object]) -> None:
        with refusals_told(self.window, "Nothing was changed"):
            command()

    def _edit(self, dialog: EditDialog) -> None:
        if accepted(dialog):
            plan, front = dialog.result_plan, self.document.plan.front
            if front and front is not plan.front:  # a search has ended behind the dialog
                plan = with_front(plan, front)
            self.document.apply(plan, dialog.windowTitle())

    def move_job(self, job: str, place: int, gesture: Hashable | None = None) -> None:
        """A refusal goes to the status bar, since a drag may meet many."""
        plan = self.document.plan
        try:
            if self.incident.facts:
                raise InputError("record or discard the breakdown before moving jobs")
            if plan.timetable.ids.index(job) != place:
                self.document.apply(with_job_moved(plan, job, place), f"Move job {job}", gesture)
        except InputError as error:
            self.told.emit(sentence(error.cause))

    def _step(self, step: int) -> None:
        plan, job = self.document.plan, self.document.selection
        pinned = {each.position - 1 for each in plan.jobs if each.position}
        place = plan.timetable.ids.index(job) + step
        while place in pinned:
            place += step
        if 0 <= place < len(plan.jobs):
            self.move_job(job, place)

    def speed_up(self) -> None:
        before = self.document.plan
        dialog = SpeedUpDialog(before, self.document.selection, self.window)
        dialog.previewed.connect(self.document.preview)
        taken = accepted(dialog)
        self.document.preview(before)
        if taken:
            self.document.apply(dialog.result_plan, f"Speed job {dialog.job.id} up")

    def toggle_pin(self) -> None:
        plan, job = self.document.plan, self.document.selection
        place = None if plan.jobs[plan.index_of[job]].position else plan.timetable.ids.index(job) + 1
        pinned = with_typed(with_pin(plan, job, place), {job: ["position"]})
        self.document.apply(pinned, f"{'Pin' if place else 'Free'} job {job}")

    def compare_algorithms(self) -> None:
        from gui.dialogs.compare_algorithms import CompareAlgorithmsDialog

        accepted(CompareAlgorithmsDialog(self.document.plan, self.window))

    def start_from_now(self, plan: Plan, finished: Collection[str] | None = None) -> None:
        """`plan` may hold an import that is not yet applied; the two are then one undo step."""
        playback, now = self.workspace.playback, self._time_on_the_wall(plan)
        if playback.time > plan.now or now is None or now < plan.now:
            now = max(playback.time, plan.now)
        if finished and now <= plan.now:
            timetable = plan.timetable
            now += float(
                (timetable.end - timetable.start)[np.isin(timetable.ids, list(finished)) & (timetable.end > now)].sum()
            )
        if dialog := accepted(StartFromNowDialog(plan, now, finished, self.window)):
            self.incident.discard()
            self.document.apply(
                dialog.result_plan, "Start from now" if finished is None else "Import and start from now"
            )
            playback.seek(0)
            if len(dialog.result_plan.jobs) > len(dialog.result_plan.started):
                self.workspace.optimiser.start()
        elif finished is not None:
            self.document.apply(plan, "Import jobs")
            self.told.emit("The jobs are imported. The orders missing from the file are still in the plan.")

    def break_at(self, at: float) -> None:
        self.workspace.playback.pause()
        with refusals_told(self.window, "No breakdown"):
            self.incident.begin(at)
            self.workspace.playback.seek(at)

    def break_at_random(self) -> None:
        at, chance = random_breakdown_time(self.document.plan, self.rng)
        self.break_at(at)
        self.told.emit(f"Drawn from the failure law. The chance of a failure during this plan is {percent(chance)}.")

    def _breakdown_time(self) -> float:
        """The Gantt's clock. If that has not been moved, the real time, or else somewhere worth seeing."""
        plan, playback = self.document.plan, self.workspace.playback
        finish, wall = plan.timetable.finish, self._time_on_the_wall(plan)
        if playback.playing or plan.now < playback.time < finish:
            return playback.time
        if wall is not None and plan.now < wall < finish:
            return wall
        ahead = plan.timetable.row_at(plan.now)
        row = min(ahead + min(8, (len(plan.jobs) - ahead) // 3), len(plan.jobs) - 1)
        return max(plan.now, float(plan.timetable.start[row] + plan.timetable.end[row]) / 2)

    def _time_on_the_wall(self, plan: Plan) -> float | None:
        return float(plan.clock.working_time(time.time() // 60 * 60)) if plan.clock else None
