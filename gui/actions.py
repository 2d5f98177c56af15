"""Every command of the window, with its words, icon and key; and the menus and bars that hold them."""

import sys
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMenu, QMenuBar, QPushButton, QToolBar, QToolButton, QWidget

from gui.formats import plain
from gui.tables.dispatch import Part
from gui.theme import colours, icon

Key = QKeySequence.StandardKey


class Actions(QObject):
    about_to_use_plan = Signal()  # before whatever else an action does
    about_to_undo = Signal()  # or to redo, in its place: taking what is half typed would leave nothing to redo

    def __init__(self, window: QWidget, history: QUndoStack) -> None:
        super().__init__(window)
        self._icons: dict[QAction, str] = {}
        add = self._add
        self.new = add("&New", "file-outline", Key.New)
        self.open = add("&Open…", "folder-open-outline", Key.Open, "Open a plan")
        self.import_jobs = add(
            "&Import jobs…", "table-arrow-left", "Ctrl+I", "Import a job list, or update this plan from one", "Import"
        )
        self.refresh = add("Re&fresh", "refresh", "F6", "Read the same export again, and start from now")
        self.failure_log = add("Import a failure &log…")
        self.save = add("&Save", "content-save-outline", Key.Save)
        self.save_as = add("Save &as…", keys="Ctrl+Shift+S")
        self.export_pdf = add("Schedule as &PDF…", "file-pdf-box", "Ctrl+E")
        self.export_schedule = add("&Schedule for Excel…")
        self.export_jobs = add("&Job list for Excel…")
        self.export_template = add("Blank job list &template…")
        self.export_charts = {name: add(f"{title} as a picture…") for name, title in CHARTS.items()}
        self.print = add("&Print…", "printer-outline", "Ctrl+P", "Print the planner's report on the schedule on show")
        self.operator_sheet = add(
            "Shee&ts for the floor…",
            "clipboard-list-outline",
            "Ctrl+Shift+P",
            "Print the sheets for operators, setters and outside work, and issue the schedule",
            "Sheet",
        )
        self.export_operator_sheet = add("&Operator's sheet as PDF…", tip="It also issues the schedule")
        self.route_card = add("Route car&d…", "card-text-outline", tip="Print the card that goes with an order's parts")
        self.change_sheet = add("C&hange sheet…", tip="One page for the operator of each machine that is touched")
        self.quit = add("&Quit", keys="Ctrl+Q")

        self.undo, self.redo = QAction(self), QAction(self)
        for action, verb, possible, named in (
            (self.undo, "Undo", history.canUndoChanged, history.undoTextChanged),
            (self.redo, "Redo", history.canRedoChanged, history.redoTextChanged),
        ):
            action.setEnabled(False)
            action.triggered.connect(self.about_to_undo)
            possible.connect(action.setEnabled)
            named.connect(partial(_name_step, action, verb))
            _name_step(action, verb, "")
        self.undo.setShortcuts(Key.Undo)
        self.redo.setShortcuts(
            list({k.toString(): k for k in [*QKeySequence.keyBindings(Key.Redo), QKeySequence("Ctrl+Y")]}.values())
        )
        self._icons |= {self.undo: "undo", self.redo: "redo"}
        self.find = add("F&ind", "magnify", "Ctrl+F")
        self.find_next, self.find_previous = (
            add("Find the &next", keys="F3"),
            add("Find the one &before", keys="Shift+F3"),
        )
        self.copy, self.paste = add("&Copy", keys=Key.Copy), add("&Paste", keys=Key.Paste)
        self.new_order = add("New &order", "plus", "Ctrl+Shift+J", "Type a new order with its routing")
        self.duplicate_order, self.delete_order = add("Dup&licate the order"), add("Dele&te the order")
        self.delete_step = add("Delete the selected steps")
        self.add_job = add("&Add a job", "plus", "Ctrl+J", short="Add")
        self.duplicate_jobs = add("D&uplicate jobs", "content-duplicate", "Ctrl+D", short="Duplicate")
        self.delete_jobs = add("&Delete jobs", "trash-can-outline", short="Delete")
        self.fill = add("&Fill many jobs…", "format-color-fill", "Ctrl+L", "Give many jobs the same value", "Fill…")
        self.working_hours = add("&Working hours…")
        self.machine_hours = add("Hours of this &machine…")
        self.share_work = add("&Share work between machines…", "swap-horizontal", short="Share…")
        self.new_crew = add("New cr&ew of setters…", tip="People whom the setups of the selected machine wait for")
        self.edit_crew = add("Sette&rs of this machine…")
        self.changeovers = add("C&hangeover table…")
        self.planned_stop = add("Planned s&top…")

        self.optimise = add("&Optimise", "play-circle", "F5", "Find the best schedules")
        self.stop = add("&Stop", "stop-circle-outline", "Esc", "Stop, and keep what has been found")
        self.fit_in = add(
            "F&it in the new orders", "playlist-plus", "Shift+F5", "Find their best places, and leave the rest in order"
        )
        self.issue = add(
            "Iss&ue to the floor",
            "send-check-outline",
            "Ctrl+Shift+I",
            "Show all later changes against this schedule",
            "Issue",
        )
        self.withdraw = add("Wit&hdraw the issued schedule")
        self.promise = add(
            "When can we pro&mise it?",
            "calendar-check-outline",
            "Ctrl+Shift+N",
            "When can we promise a new order?",
            "Promise",
        )
        self.take_promise = add("Take it into the plan", tip="At the place selected. No other job changes places")
        self.compare = add("&Compare schedules…", "compare-vertical", short="Compare")
        self.compare_algorithms = add("Compare &algorithms…")
        self.move_earlier = add("Move &earlier", "arrow-up", "Ctrl+Up", short="Earlier")
        self.move_later = add("Move &later", "arrow-down", "Ctrl+Down", short="Later")
        self.move_above = add("Move job to the machine a&bove", keys="Ctrl+Shift+Up")
        self.move_below = add("Move job to the machine belo&w", keys="Ctrl+Shift+Down")
        self.buffer = add("Bu&ffer before job…", "timer-sand", "Ctrl+R", "Leave idle time before the job", "Buffer…")
        self.remove_buffer = add("&Remove the buffer")
        self.service = add(
            "Ser&vice before job", "wrench-outline", "Ctrl+Shift+R", "Make the machine new for the job", "Service"
        )
        self.speed_up = add("Speed job &up…", "speedometer", "Ctrl+U", short="Speed up…")
        self.pin = add(
            "&Pin job to its place", "pin-outline", "Ctrl+K", "Every search leaves a pinned job in its place", "Pin"
        )
        self.pin_to_time = add("Pin job to a &time…", "clock-outline", "Ctrl+Shift+K", "Keep the job's start at a time")
        self.history = add("Histor&y…", "history", "Ctrl+Shift+H", "What is finished, and reopening it")
        self.remake = add("Remake", tip="Add an order for the scrapped pieces, through the same steps")
        self.ship_short = add("Ship short", tip="The customer does without the scrapped pieces")
        self.start_from_now = add(
            "Start from &now…", "clock-check-outline", "Ctrl+T", "Tick what is done, and replan the rest"
        )

        self.breakdown = add("&Breakdown", "flash-alert", "Ctrl+B", "The machine has stopped: see the ways to recover")
        self.break_by_click = add(
            "Break at a &click", "cursor-default-click-outline", tip="Then click a point on the board"
        )
        self.break_at_random = add("At &random", keys="Ctrl+Shift+B", tip="Draw a breakdown from the failure law")
        self.record_breakdown = add("Rec&ord it", tip="It really happened: put the adjusted schedule in force")
        self.discard_breakdown = add("&Discard", tip="End the trial, and leave the plan as it was")
        self.correct_breakdown = add("Corr&ect", tip="Change the last recorded breakdown")
        self.remove_breakdown = add("&Take back", tip="Remove the last recorded breakdown")
        self.drop_service = add("Drop the next &service", tip="The repair has made the machine new")
        self.replay_recovery = add("&Animate again", "replay")

        # On a Mac, Cmd+Space and Control+Space belong to the system.
        self.play = add("&Play or pause", "play", "Ctrl+Return" if sys.platform == "darwin" else "Ctrl+Space")
        self.show_changes = add(
            "Show what &moved", "swap-vertical", tip="Set the schedule against the one that the floor has"
        )
        self.by_family = add(
            "Colour by &family", "palette-outline", tip="Colour by family, and not by risk", short="Families"
        )
        self.only_trouble = add(
            "Only orders &late or at risk", keys="Ctrl+Shift+F", tip="List only the orders late or at risk"
        )
        self.rows = QActionGroup(self)
        self.by_machine = add("A lane for each m&achine", "format-list-group", short="Machines")
        self.by_order = add("A &row for each order", "chart-timeline", short="Orders")
        for action in (self.by_machine, self.by_order):
            self.rows.addAction(action).setCheckable(True)
        self.by_machine.setChecked(True)
        self.zoom_days = add("The next two da&ys", short="2 days")
        self.zoom_week = add("The next wee&k", short="Week")
        self.zoom_in = add("Zoom &in", "magnify-plus-outline", Key.ZoomIn)
        self.zoom_out = add("Zoom &out", "magnify-minus-outline", Key.ZoomOut)
        self.zoom_all = add("&Whole plan", keys="Ctrl+0", short="All")
        self.themes = QActionGroup(self)
        for name, text in (("system", "As the &system"), ("light", "&Light"), ("dark", "&Dark")):
            self.themes.addAction(add(text)).setData(name)
        self.manual, self.about = add("Scheduler's &guide", keys="F1"), add("&About Matchup")
        views = (self.show_changes, self.by_family, self.only_trouble)
        for action in (self.pin, self.service, self.break_by_click, *views, *self.themes.actions()):
            action.setCheckable(True)
        self.show_changes.setChecked(True)
        self.recent, self.examples = QMenu("Open &recent", window), QMenu("Open an e&xample", window)

    def _add(self, text: str, picture: str = "", keys: Key | str = "", tip: str = "", short: str = "") -> QAction:
        action = QAction(text, self)
        action.triggered.connect(self.about_to_use_plan)
        if isinstance(keys, str):
            action.setShortcut(QKeySequence(keys))
        else:
            action.setShortcuts(keys)
        words = text.replace("&", "").removesuffix("…")
        action.setIconText(short or words)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((tip or words) + (f" ({key})" if key else ""))
        if picture:
            self._icons[action] = picture
        return action

    @property
    def by_hand(self) -> list[list[QAction]]:
        """What can be done to the selected job, in groups."""
        return [
            [self.move_earlier, self.move_later, self.move_above, self.move_below, self.speed_up],
            [self.pin, self.pin_to_time],
            [self.buffer, self.remove_buffer, self.service],
        ]

    def to_edit(self, part: Part) -> QAction | None:
        """What a double click opens."""
        return {"job": self.speed_up, "buffer": self.buffer}.get(part)

    def to_remove(self, part: Part) -> QAction | None:
        return {"buffer": self.remove_buffer, "service": self.service}.get(part)

    def show_playing(self, playing: bool) -> None:
        self._icons[self.play] = "pause" if playing else "play"
        self.play.setIcon(icon(self._icons[self.play]))

    def restyle(self) -> None:
        tints = {self.optimise: colours().good, self.breakdown: colours().bad}
        for action, picture in self._icons.items():
            action.setIcon(icon(picture, tints.get(action)))

    def main_bar(self, method: QWidget) -> QToolBar:
        """In the order of the work. `method` chooses the search's algorithm."""
        bar = tool_bar(
            *(self.open, self.save, self.undo, self.redo, None),
            *(self.import_jobs, self.refresh, None),
            *(self.optimise, method, self.stop, self.compare, None),
            *(self.issue, self.operator_sheet, self.print, None),
            *(self.promise, self.breakdown, self.start_from_now),
            size=20,
        )
        without_words(bar, self.open, self.save, self.undo, self.redo, self.stop)
        bar.toggleViewAction().setVisible(False)
        return bar

    def fill_menus(self, bar: QMenuBar, pages: Sequence[QAction]) -> None:
        export, theme = QMenu("&Export", bar), QMenu("&Theme", bar)
        export.addActions(
            [self.export_pdf, self.export_operator_sheet, self.export_schedule, self.export_jobs, self.export_template]
        )
        export.addSeparator()
        export.addActions(list(self.export_charts.values()))
        theme.addActions(self.themes.actions())
        menus: dict[str, list[Sequence[QAction | QMenu]]] = {
            "&File": [
                [self.new, self.open, self.recent, self.examples],
                [self.import_jobs, self.refresh, self.failure_log],
                [self.save, self.save_as, export],
                [self.print, self.operator_sheet, self.route_card, self.change_sheet],
                [self.quit],
            ],
            "&Edit": [
                [self.undo, self.redo],
                [self.copy, self.paste],
                [self.find, self.find_next, self.find_previous],
                [self.new_order, self.duplicate_order, self.delete_order],
                [self.add_job, self.duplicate_jobs, self.delete_jobs, self.fill],
                [self.working_hours, self.machine_hours, self.changeovers, self.planned_stop, self.share_work],
                [self.new_crew, self.edit_crew],
            ],
            "&Schedule": [
                [self.optimise, self.fit_in, self.stop],
                [self.issue, self.withdraw, self.promise, self.start_from_now, self.history],
                *self.by_hand,
                [self.compare, self.compare_algorithms],
            ],
            "&Breakdown": [
                [self.breakdown, self.break_by_click, self.break_at_random, self.replay_recovery],
                [self.record_breakdown, self.discard_breakdown],
                [self.correct_breakdown, self.remove_breakdown, self.drop_service],
            ],
            "&View": [
                pages,
                [self.only_trouble, self.show_changes, self.by_family],
                [self.by_machine, self.by_order],
                [self.play, self.zoom_in, self.zoom_out, self.zoom_days, self.zoom_week, self.zoom_all],
                [theme],
            ],
            "&Help": [[self.manual, self.about]],
        }
        for title, groups in menus.items():
            menu = bar.addMenu(title)
            for group in groups:
                menu.addSeparator()
                menu.addActions([item.menuAction() if isinstance(item, QMenu) else item for item in group])


