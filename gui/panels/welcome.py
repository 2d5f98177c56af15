"""What the window shows until there is a plan."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCommandLinkButton, QFrame, QLabel, QWidget

from gui.actions import Actions
from gui.folders import RESOURCES
from gui.theme import colours, icon
from gui.widgets import column, label, row

#: The file under resources/examples, its title, and what it shows.
EXAMPLES = (
    ("machine-shop.matchup", "A machine shop", "48 orders on their way through 12 machines and two suppliers."),
    ("small-shop.matchup", "One mill", "A week with due dates, changeovers, services and buffers."),
    ("three-mills.matchup", "Three unequal mills", "One is fast, one is reliable, and one works a single shift."),
    ("paper-50.matchup", "The paper's model", "50 random jobs, searched by ADK/SA-NSGA-II as published."),
)


class Welcome(QFrame):
    example_wanted = Signal(Path)
    file_wanted = Signal(Path)

    def __init__(self, actions: Actions, recent: Sequence[Path]) -> None:
        super().__init__()
        self.setProperty("role", "sheet")
        self.links: dict[QCommandLinkButton, str] = {}
        logo = QLabel(pixmap=QIcon(str(RESOURCES / "icon.png")).pixmap(64))
        title = label("Matchup", bold=True, wrap=False)
        title.setStyleSheet("font-size: 26px; font-weight: bold")
        motto = label("Ship dates that hold, for a shop whose machines wear and break down.", "hint", wrap=False)
        own = [
            self._link(
                "table-arrow-left",
                "Import your orders",
                "From Excel, a CSV file or an ERP export.",
                actions.import_jobs.trigger,
            ),
            self._link(
                "file-outline", "Type a new plan", "An id and a duration for each job are enough.", actions.new.trigger
            ),
            self._link("folder-open-outline", "Open a plan", "Or drop a file on this window.", actions.open.trigger),
        ]
        folder = RESOURCES / "examples"
        self.examples = [
            self._link("chart-gantt", name, about, partial(self.example_wanted.emit, folder / file))
            for file, name, about in EXAMPLES
        ]
        files = [
            self._link("history", path.stem, str(path.parent), partial(self.file_wanted.emit, path))
            for path in recent[:2]
        ]
        others: list[QWidget] = [label("Try an example", bold=True), *self.examples]
        others += [label("Recent", bold=True), *files] if files else []
        choices = row(column(label("Your own work", bold=True), *own, None), column(*others, None))
        choices.setSpacing(24)
        page = column(None, row(logo, column(None, title, motto, None), None), choices, None)
        page.insertSpacing(2, 24)
        page.setStretch(4, 2)
        self.setLayout(row(None, page, None))

    def _link(self, picture: str, title: str, about: str, pressed: Callable[[], object]) -> QCommandLinkButton:
        link = QCommandLinkButton(title.replace("&", "&&"), about)
        link.setFixedSize(340, 70)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.clicked.connect(lambda: pressed())
        self.links[link] = picture
        return link

    def restyle(self) -> None:
        for link, picture in self.links.items():
            link.setIcon(icon(picture, colours().accent))
