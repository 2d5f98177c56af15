"""Changing the schedule by hand: places, machines, pins, speed-ups, buffers and services."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.actions import Actions
from gui.commands.prompts import accepted, connect_commands
from gui.dialogs.buffer import BufferDialog
from gui.dialogs.speed_up import SpeedUpDialog
from gui.dialogs.time_pin import TimePinDialog
from gui.formats import Formats
from gui.state.dragging import Drop, Resize
from gui.state.edits import Edit, unchanged
from gui.state.workspace import Workspace
from gui.tables.dispatch import Part
from gui.wording.figures import sentence, steps_carried
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits import arranging
from solver.plan.edits.carrying import carried_along
from solver.plan.edits.editing import with_typed
from solver.plan.edits.timed_pins import delay_of_pin
from solver.plan.servicing import service_to_drop


class _Dragging(NamedTuple):
    """Each step of a drag starts from the plan at the press, so that what it passes over stays as it was."""

    gesture: Hashable
    wish: Drop | Resize
    before: Plan
    after: Plan


class HandCommands(QObject):
    told = Signal(str)
    field_wanted = Signal(str)  # the key of one on the Shop page, for the selected machine

    def __init__(self, window: QWidget, workspace: Workspace, actions: Actions) -> None:
        super().__init__(window)
        self.window, self.document = window, workspace.document
        self.selection, self.incident = workspace.selection, workspace.incident
        self._dragging: _Dragging | None = None
        self._remark: tuple[Plan, str] | None = None
        commands: dict[QAction, Callable[[], object]] = {
            actions.move_earlier: lambda: self.step(-1),
            actions.move_later: lambda: self.step(1),
            actions.move_above: lambda: self.step_across(-1),
            actions.move_below: lambda: self.step_across(1),
            actions.speed_up: self.speed_up,
            actions.pin: self.toggle_pin,
            actions.pin_to_time: self.pin_to_time,
            actions.buffer: self.set_buffer,
            actions.remove_buffer: lambda: self._remove(self.selection.job, "buffer"),
            actions.service: self.toggle_service,
            actions.drop_service: lambda: self._remove(service_to_drop(self.document.plan) or "", "service"),
        }
        connect_commands(window, commands)
        for action in (actions.pin, actions.service):  # one that was refused has still ticked itself
            action.triggered.connect(lambda: self.selection.changed.emit())

    def drag(self, wish: Drop | Resize, gesture: Hashable) -> None:
        last, before = self._dragging, self.document.kept
        if last and last.gesture is gesture and last.after is before:
            if last.wish == wish:
                return
            before = last.before
        if wish.job not in before.index_of:
            return
        if isinstance(wish, Resize):
            text = f"Resize the buffer before {wish.job}"
            self._change(text, lambda _: arranging.with_buffer(before, wish.job, wish.length), gesture)
        elif wish.machine < len(before.machines):
            self._drop(wish, before, gesture)
        self._dragging = _Dragging(gesture, wish, before, self.document.kept)

    @property
    def remark(self) -> str:
        """What the last move took along, for as long as the plan is as that left it."""
        return self._remark[1] if self._remark and self._remark[0] is self.document.kept else ""

    def _drop(self, drop: Drop, before: Plan, gesture: Hashable | None) -> None:
        job, part, machine, place = drop
        lane = before.lanes[machine]
        to = lane.ids[place] if 0 <= place < len(lane) else None
        stays = to == job or (lane.unlimited and job in lane.ids)

        def edit(_: Plan) -> Plan:
            if stays:
                return before
            if part == "job":
                return arranging.with_job_moved(before, job, place, machine)
            moved = arranging.with_buffer_moved if part == "buffer" else arranging.with_service_moved
            return moved(before, job, to) if to else before

        if self._move(job, before, edit, gesture) if part == "job" else self._change(f"Move a {part}", edit, gesture):
            self.selection.select(job if part == "job" else to or job, part)
        if stays and to != job:
            self.told.emit(f"{lane.name} takes any number of jobs at once, so each starts as soon as it is ready.")

    def _move(self, job: str, before: Plan, edit: Edit, gesture: Hashable | None = None) -> bool:
        """A move of a job, which says what other steps it takes along."""
        if not self._change(f"Move job {job}", edit, gesture):
            return False
        after = self.document.kept
        carried = (
            carried_along(before.timetable, after.timetable, after.index_of[job]) if after.ids == before.ids else []
        )
        self._remark = after, steps_carried(job, [after.ids[each] for each in carried])
        self.told.emit(self.remark)
        return True

    def step(self, step: int) -> None:
        plan, job, part = self.document.plan, self.selection.job, self.selection.part
        lane = plan.timetable.lane_of(job)
        if part == "job":
            self._move(job, plan, lambda plan: arranging.with_job_stepped(plan, job, step))
        else:
            self._drop(Drop(job, part, lane.machine, lane.ids.index(job) + step), plan, None)

    def step_across(self, step: int) -> None:
        job = self.selection.job
        self._move(job, self.document.kept, lambda plan: arranging.with_job_stepped_across(plan, job, step))
        self.selection.select(job)

    def _change(self, text: str, edit: Edit, gesture: Hashable | None = None) -> bool:
        """A refusal goes to the status bar, since a drag may meet many."""
        try:
            if self.incident.facts:
                raise InputError("record or discard the breakdown before moving jobs")
            self.document.edit(text, edit, gesture)
        except InputError as error:
            self.told.emit(sentence(error.cause))
            return False
        return True

    def speed_up(self) -> None:
        job = self.selection.job
        self._with_preview(SpeedUpDialog(self.document.plan, job, self.window), f"Speed job {job} up")

    def set_buffer(self) -> None:
        job = self.selection.job
        self._with_preview(BufferDialog(self.document.plan, job, self.window), f"Set the buffer before {job}")

    def _with_preview(self, dialog: SpeedUpDialog | BufferDialog, text: str) -> None:
        dialog.previewed.connect(self.document.preview)
        accepted(dialog)
        self.document.preview(unchanged)
        self.document.edit(text, dialog.result_edit)

    def toggle_pin(self) -> None:
        plan, job = self.document.plan, self.selection.job
        place = None if plan.jobs[plan.index_of[job]].position else plan.timetable.lane_of(job).ids.index(job) + 1
        pinned = with_typed(arranging.with_pin(plan, job, place), {job: ["position"]})
        self.document.apply(pinned, f"{'Pin' if place else 'Free'} job {job}")

    def pin_to_time(self) -> None:
        job = self.selection.job
        if dialog := accepted(TimePinDialog(self.document.plan, job, self.window)):
            self.document.edit(f"{'Pin' if dialog.pinned.isChecked() else 'Free'} job {job}", dialog.result_edit)
            if delay := delay_of_pin(self.document.plan, job):
                later = Formats(self.document.plan).elapsed(delay)
                self.told.emit(f"Job {job} cannot start then, and starts {later} later. Optimise to bring it nearer.")

    def toggle_service(self) -> None:
        job, plan = self.selection.job, self.document.plan
        lane = plan.timetable.lane_of(job)
        if self.selection.length_of("service"):
            self._remove(job, "service")
        elif not (lane.unlimited or plan.machines[lane.machine].service):
            self.document.select_machine(lane.machine)
            self.selection.changed.emit()  # the action is not to stay ticked
            self.field_wanted.emit("service")
            self.told.emit("Say how long a service takes, and then press Service again.")
        else:
            self.document.edit(f"Add a service before {job}", lambda plan: arranging.with_service(plan, job, True))

    def _remove(self, job: str, part: Part) -> None:
        without = arranging.with_buffer if part == "buffer" else arranging.with_service
        self.document.edit(f"Remove the {part} before {job}", lambda plan: without(plan, job, False))
