"""The table of a shop's work centres, as the Shop page and an import both show it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QLineEdit,
    QSizePolicy,
    QSpinBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from gui.formats import in_reading_order, tip
from gui.theme import colours
from gui.widgets import Chooser, row
from solver.model.problem import MAX_MACHINES

Setting = Literal["name", "count", "shifts", "outside", "setters"]

#: By title, the width of each column that the user fills in, and what it means.
_COLUMNS = {
    "Work centre": (150, "A job that is listed for a work centre can run on each of its machines."),
    "Machines": (72, "How many jobs it can run at once."),
    "Shifts": (180, "The shop's holidays hold for every work centre, whatever its shifts."),
    "Outside": (62, "A supplier, or anything else that takes any number of jobs at once."),
    "Needs a setter": (106, "Its setups wait until a setter is free."),
}
_FACT_WIDTH, _ROW_HEIGHT = 58, 28


class CentreLine(NamedTuple):
    """A work centre, or one of its machines."""

    name: str
    #: The titles to choose among, and the chosen one.
    patterns: Sequence[str]
    shifts: str
    outside: bool
    #: None where only some of its machines need one.
    setters: bool | None
    #: For the columns that cannot be changed. With `alarm`, the last is stressed.
    facts: Sequence[str]
    alarm: bool = False
    #: How many machines it has, and the fewest that it may be given. A machine has no count.
    machines: int | None = None
    fewest: int = 1
    crew: str = ""
    fixed: Sequence[Setting] = ()
    parts: Sequence["CentreLine"] = ()
    #: Its owner's, to tell it by.
    indices: Sequence[int] = ()


class _Count(QSpinBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the table must not change what passes under the pointer


class CentreRow(QTreeWidgetItem):
    """It stays while the lines that it shows change, so that an editor is never deleted under the user's hand."""

    line: CentreLine

    def __init__(self, table: "CentreTable", parent: QTreeWidgetItem) -> None:
        super().__init__(parent)
        self.count = _Count()
        self.shifts, self.outside, self.setters = Chooser(), QCheckBox(), QCheckBox()
        self.shifts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.count.setKeyboardTracking(False)
        self.count.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.editors: tuple[QWidget, ...] = (self.count, self.shifts, self.outside, self.setters)
        for place, editor in enumerate(self.editors, 1):
            (cell := QWidget()).setLayout(layout := row(editor))
            layout.setContentsMargins(4, 0, 8, 0)
            table.setItemWidget(self, place, cell)
        self.setSizeHint(0, QSize(0, _ROW_HEIGHT))
        self.count.valueChanged.connect(lambda count: table.say(self, "count", count))
        self.shifts.textActivated.connect(lambda title: table.say(self, "shifts", title))
        self.outside.clicked.connect(lambda: table.say(self, "outside", self.outside.isChecked()))
        self.setters.clicked.connect(lambda: table.say(self, "setters", self.setters.isChecked()))

    def show_line(self, line: CentreLine) -> None:
        self.line, is_centre, font = line, line.machines is not None, self.font(0)
        font.setBold(is_centre)
        self.setFont(0, font)
        self.setText(0, line.name)
        self.setToolTip(0, tip(line.name))
        flags, editable = self.flags(), Qt.ItemFlag.ItemIsEditable
        self.setFlags(flags & ~editable if "name" in line.fixed else flags | editable)
        with QSignalBlocker(self.count):
            self.count.setRange(line.fewest, MAX_MACHINES)
            self.count.setValue(line.machines or 1)
        if list(line.patterns) != [self.shifts.itemText(index) for index in range(self.shifts.count())]:
            self.shifts.clear()
            self.shifts.addItems(line.patterns)
        self.shifts.setCurrentText(line.shifts)
        self.outside.setChecked(line.outside)
        states = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked, None: Qt.CheckState.PartiallyChecked}
        self.setters.setCheckState(states[line.setters])
        self.setters.setText(f"{line.crew:.12}".replace("&", "&&"))
        self.setters.setEnabled("setters" not in line.fixed)
        shown = (is_centre and not line.outside, True, is_centre, not line.outside)
        for editor, title, is_shown in zip(self.editors, list(_COLUMNS)[1:], shown, strict=True):
            editor.setVisible(is_shown)
            editor.setAccessibleName(f"{title}: {line.name:.60}")
        for place, fact in enumerate(line.facts, len(_COLUMNS)):
            is_alarm = line.alarm and place + 1 == len(_COLUMNS) + len(line.facts)
            self.setText(place, in_reading_order(fact))
            self.setToolTip(place, tip(fact))
            self.setForeground(place, QBrush(QColor(colours().bad if is_alarm else colours().muted)))


