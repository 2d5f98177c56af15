"""The Shop page: the table of work centres over hours and holidays, beside the selected machine and the costs."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from gui.actions import Actions
from gui.panels.form import FieldRow
from gui.panels.shop.centres import CentresPanel
from gui.panels.shop.costs import CostsForm
from gui.panels.shop.holidays import HolidaysCard
from gui.panels.shop.hours import HoursCard
from gui.panels.shop.machine import MachineForm
from gui.state.document import Document
from gui.state.edits import Edit
from gui.widgets import column, label, row, say
from gui.wording.figures import sentence
from solver.model.data import InputError

_FORM_WIDTHS = 380, 560


class ShopPage(QWidget):
    """It follows the plan only while it is on show."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document, self._actions = document, actions
        self.centres, self.fault = CentresPanel(document, actions), label(role="bubble")
        self.hours, self.holidays = HoursCard(document, actions), HolidaysCard(document)
        self.machine, self.costs = MachineForm(document, actions), CostsForm(document)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.machine, "Machine")
        self.tabs.addTab(self.costs, "Costs and risk")
        self.tabs.setMinimumWidth(_FORM_WIDTHS[0])
        self.tabs.setMaximumWidth(_FORM_WIDTHS[1])
        below = row(self.hours, self.holidays)
        below.setStretch(0, 1)
        left = column(self.centres, self.fault, below)
        left.setStretch(0, 1)
        self.setLayout(layout := row(left, self.tabs, margin=10))
        layout.setSpacing(12)
        layout.setStretch(0, 66)
        layout.setStretch(1, 34)
        for part in (self.centres, self.hours, self.holidays, self.machine, self.costs):
            part.edit_wanted.connect(self._edit)
        self.centres.refused.connect(self._refuse)
        document.changed.connect(self.refresh)
        document.machine_selected.connect(self.refresh)
        self.machine.follow()
        self.costs.follow()

    @property
    def rows(self) -> dict[str, FieldRow]:
        return self.machine.rows | self.costs.rows

    def show_field(self, key: str) -> None:
        """Bring a field into view, however it is folded away, and give it the focus."""
        self.tabs.setCurrentWidget(form := self.machine if key in self.machine.rows else self.costs)
        form.show_field(key)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        say(self.fault, "")
        for part in (self.centres, self.hours, self.holidays):
            part.refresh()
        name = self.document.plan.problem.names[self.document.machine]
        self.tabs.setTabText(0, f"{name:.30}".replace("&", "&&") or "The machine")

    def restyle(self) -> None:
        self.refresh()
        self.machine.follow()

    def showEvent(self, event: QEvent) -> None:
        self.refresh()

    def _edit(self, text: str, edit: Edit) -> None:
        self._actions.about_to_use_plan.emit()
        try:
            self.document.edit(text, edit)
        except InputError as error:
            self._refuse(error)
        else:
            self.refresh()  # an edit that changes nothing has still moved a control

    def _refuse(self, error: InputError) -> None:
        """The controls go back to what the plan has."""
        self.refresh()
        self.machine.follow()
        self.costs.follow()
        match error.place:
            case ("machines", int(index), *_) if name := "".join(self.document.plan.problem.names[index : index + 1]):
                say(self.fault, sentence(f"at {name:.60}, {error.cause}"))
            case _:
                say(self.fault, sentence(error.cause))
