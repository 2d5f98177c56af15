"""The question that holds an import up, with its answers beside it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from gui.dialogs.tables.choices import plain_label
from gui.theme import colours

Answer = tuple[str, Callable[[], object]]


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.label = plain_label(colour=colours().ink)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons = [QPushButton(autoDefault=False) for _ in range(5)]
        self._answers: Sequence[Answer] = ()
        row = QHBoxLayout()
        for index, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, index=index: self._answers[index][1]())
            row.addWidget(button)
        row.addStretch()
        layout = QVBoxLayout(self)
        layout.addWidget(self.label)
        layout.addLayout(row)
        self.hide()

    def say(self, text: str, answers: Sequence[Answer] = ()) -> None:
        """What can be answered here is a question; anything else is an error."""
        self._show(text, answers, colours().note_ground if answers else colours().bad_ground)

    def warn(self, text: str) -> None:
        self._show(text, (), colours().note_ground)

    def _show(self, text: str, answers: Sequence[Answer], ground: str) -> None:
        self.setStyleSheet(f"#banner {{ background: {ground}; border-radius: 4px }}")
        self.label.setText(text if len(text) < 600 else text[:600] + "…")
        self._answers = answers
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(answers))
            button.setText(answers[index][0].replace("&", "&&") if index < len(answers) else "")
        self.show()
