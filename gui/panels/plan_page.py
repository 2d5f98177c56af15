"""The page on which the week is planned. It keeps its panels in step, and brings the right ones to the front."""

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.actions import Actions, tool_bar
from gui.panels.breakdown import BreakdownPanel
from gui.panels.find import FindBar
from gui.panels.headline import Headline
from gui.panels.jobs import JobsPanel
from gui.panels.notices import Notices
from gui.panels.order import OrderPanel
from gui.panels.orders import OrdersPanel, OrderTable
from gui.panels.plan_layout import PlanLayout
from gui.panels.promise import PromisePanel
from gui.panels.results import ResultsPanel
from gui.panels.routing_table import RoutingTable
from gui.panels.schedule import SchedulePanel
from gui.panels.search import SearchPanel
from gui.panels.timeline import TimelinePanel
from gui.state.workspace import Workspace
from gui.views.overlays import scene_on_offer
from gui.views.schedule import steady_standing, view_of
from gui.widgets import row
from solver.model.flow import machines_in_flow

#: Enough for five dates, and for the customers whom each endangers.
_FOR_A_PROMISE = QSize(570, 270)


class PlanPage(PlanLayout):
    wanted = Signal(QWidget)  # in front: the page, or one of its panels
    about_to_show = Signal()  # a plan
    priced = Signal(str)  # what the last change cost, where the results are out of sight

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self.workspace, self.document, self.commands = workspace, (document := workspace.document), actions
        self.headline, self.notices = Headline(actions.only_trouble), Notices(workspace, actions)
        self.orders, self.order = OrdersPanel(workspace, actions), OrderPanel(workspace, actions)
        self.jobs, self.schedule = JobsPanel(document, actions), SchedulePanel(workspace, actions)
        self.results, self.search = ResultsPanel(workspace), SearchPanel(document, actions)
        self.promise = PromisePanel(workspace.enquiry, actions)
        self.breakdown = BreakdownPanel(document, workspace.incident, workspace.playback, workspace.analysis, actions)
        self.timeline, self.find_bar = TimelinePanel(workspace, actions), FindBar(workspace.finder)
        self._chances_shown, self._empty = False, True
        self._connect()

    def arrange(self) -> None:
        """Once the page is in its window, since a widget is styled afresh whenever a parent of it moves."""
        self.fill(self.headline, self.notices, self.timeline)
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
        corner.setLayout(row(self.find_bar, adding := tool_bar(self.commands.new_order, size=16)))
        adding.setStyleSheet("QToolBar { padding: 0 }")

    def _connect(self) -> None:
        workspace, document, actions = self.workspace, self.document, self.commands
        for signal, slot in (
            (document.changed, self.show_plan),
            (document.changed, self._greet_the_first_jobs),
            (document.replaced, self._show_first_tabs),
            (workspace.analysis.changed, self._show_chances),
            (workspace.analysis.changed, self._show_offer),
            (workspace.analysis.changed, self._tell_cost_of_change),
            (workspace.enquiry.changed, self._show_offer),
            (workspace.selection.scope_changed, self._show_list),
            (workspace.incident.advised, self._show_advised),
            (workspace.optimiser.started, self._show_search),
            (workspace.optimiser.finished, self._offer_the_front),
            (self.orders.picked, self._show_order),
            (actions.show_changes.toggled, self.show_plan),
            (actions.promise.triggered, self._ask_for_a_promise),
            (actions.find.triggered, self._find),
            (actions.only_trouble.triggered, self._show_trouble),
            (actions.new_order.triggered, self._begin_an_order),
            (actions.copy.triggered, self._copy),
            (actions.paste.triggered, self._paste),
        ):
            signal.connect(slot)
        workspace.incident.shown.connect(self._show_recovery)
        workspace.finder.changed.connect(lambda: self.jobs.table.jobs.mark(workspace.finder.found or frozenset()))
        actions.add_job.triggered.connect(lambda: self.wanted.emit(self.jobs))
        self.order.attention_wanted.connect(lambda: self.wanted.emit(self.order))

    def show_plan(self) -> None:
        trial, assessment = self.workspace.incident.option, self.workspace.analysis.current
        self._chances_shown = assessment is not None
        view = view_of(self.document.plan, trial, assessment, self.commands.show_changes.isChecked())
        self.about_to_show.emit()
        self.timeline.show_view(view, editable=trial is None)
        self._show_list()
        standing = steady_standing(view, self.workspace.analysis.latest)
        self.headline.show_standing(standing, trial is not None)
        self.orders.show_standing(standing)
        self.order.show_standing(standing)
        self.fit_board(self.timeline.gantt.wanted_height + self.timeline.controls.sizeHint().height())

    def _show_chances(self) -> None:
        """They come with a plan's first figures. What follows changes neither chart nor list."""
        if self.document.plan.problem.is_uncertain and not (self._chances_shown or self.workspace.incident.option):
            self.show_plan()

    def _show_list(self) -> None:
        if view := self.timeline.view:
            note = "With the breakdown being tried. Shaded rows have changed." if self.workspace.incident.option else ""
            note = note if self.document.plan.jobs else "The schedule appears here once there are jobs."
            flow = machines_in_flow(view.standing.problem)
            dispatches = view.of_machine(self.workspace.selection.only_machine).dispatches
            self.schedule.show_dispatches(sorted(dispatches, key=lambda each: flow.index(each.lane.machine)), note)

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
            self.priced.emit(said)

    def _show_first_tabs(self) -> None:
        """A shop opens on its orders, a list of jobs on that list, and the paper's model on its charts."""
        plan = self.document.plan
        searched = plan.front and plan.search.algorithm == "auto"
        self.wanted.emit(self.orders if plan.orders else self.schedule if searched else self.jobs)
        self.wanted.emit(self.results)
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
        self.wanted.emit(self.results)
        self.results.setFocus()

    def _show_outcome(self) -> None:
        """The list that says most of a new schedule: the orders or, where each is a single job, the running order."""
        if self.left.currentWidget() is not self.schedule:
            self.left.setCurrentWidget(self.orders if self.document.plan.orders else self.schedule)

    def _offer_the_front(self) -> None:
        """To the arrow keys, unless the user has gone elsewhere."""
        if self.window().focusWidget() is self.results and (charts := self.results.charts.built):
            charts.front.setFocus()

    def _show_recovery(self, animate: bool) -> None:
        self.show_plan()
        if option := self.workspace.incident.option:
            self.commands.by_machine.setChecked(True)
            self.wanted.emit(self.breakdown)
            self.timeline.close_in()
            if animate:
                if not (self._typing and self.left.isAncestorOf(self.window().focusWidget())):
                    self._show_outcome()
                self.schedule.show_first_change(option.recovery.breakdown.machine)
                self.timeline.animate()

    def _show_advised(self) -> None:
        """It comes unasked, so the tabs and the zoom stay."""
        self.show_plan()
        self.timeline.animate()

    def _show_trouble(self) -> None:
        self.wanted.emit(self.schedule if self.left.currentWidget() is self.schedule else self.orders)

    def _begin_an_order(self) -> None:
        self.wanted.emit(self.orders)
        self.wanted.emit(self.order)
        self.order.begin_new()

    def _show_order(self) -> None:
        """Unless something is under way in the tab beside the list."""
        workspace = self.workspace
        if not (workspace.optimiser.running or workspace.incident.facts or self.promise.isVisible()):
            self.wanted.emit(self.order)

    def show_period(self, machine: int, since: float, until: float) -> None:
        self.wanted.emit(self)
        self.commands.by_machine.setChecked(True)
        self.document.select("")
        self.document.select_machine(machine)
        if scene := (gantt := self.timeline.gantt).scene:
            gantt.show_window(*scene.scale.x([since, until]).tolist())
            gantt.reveal_machine(machine)

    def _ask_for_a_promise(self) -> None:
        self.wanted.emit(self.promise)
        self.promise.begin()

    def ask_for_the_repair(self) -> None:
        self.wanted.emit(self.breakdown)
        self.breakdown.ask_for_the_repair()

    def _find(self) -> None:
        self.wanted.emit(self)
        self.find_bar.begin()

    def _copy(self) -> None:
        if isinstance(focus := self.window().focusWidget(), RoutingTable | OrderTable):
            focus.copy()
        elif self.jobs.isVisible():
            self.jobs.table.copy()

    def _paste(self) -> None:
        """Into the routing if that has the focus, and otherwise into the jobs, in plain sight."""
        if self.order.isAncestorOf(self.window().focusWidget()) and self.order.order:
            self.order.table.paste()
            return
        if not self.jobs.isVisible():  # a cell that was selected out of sight must not be typed over
            self.jobs.table.selectionModel().clear()
        self.wanted.emit(self.jobs)
        self.jobs.table.paste()

    @property
    def _typing(self) -> bool:
        """Work that ends then must not take the focus, which would commit half a value."""
        return isinstance(editor := self.window().focusWidget(), QLineEdit) and editor.isModified()