class _NamesOnly(QStyledItemDelegate):
    def createEditor(
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        return super().createEditor(parent, option, index) if index.column() == 0 else None  # type: ignore[return-value]


class CentreTable(QTreeWidget):
    #: The line, the setting, and what the user has made it. The table changes only when it is shown new lines.
    said = Signal(object, str, object)

    def __init__(self, facts: Sequence[str]) -> None:
        """`facts` are the titles of the columns that cannot be changed."""
        super().__init__()
        self.setUniformRowHeights(True)
        self.setAlternatingRowColors(True)
        self.setExpandsOnDoubleClick(False)  # a double click renames
        self.setAccessibleName("Work centres")
        self.setHeaderLabels([*_COLUMNS, *facts])
        self.setItemDelegate(_NamesOnly(self))
        self.setStyleSheet(
            "QTreeView { border: 1px solid palette(midlight); selection-color: palette(text);"
            " selection-background-color: rgba(86, 180, 233, 70) }"
        )
        header = self.header()
        header.setSectionsMovable(False)
        header.setDefaultSectionSize(_FACT_WIDTH)
        for place, (width, meaning) in enumerate(_COLUMNS.values()):
            header.resizeSection(place, width)
            header.setSectionResizeMode(place, QHeaderView.ResizeMode.Fixed if place else header.ResizeMode.Interactive)
            self.headerItem().setToolTip(place, tip(meaning))
        self.itemChanged.connect(self._renamed)
        self.all_rows: list[CentreRow] = []
        self._saying = False

    @property
    def rows(self) -> dict[str, CentreRow]:
        """By name. A centre goes before a machine that is called the same."""
        return {each.line.name: each for each in reversed(self.all_rows)}

    def show_lines(self, lines: Sequence[CentreLine]) -> None:
        self.all_rows = []
        with QSignalBlocker(self):
            self._fill(self.invisibleRootItem(), lines)
        self.setRootIsDecorated(any(line.parts for line in lines))

    def _fill(self, parent: QTreeWidgetItem, lines: Sequence[CentreLine]) -> None:
        while parent.childCount() > len(lines):
            parent.takeChild(parent.childCount() - 1)
        for index, line in enumerate(lines):
            each = parent.child(index) if index < parent.childCount() else CentreRow(self, parent)
            assert isinstance(each, CentreRow)
            is_new_group = not each.childCount()
            each.show_line(line)
            self.all_rows.append(each)
            self._fill(each, line.parts)
            if is_new_group and line.parts:
                each.setExpanded(True)

    def commit_typing(self) -> None:
        """Take a name or a number that is half typed, unless that is what is being taken already."""
        editor = None if self._saying else self.focusWidget()
        if isinstance(editor, QSpinBox):
            editor.interpretText()
        elif isinstance(editor, QLineEdit) and editor.isModified():
            self.commitData(editor)

    def say(self, about: CentreRow, setting: Setting, value: object) -> None:
        self._saying = True
        try:
            self.said.emit(about.line, setting, value)
        finally:
            self._saying = False

    def _renamed(self, item: QTreeWidgetItem, place: int) -> None:
        if isinstance(item, CentreRow) and place == 0 and item.text(0) != item.line.name:
            self.say(item, "name", item.text(0))
