"""Telling the plan what has really happened, without an export."""

from PySide6.QtWidgets import QWidget

from gui.dialogs.edit_dialog import EditDialog
from gui.dialogs.floor_form import FloorForm
from gui.state.edits import Edit
from solver.plan.document import Plan
from solver.plan.floor.advancing import started_from_now


class StartFromNowDialog(EditDialog):
    def __init__(self, plan: Plan, now: float, parent: QWidget | None = None) -> None:
        super().__init__("Start from now", plan, parent, "Replan the rest")
        self.floor = FloorForm(plan, now)
        self.floor.changed.connect(self.fault.hide)
        self.arrange(self.floor)
        self.resize(660, min(640, 500 + 30 * len(plan.machines)))

    def edit(self) -> Edit:
        reports = self.floor.reports()
        return lambda plan: started_from_now(plan, reports)
