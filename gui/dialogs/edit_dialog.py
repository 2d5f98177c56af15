"""The frame of a dialog that edits a plan, and stays open with a message while the edit is refused."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from gui.formats import Formats
from gui.state.edits import Edit, unchanged, worked_out
from gui.widgets import Part, column, label, say
from gui.wording.figures import sentence
from solver.model.data import InputError
from solver.plan.document import Plan


class EditDialog(QDialog):
    """Once accepted, `result_edit` is to be applied to the plan as it then is."""

    def __init__(self, title: str, plan: Plan, parent: QWidget | None, accept: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.plan = plan
        self.result_edit: Edit = unchanged
        self.formats = Formats(plan)
        self.fault = label(role="bubble")
        # With its parent at once, or the dialog takes the first button for its default: on GNOME and macOS, Cancel.
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def arrange(self, *parts: Part) -> None:
        self.setLayout(column(*parts, self.fault, self.buttons, margin=12))
        self.fault.hide()

    def edit(self) -> Edit:
        """What the dialog now says. Raises InputError."""
        raise NotImplementedError

    def explain(self, error: InputError) -> str:
        return sentence(str(error))

    def accept(self) -> None:
        try:
            edit = self.edit()
            self.result_edit = worked_out(edit, self.plan, edit(self.plan))
        except InputError as error:
            say(self.fault, self.explain(error))
        else:
            super().accept()
