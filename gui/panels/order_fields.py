"""The fields in which a new order is described: like an earlier one, or step by step."""

from collections.abc import Collection

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCompleter, QFrame, QGridLayout, QScrollArea, QWidget

from gui.formats import Formats, date_entry, tip
from gui.panels.form import Entry
from gui.state.typed_order import MOST_STEPS, STEP_FIELDS, proposed_id, step_key
from gui.widgets import button, column, label, set_role
from solver.plan.document import Plan
from solver.plan.floor.new_orders import known_routings
from solver.plan.floor.promising import USUAL_MOVES

#: By key: the title, the share of the width, and a tooltip.
_FIELDS = {
    "duration": ("Takes ({symbol})", 4, "On a fresh machine at normal speed: 90, 1:30 or 1.5 h"),
    "machines": ("Can run on", 6, "Machines or work centres, with ; between"),
    "setup": ("Setup ({symbol})", 4, "Left empty, the machine's changeover holds"),
    "family": ("Family", 5, "After a job of the same family, the setup is shorter"),
    "like": ("Like order or part", 6, "The new order gets the routing of this one, open or finished"),
    "quantity": ("Quantity", 3, "Run times scale to it. Setups, waits and suppliers' times do not"),
    "customer": ("Customer", 5, "Whose order it is"),
    "due": ("Wanted by", 6, "The customer's date. Left empty, the promised date becomes the due date"),
    "id": ("Order", 5, "The order number"),
    "moves": ("May move", 3, "How many other jobs may be moved to make room"),
}
#: More steps than these scroll.
_STEPS_ON_SHOW = 3


class OrderFields(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.entries: dict[str, Entry] = {}
        self.titles = {key: label(role="hint", wrap=False) for key in _FIELDS}
        self._suggested: dict[str, list[str]] = {}
        self._plan: Plan | None = None
        self.steps = 0
        head, self._grid = QGridLayout(), QGridLayout()
        for grid, keys in ((head, [key for key in _FIELDS if key not in STEP_FIELDS]), (self._grid, STEP_FIELDS)):
            grid.setVerticalSpacing(1)
            grid.setContentsMargins(0, 0, 0, 0)
            for place, key in enumerate(keys):
                grid.addWidget(self.titles[key], 0, place)
                grid.setColumnStretch(place, _FIELDS[key][1])
                if grid is head:
                    grid.addWidget(self._entry(key, key), 1, place)
        self.add = button("Add step", self._add_step_by_hand)
        self._rows = QWidget()
        self.routing = QScrollArea(widgetResizable=True)
        self.routing.setFrameShape(QFrame.Shape.NoFrame)
        self.routing.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.routing.setWidget(self._rows)
        self._rows.setLayout(self._grid)
        self.setLayout(column(head, self.routing))
        self._add_step()

    @property
    def cells(self) -> dict[str, str]:
        return {key: entry.text() for key, entry in self.entries.items()}

    def title_of(self, key: str) -> str:
        field, _, step = key.partition(" ")
        named = self.steps > 1 and field in STEP_FIELDS
        return f"Step {step or 1}, " * named + self.titles[field].text()

    def clear(self) -> None:
        for entry in self.entries.values():
            with QSignalBlocker(entry):
                entry.clear()
        for step in range(1, self.steps):
            for field in STEP_FIELDS:
                self._suggested.pop(key := step_key(field, step), None)
                self._grid.removeWidget(entry := self.entries.pop(key))
                entry.deleteLater()
        self.steps = 1
        self._fit()

    def show_plan(self, plan: Plan, wrong: Collection[str]) -> None:
        symbol, like = Formats(plan).symbol, bool(self.entries["like"].text().strip())
        example = f"like {date_entry(plan.calendar.start[:10])}" if plan.calendar else symbol
        moves = USUAL_MOVES if plan.search.most_moves is None else plan.search.most_moves
        examples = {"due": example, "machines": "any", "id": proposed_id(plan), "moves": str(moves)}
        several = len(plan.machines) > 1 or self.steps > 1 or bool(self.entries["machines"].text())
        for field, title in self.titles.items():
            title.setText(_FIELDS[field][0].format(symbol=symbol))
        for key, entry in self.entries.items():
            entry.setAccessibleName(self.title_of(key))
            entry.setPlaceholderText(examples.get(key.partition(" ")[0], ""))
            set_role(entry, "error" if key in wrong else "")
        for widget in (self.titles["machines"], self.entries["machines"], self.add):
            widget.setVisible(several)
        self._grid.setColumnStretch(STEP_FIELDS.index("machines"), _FIELDS["machines"][1] * several)
        self.entries["quantity"].setEnabled(like)
        self.routing.setVisible(not like)
        self._fit()
        if plan is not self._plan:
            self._plan = plan
            self._suggest(plan)

    def _entry(self, field: str, key: str) -> Entry:
        self.entries[key] = entry = Entry()
        entry.setToolTip(tip(_FIELDS[field][2]))
        entry.textChanged.connect(self.edited)
        return entry

    def _add_step(self) -> None:
        last = self.entries[step_key("family", self.steps - 1) if self.steps else "moves"]
        for place, field in enumerate(STEP_FIELDS):
            self._grid.addWidget(entry := self._entry(field, step_key(field, self.steps)), self.steps + 1, place)
            QWidget.setTabOrder(last, last := entry)
        self.steps, self._plan = self.steps + 1, None
        self._fit()
        QWidget.setTabOrder(last, self.add)

    def _add_step_by_hand(self) -> None:
        self._add_step()
        self.edited.emit()
        entry = self.entries[step_key("duration", self.steps - 1)]
        entry.show()
        entry.setFocus()
        self._rows.adjustSize()
        self.routing.ensureWidgetVisible(entry, 0, 0)

    def _fit(self) -> None:
        self._grid.removeWidget(self.add)
        self._grid.addWidget(self.add, self.steps, len(STEP_FIELDS))
        self.add.setEnabled(self.steps < MOST_STEPS)
        line = max(self.entries["duration"].sizeHint().height(), self.add.sizeHint().height()) + 1
        self.routing.setFixedHeight(
            self.titles["duration"].sizeHint().height() + line * min(self.steps, _STEPS_ON_SHOW)
        )

    def _suggest(self, plan: Plan) -> None:
        orders = [order for order, _ in known_routings(plan)]
        texts = {
            "family": sorted({job.family for job in plan.jobs if job.family}),
            "machines": list(dict.fromkeys([*plan.problem.names, *(each.centre for each in plan.machines)])),
            "like": [*sorted({each.details.get("Part", "") for each in orders} - {""}), *(each.id for each in orders)],
            "customer": sorted({each.customer for each in orders} - {""}),
        }
        for key, entry in self.entries.items():
            if (own := texts.get(key.partition(" ")[0])) != self._suggested.get(key) and own is not None:
                self._suggested[key] = own
                entry.setCompleter(QCompleter(own, entry, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive))