def _name_step(action: QAction, verb: str, step: str) -> None:
    """The step may name a job, whose id is neither markup nor a menu's key."""
    words = f"{verb} {step:.80}".strip()
    action.setText("&" + words.replace("&", "&&"))
    action.setToolTip(plain(words))


CHARTS = {"gantt": "&Board", "front": "&Front", "convergence": "Search &curves"}


def trigger(action: QAction | None) -> None:
    if action:
        action.trigger()


def tool_bar(*items: QAction | QWidget | None, labels: bool = True, size: int = 18) -> QToolBar:
    """None stands for a separator."""
    bar = QToolBar(movable=False, iconSize=QSize(size, size))
    bar.setToolButtonStyle(
        Qt.ToolButtonStyle.ToolButtonTextBesideIcon if labels else Qt.ToolButtonStyle.ToolButtonIconOnly
    )
    for item in items:
        if item is None:
            bar.addSeparator()
        elif isinstance(item, QAction):
            bar.addAction(item)
        else:
            bar.addWidget(item)
    return bar


def without_words(bar: QToolBar, *actions: QAction) -> None:
    for action in actions:
        if isinstance(button := bar.widgetForAction(action), QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)


def action_button(action: QAction, hides: bool = False) -> QPushButton:
    """A push button for an action. With `hides`, it is there only while the action is enabled."""
    button = QPushButton(action.text().replace("&", ""))
    button.setToolTip(action.toolTip())
    button.clicked.connect(action.trigger)
    follow = button.setVisible if hides else button.setEnabled
    action.enabledChanged.connect(follow)
    return button
