"""The window: it puts the panels together and keeps them in step with the workspace."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLineEdit, QMainWindow, QStackedWidget, QWidget

from gui.actions import Actions, tool_bar
from gui.commands.availability import update_actions
from gui.commands.by_hand import HandCommands
from gui.commands.files import FileCommands, recent_files
from gui.commands.help import HelpCommands
from gui.commands.looking_back import LookingBackCommands
from gui.commands.output import OutputCommands
from gui.commands.planning import PlanningCommands
from gui.pages import Pages
from gui.panels.breakdown import BreakdownPanel
from gui.panels.find import FindBar
from gui.panels.form import Entry
from gui.panels.headline import Headline
from gui.panels.jobs import JobsPanel
from gui.panels.learning import LearningPanel
from gui.panels.load import LoadPage
from gui.panels.notices import Notices
from gui.panels.order import OrderPanel
from gui.panels.orders import OrdersPanel, OrderTable
from gui.panels.plan_page import PlanPage
from gui.panels.promise import PromisePanel
from gui.panels.results import ResultsPanel
from gui.panels.review import ReviewPanel
from gui.panels.routing_table import RoutingTable
from gui.panels.schedule import SchedulePanel
from gui.panels.search import AlgorithmChooser, SearchPanel
from gui.panels.shop.page import ShopPage
from gui.panels.status import StatusBar
from gui.panels.timeline import TimelinePanel
from gui.panels.welcome import Welcome
from gui.panels.what_if import WhatIfPage
from gui.state.settings import stored
from gui.state.worker import explain
from gui.state.workspace import Workspace
from gui.views.overlays import scene_on_offer
from gui.views.schedule import steady_standing, view_of
from gui.widgets import row, tell
from gui.wording.figures import since_issued
from solver.model.flow import machines_in_flow

#: The size at the first start, and what the system's title bar and border may add to it.
_ROOMY, _FRAME = QSize(1440, 860), QSize(4, 48)
_SMALLEST = QSize(960, 520)
#: Enough for five dates, and for the customers whom each endangers.
_FOR_A_PROMISE = QSize(570, 270)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(self)
        self.document = document = workspace.document
        self.commands = actions = Actions(self, document.history)

        self.orders, self.order = OrdersPanel(workspace, actions), OrderPanel(workspace, actions)
        self.jobs, self.schedule = JobsPanel(document, actions), SchedulePanel(workspace, actions)
        self.shop, self.search = ShopPage(document, actions), SearchPanel(document, actions)
        self.results, self.promise = ResultsPanel(workspace), PromisePanel(workspace.enquiry, actions)
        self.breakdown = BreakdownPanel(document, workspace.incident, workspace.playback, workspace.analysis, actions)
        self.timeline = TimelinePanel(workspace, actions)
        self.review, self.learning = ReviewPanel(workspace), LearningPanel(workspace)
        self.headline, self.notices = Headline(actions.only_trouble), Notices(workspace, actions)
        self.find_bar = FindBar(workspace.finder)
        self.load = LoadPage(document)
        self.welcome = Welcome(actions, recent_files())
        self.status = StatusBar(workspace.optimiser, workspace.compilation)
        self._chances_shown, self._empty = False, True
        self._arrange()

        charts: dict[str, Any] = {
            "gantt": self.timeline.gantt,
            "front": self.results.front,
            "convergence": self.results.convergence,
        }
        self.files = FileCommands(self, workspace, actions)
        self.output = OutputCommands(self, workspace, actions, charts)
        self.planning = PlanningCommands(
            self, workspace, actions, lambda: self.jobs.table.selected_ids, self.files.open_copy
        )
        self.hand = HandCommands(self, workspace, actions)
        self.looking_back = LookingBackCommands(self, self.output, self.review, self.learning)
        self.help = HelpCommands(self, actions)
        self._connect()
        self._restore_layout()
        self.restyle()
        self._show_plan()

    def _arrange(self) -> None:
        actions = self.commands
        # From the outside in, since a widget is styled afresh whenever it or a parent of it moves.
        self.centre, self.pages, self.plan_page = QStackedWidget(), Pages(), (page := PlanPage())
        self.centre.setMinimumSize(_SMALLEST)  # and not what its texts ask for: an id may be of any length
        self.setCentralWidget(self.centre)
        self.centre.addWidget(self.welcome)
        self.centre.addWidget(self.pages)
        self.pages.add(page, "Plan", "chart-gantt")
        page.fill(self.headline, self.notices, self.timeline)
        self.left, self.right = page.left, page.right
        for tabs, panel, title in (
            (self.left, self.orders, "Orders"),
            (self.left, self.jobs, "Jobs"),
            (self.left, self.schedule, "Schedule"),
            (self.right, self.order, "Order"),
            (self.right, self.results, "Results"),
            (self.right, self.promise, "Promise"),
            (self.right, self.breakdown, "Breakdown"),
            (self.right, self.search, "Search"),
        ):
            tabs.addTab(panel, title)
        self.promise.setMinimumSize(_FOR_A_PROMISE)
        self.left.setCornerWidget(corner := QWidget())
        corner.setLayout(row(self.find_bar, adding := tool_bar(actions.new_order, size=16)))
        adding.setStyleSheet("QToolBar { padding: 0 }")
        self.pages.add(self.load, "Load", "chart-bar")
        self.pages.add(self.shop, "Shop", "factory")
        self.what_if = WhatIfPage(self.workspace.capacity_study)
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
        self.shop.show_field(key)

    def _connect(self) -> None:
        workspace, document, actions = self.workspace, self.document, self.commands
        optimiser, incident = workspace.optimiser, workspace.incident
        for signal in (document.changed, actions.show_changes.toggled):
            signal.connect(self._show_plan)
        workspace.analysis.changed.connect(self._show_chances)
        workspace.selection.scope_changed.connect(self._show_list)
        for signal in (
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
        document.replaced.connect(self._show_first_tabs)
        document.changed.connect(self._greet_the_first_jobs)
        document.replaced.connect(self.status.clearMessage)
        incident.shown.connect(self._show_recovery)
        incident.advised.connect(self._show_advised)
        optimiser.started.connect(self._show_search)
        optimiser.finished.connect(self._offer_the_front)
        for signal in (workspace.enquiry.changed, workspace.analysis.changed):
            signal.connect(self._show_offer)
        workspace.analysis.changed.connect(self._tell_cost_of_change)
        workspace.finder.changed.connect(lambda: self.jobs.table.jobs.mark(workspace.finder.found or frozenset()))
        for failed in (optimiser.failed, incident.failed):
            failed.connect(lambda error: tell(self, "Matchup", explain(error)))
        for commands in (self.files, self.output, self.planning, self.hand):
            commands.told.connect(self.status.say)
        workspace.autosave.fault_changed.connect(self.status.show_autosave_fault)
        workspace.playback.toggled.connect(lambda: actions.show_playing(workspace.playback.playing))

        actions.breakdown.triggered.connect(self._ask_for_the_repair)
        actions.promise.triggered.connect(self._ask_for_a_promise)
        self.planning.promised.connect(lambda: self.right.setCurrentWidget(self.results))
        actions.find.triggered.connect(self._find)
        actions.find_next.triggered.connect(lambda: workspace.finder.step(1))
        actions.find_previous.triggered.connect(lambda: workspace.finder.step(-1))
        actions.only_trouble.triggered.connect(self._show_trouble)
        actions.new_order.triggered.connect(self._begin_an_order)
        actions.copy.triggered.connect(self._copy)
        actions.paste.triggered.connect(self._paste)
        self.orders.picked.connect(self._show_order)
        self.order.attention_wanted.connect(lambda: self.reveal(self.order))
        self.load.opened.connect(self._show_period)
        actions.stop.triggered.connect(self.status.stop_search)
        actions.add_job.triggered.connect(lambda: self.reveal(self.jobs))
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

    @property
    def _typing(self) -> bool:
        """Work that ends then must not take the focus, which would commit half a value."""
        return isinstance(editor := self.focusWidget(), QLineEdit) and editor.isModified()

    def restyle(self) -> None:
        self.commands.restyle()
        self.pages.restyle()
        self.welcome.restyle()
        self.results.refresh()
        self.shop.restyle()

    def _copy(self) -> None:
        focus = self.focusWidget()
        (focus if isinstance(focus, RoutingTable | OrderTable) else self.jobs.table).copy()

    def _paste(self) -> None:
        """Into the routing if that has the focus, and otherwise into the jobs, in plain sight."""
        if self.order.isAncestorOf(self.focusWidget()) and self.order.order:
            self.order.table.paste()
            return
        if not self.jobs.isVisible():  # a cell that was selected out of sight must not be typed over
            self.jobs.table.selectionModel().clear()
        self.reveal(self.jobs)
        self.jobs.table.paste()

    def _show_trouble(self) -> None:
        self.reveal(self.schedule if self.left.currentWidget() is self.schedule else self.orders)

    def _begin_an_order(self) -> None:
        self.reveal(self.orders)
        self.reveal(self.order)
        self.order.begin_new()

    def _show_order(self) -> None:
        """Unless something is under way in the tab beside the list."""
        workspace = self.workspace
        if not (workspace.optimiser.running or workspace.incident.facts or self.promise.isVisible()):
            self.reveal(self.order)

    def _show_period(self, machine: int, since: float, until: float) -> None:
        self.reveal(self.plan_page)
        self.commands.by_machine.setChecked(True)
        self.document.select("")
        self.document.select_machine(machine)
        if scene := (gantt := self.timeline.gantt).scene:
            gantt.show_window(*scene.scale.x([since, until]).tolist())
            gantt.reveal_machine(machine)

    def _ask_for_a_promise(self) -> None:
        self.reveal(self.promise)
        self.promise.begin()

    def _ask_for_the_repair(self) -> None:
        self.reveal(self.breakdown)
        self.breakdown.ask_for_the_repair()

    def _find(self) -> None:
        self.reveal(self.plan_page)
        self.find_bar.begin()

    def _show_offer(self) -> None:
        enquiry, plan = self.workspace.enquiry, self.document.plan
        if enquiry.watched and enquiry.answer and (option := enquiry.option):
            scene = scene_on_offer(plan, enquiry.answer.found, option, self.workspace.analysis.current)
            self.timeline.show_offer(scene, option.machine)
        elif not enquiry.busy:
            self.timeline.show_offer(None)

    def _tell_cost_of_change(self) -> None:
        """Where the results are out of sight."""
        said = "" if self.results.change.isVisible() else self.results.change.text()
        if said and self.workspace.analysis.current and not self.workspace.optimiser.running:
            self.status.say(f"{said} {self.hand.remark}".strip())

    def _show_plan(self) -> None:
        trial, assessment = self.workspace.incident.option, self.workspace.analysis.current
        self._chances_shown = assessment is not None
        view = view_of(self.document.plan, trial, assessment, self.commands.show_changes.isChecked())
        self._show_state()
        self.timeline.show_view(view, editable=trial is None)
        self._show_list()
        standing = steady_standing(view, self.workspace.analysis.latest)
        self.headline.show_standing(standing, trial is not None)
        self.orders.show_standing(standing)
        self.order.show_standing(standing)
        self.plan_page.fit_board(self.timeline.gantt.wanted_height + self.timeline.controls.sizeHint().height())
        self.status.issued.setText(since_issued(self.document.plan) if self.document.plan.jobs else "")

    def _show_chances(self) -> None:
        """They come with a plan's first figures. What follows changes neither chart nor list."""
        if self.document.plan.problem.is_uncertain and not (self._chances_shown or self.workspace.incident.option):
            self._show_plan()

    def _show_list(self) -> None:
        if view := self.timeline.view:
            note = "With the breakdown being tried. Shaded rows have changed." if self.workspace.incident.option else ""
            note = note if self.document.plan.jobs else "The schedule appears here once there are jobs."
            flow, dispatches = (
                machines_in_flow(view.standing.problem),
                view.of_machine(self.workspace.selection.only_machine).dispatches,
            )
            self.schedule.show_dispatches(sorted(dispatches, key=lambda each: flow.index(each.lane.machine)), note)

    def _show_state(self) -> None:
        update_actions(self.commands, self.workspace)
        title, path = self.document.title, self.document.path
        title += f" ({path.name})" if path and path.stem != title else ""
        self.setWindowTitle(f"{title.replace('[*]', '[*][*]')}[*] – Matchup")
        self.setWindowModified(self.document.modified)

    def _show_first_tabs(self) -> None:
        """A shop opens on its orders, a list of jobs on that list, and the paper's model on its charts."""
        plan = self.document.plan
        self.reveal(
            self.orders
            if plan.orders
            else self.schedule
            if plan.front and plan.search.algorithm == "auto"
            else self.jobs
        )
        self.reveal(self.results)
        self._empty = not plan.jobs
        if self._empty:
            self.jobs.table.setFocus()

    def _greet_the_first_jobs(self) -> None:
        """An import into an empty plan shows what opening that plan would."""
        plan = self.document.plan
        if self._empty and plan.jobs:
            self.left.setCurrentWidget(self.orders if plan.orders else self.jobs)
        self._empty = not plan.jobs

    def _show_search(self) -> None:
        """Tabs change as a search starts, which is the user's doing, and never as it ends."""
        self._show_outcome()
        self.reveal(self.results)
        self.results.setFocus()

    def _show_outcome(self) -> None:
        """The list that says most of a new schedule: the orders or, where each is a single job, the running order."""
        if self.left.currentWidget() is not self.schedule:
            self.left.setCurrentWidget(self.orders if self.document.plan.orders else self.schedule)

    def _offer_the_front(self) -> None:
        """To the arrow keys, unless the user has gone elsewhere."""
        if self.focusWidget() is self.results:
            self.results.front.setFocus()

    def _show_recovery(self, animate: bool) -> None:
        self._show_plan()
        if option := self.workspace.incident.option:
            self.commands.by_machine.setChecked(True)
            self.reveal(self.breakdown)
            self.timeline.close_in()
            if animate:
                if not (self._typing and self.left.isAncestorOf(self.focusWidget())):
                    self._show_outcome()
                self.schedule.show_first_change(option.recovery.breakdown.machine)
                self.timeline.animate()

    def _show_advised(self) -> None:
        """It comes unasked, so the tabs and the zoom stay."""
        self._show_plan()
        self.timeline.animate()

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
