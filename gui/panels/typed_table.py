"""What the tables that are typed into have in common."""

from typing import TypeAlias

from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QStyledItemDelegate, QTableView, QWidget

from gui.item_views import Index

Hint: TypeAlias = QAbstractItemDelegate.EndEditHint


class TypingDelegate(QStyledItemDelegate):
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Qt calls this at every change of the plan, such as the end of a search. What is half typed stays."""
        if not (isinstance(editor, QLineEdit) and editor.isModified()):
            super().setEditorData(editor, index)


class TypedTable(QTableView):
    #: Whether the last cell was refused, in which case Enter and Tab stay on it.
    refused = False

    def end_typing(self, commit: bool) -> None:
        """Close the cell that is being edited, if any is."""
        if editor := self.indexWidget(self.currentIndex()):
            if commit:
                self.commitData(editor)
            self.closeEditor(editor, Hint.NoHint)

    def commitData(self, editor: QWidget) -> None:
        self.refused = False
        super().commitData(editor)
