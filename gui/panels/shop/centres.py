"""The shop as one table, with the buttons that add to it and take from it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.actions import Actions
from gui.centre_table import CentreLine, CentreRow, CentreTable, Setting
from gui.formats import Formats, counted, tip
from gui.state.document import Document
from gui.state.edits import Edit, worked_out
from gui.widgets import ask, button, column, label, row
from gui.wording.hours import AS_THE_SHOP, pattern, week
from gui.wording.machines import particulars
from solver.model.calendar import SHIFT_PRESETS, Shifts
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits import shop
from solver.plan.edits.machines import with_machine_added, with_machine_renamed

_OTHER, _MIXED = "Other hours…", "They differ"


class CentresPanel(QWidget):
    edit_wanted = Signal(str, object)  # the text of an undo step, and its Edit
    refused = Signal(object)  # an InputError

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document, self._actions = document, actions
        self.table, self.summary = CentreTable(("Work", "Particulars")), label(role="hint", wrap=False)
        self.table.said.connect(self._take)
        actions.about_to_use_plan.connect(self.table.commit_typing)
        self.table.currentItemChanged.connect(self._select)
        self.add = button("Add a machine", lambda: self._grow("Add a machine", with_machine_added))
        self.add_supplier = button("Add a supplier", lambda: self._grow("Add a supplier", shop.with_supplier_added))
        self.remove = button("Remove", self._remove)
        self.share = button("Share work…", actions.share_work.trigger)
        self.share.setToolTip(tip("Say which machines of different work centres can do each other's work"))
        title = label("Work centres", "headline", wrap=False)
        heading = row(title, self.summary, self.add, self.add_supplier, self.share, self.remove)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        heading.setStretch(1, 1)
        self.setLayout(column(heading, self.table))

    def refresh(self) -> None:
        plan, on = self.document.plan, self.document.machine
        self.table.show_lines([_centre_line(plan, name, own) for name, own in shop.centres_of(plan).items()])
        current = self.table.currentItem()
        if not (isinstance(current, CentreRow) and current.line.indices[0] == on):
            with QSignalBlocker(self.table):
                self.table.setCurrentItem([each for each in self.table.all_rows if on in each.line.indices][-1])
        outside = sum(machine.unlimited for machine in plan.machines)
        counts = {"machine": len(plan.machines) - outside, "supplier": outside}
        self.summary.setText(", ".join(counted(count, noun) for noun, count in counts.items() if count))
        for each in (self.share, self.remove):
            each.setVisible(len(plan.machines) > 1)

    def _select(self, current: CentreRow | None) -> None:
        if current:
            self._actions.about_to_use_plan.emit()
            self.document.select_machine(current.line.indices[0])

    def _take(self, line: CentreLine, setting: Setting, value: Any) -> None:
        self._actions.about_to_use_plan.emit()
        own = line.indices
        self.document.select_machine(own[0])
        if setting == "shifts" and value not in (AS_THE_SHOP, *SHIFT_PRESETS):
            self._other_hours(own, wanted=value == _OTHER)
            return
        renamed = shop.with_centre_renamed if line.machines else _with_renamed
        text, edit = {
            "name": (f"Rename {line.name}", lambda plan: renamed(plan, own, value)),
            "count": (f"Change the machines of {line.name}", lambda plan: shop.with_machine_count(plan, own, value)),
            "shifts": (
                f"Change the shifts of {line.name}",
                lambda plan: shop.with_shifts(plan, own, SHIFT_PRESETS.get(value)),
            ),
            "outside": (f"Change where {line.name} is", lambda plan: shop.with_outside(plan, own, value)),
            "setters": (f"Change the setters of {line.name}", lambda plan: shop.with_setters(plan, own, value)),
        }[setting]
        self.edit_wanted.emit(text, edit)

    def _other_hours(self, machines: Sequence[int], wanted: bool) -> None:
        """The shifts that the dialog gives a centre's first machine go to all of them, in the same undo step."""
        before = self.document.kept
        if wanted:
            self._actions.machine_hours.trigger()
        after = self.document.kept
        if len(machines) > 1 and after is not before:
            self.document.undo()
            shifts = after.machines[machines[0]].shifts
            self.edit_wanted.emit("Change the shifts", lambda _: shop.with_shifts(after, machines, shifts))
        self.refresh()

    def _grow(self, text: str, edit: Edit) -> None:
        self._actions.about_to_use_plan.emit()
        count = len(self.document.plan.machines)
        self.edit_wanted.emit(text, edit)
        if len(self.document.plan.machines) > count:
            self.document.select_machine(count)
            self.table.setFocus()
            self.table.edit(self.table.currentIndex().siblingAtColumn(0))

    def _remove(self) -> None:
        self._actions.about_to_use_plan.emit()
        self.refresh()
        plan, current = self.document.plan, self.table.currentItem()
        assert isinstance(current, CentreRow)
        name, removal = current.line.name, partial(shop.without_centre, machines=current.line.indices)
        try:
            smaller = removal(plan)  # a refusal comes before any question
        except InputError as error:
            self.refused.emit(error)
            return
        stranded = [job for job in plan.ids if job not in smaller.index_of]
        question = (
            f"Only {name} can run {counted(len(stranded), 'operation')}, such as {next(iter(stranded), '')}. "
            "To keep that work, cancel and give it another machine with Share work."
        )
        if not stranded or ask(self, f"Remove {name:.60}", question, "Remove the operations too"):
            self.edit_wanted.emit(f"Remove {name}", worked_out(removal, plan, smaller))


def _with_renamed(plan: Plan, machines: Sequence[int], name: str) -> Plan:
    return with_machine_renamed(plan, machines[0], name)


def _shifts_title(shifts: Shifts | None) -> str:
    if not shifts:
        return AS_THE_SHOP
    return pattern(shifts) if shifts in SHIFT_PRESETS.values() else week(shifts)


def _centre_line(plan: Plan, name: str, indices: Sequence[int]) -> CentreLine:
    parts = [_line(plan, plan.problem.names[index], [index]) for index in indices]
    is_group = len(parts) > 1 or parts[0].name != name
    return _line(plan, name or "The machine", indices)._replace(machines=len(indices), parts=parts * is_group)


def _line(plan: Plan, name: str, indices: Sequence[int]) -> CentreLine:
    machines, formats = [plan.machines[index] for index in indices], Formats(plan)
    patterns = {_shifts_title(each.shifts) for each in machines}
    shifts = patterns.pop() if len({each.shifts for each in machines}) == 1 else _MIXED
    crews, outside = {each.crew for each in machines}, all(each.unlimited for each in machines)
    work = sum(float(plan.lanes[index].length[plan.lanes[index].end > plan.now].sum()) for index in indices)
    notes = {particulars(each, formats) for each in machines}
    return CentreLine(
        name,
        list(dict.fromkeys([AS_THE_SHOP, *SHIFT_PRESETS, shifts, _OTHER])),
        shifts,
        outside,
        None if None in crews and len(crews) > 1 else None not in crews,
        (formats.hours(work) * bool(work), notes.pop() if len(notes) == 1 else ""),
        crew=(next(iter(crews)) or "") if len(crews) == 1 < len(plan.crews) else "",
        indices=indices,
    )
