"""The window: it puts the pages and the commands together."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSettings, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from gui.actions import Actions
from gui.commands.availability import update_actions
from gui.commands.by_hand import HandCommands
from gui.commands.files import FileCommands, recent_files
from gui.commands.help import HelpCommands
from gui.commands.looking_back import LookingBackCommands
from gui.commands.output import OutputCommands
from gui.commands.planning import PlanningCommands
from gui.deferred import Deferred
from gui.pages import Pages
from gui.panels.form import Entry
from gui.panels.load import LoadPage
from gui.panels.plan_page import PlanPage
from gui.panels.search import AlgorithmChooser
from gui.panels.status import StatusBar
from gui.panels.welcome import Welcome
from gui.panels.what_if import WhatIfPage
from gui.printing.pictures import Chart
from gui.state.settings import stored
from gui.state.worker import explain
from gui.state.workspace import Workspace
from gui.widgets import tell
from gui.wording.figures import since_issued

if TYPE_CHECKING:
    from gui.panels.shop.page import ShopPage

#: The size at the first start, and what the system's title bar and border may add to it.
_ROOMY, _FRAME = QSize(1440, 860), QSize(4, 48)
_SMALLEST = QSize(960, 520)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(self)
        self.document = document = workspace.document
        self.commands = actions = Actions(self, document.history)

        self.plan_page = page = PlanPage(workspace, actions)
        self.headline, self.notices, self.left, self.right = page.headline, page.notices, page.left, page.right
        self.orders, self.order, self.jobs, self.schedule = page.orders, page.order, page.jobs, page.schedule
        self.results, self.search, self.promise = page.results, page.search, page.promise
        self.breakdown, self.timeline, self.find_bar = page.breakdown, page.timeline, page.find_bar
        self.welcome = Welcome(actions, recent_files())
        self.status = StatusBar(workspace.optimiser, workspace.compilation)
        self.files = FileCommands(self, workspace, actions)
        self.output = OutputCommands(self, workspace, actions, self._chart)
        self.looking_back = LookingBackCommands(self, workspace, self.output)
        self.load, self.shop = Deferred(self._new_load), Deferred(self._new_shop)
        self.what_if = Deferred(lambda: WhatIfPage(workspace.capacity_study))
        self.review, self.learning = self.looking_back.review, self.looking_back.learning
        self._arrange()

        self.planning = PlanningCommands(
            self, workspace, actions, lambda: self.jobs.table.selected_ids, self.files.open_copy
        )
        self.hand = HandCommands(self, workspace, actions)
        self.help = HelpCommands(self, actions)
        self._connect()
        self._restore_layout()
        self.restyle()
        page.show_plan()

    def _new_load(self) -> LoadPage:
        load = LoadPage(self.document)
        load.opened.connect(self.plan_page.show_period)
        return load

    def _new_shop(self) -> "ShopPage":
        from gui.panels.shop.page import ShopPage  # with pyqtgraph, which takes a while to load

        return ShopPage(self.document, self.commands)

    def _chart(self, name: str) -> Chart:
        return self.timeline.gantt if name == "gantt" else getattr(self.results.charts.content(), name)

    def _arrange(self) -> None:
        actions = self.commands
        # From the outside in, since a widget is styled afresh whenever it or a parent of it moves.
        self.centre, self.pages = QStackedWidget(), Pages()
        self.centre.setMinimumSize(_SMALLEST)  # and not what its texts ask for: an id may be of any length
        self.setCentralWidget(self.centre)
        self.centre.addWidget(self.welcome)
        self.centre.addWidget(self.pages)
        self.pages.add(self.plan_page, "Plan", "chart-gantt")
        self.plan_page.arrange()
        self.pages.add(self.load, "Load", "chart-bar")
        self.pages.add(self.shop, "Shop", "factory")
        self.pages.add(self.what_if, "What if", "lightbulb-on-outline")
        self.pages.add(self.review, "Review", "clipboard-check-outline")
        self.pages.add(self.learning, "Learn", "school-outline")

        actions.fill_menus(self.menuBar(), self.pages.switches.actions())
        self.addToolBar(actions.main_bar(AlgorithmChooser(self.document)))
        self.setStatusBar(self.status)

    def reveal(self, panel: QWidget) -> None:
        """Bring a page to the front, or a tab and the page that it is on."""
        for holder in (self.centre, self.pages.stack, self.left, self.right):
            for index in range(holder.count()):
                if (held := holder.widget(index)) and (held is panel or held.isAncestorOf(panel)):
                    holder.setCurrentIndex(index)

    def show_shop_field(self, key: str) -> None:
        self.reveal(self.shop)
        self.shop.content().show_field(key)

    def _connect(self) -> None:
        workspace, document, actions = self.workspace, self.document, self.commands
        optimiser, incident = workspace.optimiser, workspace.incident
        page = self.plan_page
        page.wanted.connect(self.reveal)
        page.about_to_show.connect(self._show_issue)
        page.priced.connect(lambda said: self.status.say(f"{said} {self.hand.remark}".strip()))
        for signal in (
            page.about_to_show,
            document.saved,
            document.machine_selected,
            document.history.cleanChanged,
            workspace.selection.changed,
            optimiser.changed,
            incident.changed,
            optimiser.replans.changed,
            workspace.enquiry.changed,
            workspace.finder.changed,
        ):
            signal.connect(self._show_state)
        document.changed.connect(lambda: self.reveal(self.pages))
        self.pages.switches.triggered.connect(lambda: self.reveal(self.pages))
        document.replaced.connect(self.status.clearMessage)
        for failed in (optimiser.failed, incident.failed):
            failed.connect(lambda error: tell(self, "Matchup", explain(error)))
        for commands in (self.files, self.output, self.planning, self.hand):
            commands.told.connect(self.status.say)
        workspace.autosave.fault_changed.connect(self.status.show_autosave_fault)
        workspace.playback.toggled.connect(lambda: actions.show_playing(workspace.playback.playing))

        actions.breakdown.triggered.connect(page.ask_for_the_repair)
        self.planning.promised.connect(lambda: self.right.setCurrentWidget(self.results))
        actions.find_next.triggered.connect(lambda: workspace.finder.step(1))
        actions.find_previous.triggered.connect(lambda: workspace.finder.step(-1))
        actions.stop.triggered.connect(self.status.stop_search)
        actions.quit.triggered.connect(self.close)
        self.help.theme_changed.connect(self.restyle)
        self.welcome.example_wanted.connect(self.files.open_example)
        self.welcome.file_wanted.connect(self.files.open)
        self.jobs.table.import_wanted.connect(self.files.import_jobs)
        self.files.update_imported.connect(self.planning.move_on)
        self.timeline.break_wanted.connect(self.planning.break_at)
        self.timeline.gantt.dragged.connect(self.hand.drag)
        self.schedule.table.dragged.connect(self.hand.drag)
        self.hand.field_wanted.connect(self.show_shop_field)
        actions.about_to_use_plan.connect(self.commit_typing)
        actions.about_to_undo.connect(self.drop_typing)
        document.replaced.connect(self.drop_typing)
        actions.undo.triggered.connect(document.undo)
        actions.redo.triggered.connect(document.redo)

    def commit_typing(self) -> None:
        """A shortcut, a toolbar or a drop does not move the focus, so what is being typed has to be taken first."""
        for table in (self.jobs.table, self.order.table):
            table.end_typing(commit=True)
        if isinstance(entry := self.focusWidget(), Entry) and entry.isModified():
            entry.editingFinished.emit()

    def drop_typing(self) -> None:
        for table in (self.jobs.table, self.order.table):
            table.end_typing(commit=False)
        for entry in self.findChildren(Entry):
            entry.dropped.emit()

    def restyle(self) -> None:
        self.commands.restyle()
        self.pages.restyle()
        self.welcome.restyle()
        self.results.refresh()
        if self.shop.built:
            self.shop.built.restyle()

    def _show_issue(self) -> None:
        self.status.issued.setText(since_issued(self.document.plan) if self.document.plan.jobs else "")

    def _show_state(self) -> None:
        update_actions(self.commands, self.workspace)
        title, path = self.document.title, self.document.path
        title += f" ({path.name})" if path and path.stem != title else ""
        self.setWindowTitle(f"{title.replace('[*]', '[*][*]')}[*] – Matchup")
        self.setWindowModified(self.document.modified)

    def _restore_layout(self) -> None:
        screen = self.screen().availableGeometry()
        self.resize((screen.size() - _FRAME).boundedTo(_ROOMY))
        if self.size() != _ROOMY:
            self.move(screen.topLeft())
        self.restoreGeometry(stored("layout/geometry", QByteArray()))

    def closeEvent(self, event: QCloseEvent) -> None:
        # The exports come first, since an operator's sheet issues the schedule, which is then a change to save.
        if not (self.output.exports.finish() and self.files.may_drop_work()):
            event.ignore()
            return
        QSettings().setValue("layout/geometry", self.saveGeometry())
        if self.plan_page.isVisible():
            self.plan_page.save_layout()
        self.hide()  # a first compilation cannot be interrupted, and may take a minute yet
        self.timeline.animation.stop()
        self.workspace.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        # Later, so that the program it was dragged from does not wait for a dialog.
        QTimer.singleShot(0, self, lambda: self.files.open(path))
