"""The Gantt with its clock, and the animation of a recovery."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QSignalBlocker, Qt, QVariantAnimation, Signal
from PySide6.QtWidgets import QMenu, QSlider, QWidget

from gui.actions import Actions, tool_bar, trigger
from gui.charts.gantt import Gantt, Spot
from gui.charts.gantt_animation import frame_of
from gui.charts.gantt_painter import Picked
from gui.charts.gantt_scene import Scene
from gui.formats import Formats
from gui.state.workspace import Workspace
from gui.views.overlays import with_present
from gui.views.schedule import View, close_up
from gui.widgets import Chooser, column, label, row
from solver.model.figures import finish_of

ANIMATION_MS = 3600
_STEPS = 10_000


class TimelinePanel(QWidget):
    break_wanted = Signal(float, int)  # a machine's own time, and the machine

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        document, selection, playback = workspace.document, workspace.selection, workspace.playback
        self.document, self.playback, self.commands = document, playback, actions
        self.selection, self.present, self.finder = selection, workspace.present, workspace.finder
        self._offer: Scene | None = None
        self._editable = False
        self.view: View | None = None
        self.gantt = Gantt()
        self.gantt.placeholder = "The schedule appears here as soon as there is a job."
        self.clock = label(bold=True, wrap=False)
        self.clock.setMinimumWidth(self.clock.fontMetrics().horizontalAdvance("Wed 28 May 20:00 "))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(25)
        self.slider.setPageStep(500)
        self.slider.setAccessibleName("Clock")
        self.speed = Chooser()
        self.speed.setAccessibleName("Playing speed")
        for speed, text in ((0.1, "⅒×"), (0.25, "¼×"), (0.5, "½×"), (1.0, "1×"), (2.0, "2×"), (4.0, "4×")):
            self.speed.addItem(text, speed)
        self.speed.show_data(1.0)
        tools = tool_bar(actions.break_by_click, actions.replay_recovery, actions.show_changes, actions.by_family)
        zoom = tool_bar(actions.zoom_out, actions.zoom_in, actions.zoom_all, labels=False)
        self.controls = row(tool_bar(actions.play, labels=False), self.speed, self.slider, self.clock, tools, zoom)
        self.controls.setStretch(2, 1)
        self.setLayout(layout := column(self.controls, self.gantt))
        layout.setSpacing(0)
        layout.setStretch(1, 1)

        self.animation = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=ANIMATION_MS)
        self.animation.valueChanged.connect(self._draw)
        self.slider.valueChanged.connect(self._scrub)
        self.speed.currentIndexChanged.connect(lambda: setattr(playback, "speed", self.speed.currentData()))
        playback.moved.connect(self._show_clock)
        selection.changed.connect(self._show_selection)
        for signal in (self.present.ticked, self.finder.changed, actions.by_family.toggled):
            signal.connect(self._draw)
        document.machine_selected.connect(self.gantt.select_machine)
        document.replaced.connect(self._forget)
        document.retimed.connect(lambda *_: self.gantt.show_all())
        self.gantt.selected.connect(selection.select)
        self.gantt.machine_selected.connect(document.select_machine)
        self.gantt.activated.connect(lambda: trigger(actions.to_edit(selection.part)))
        self.gantt.removal_wanted.connect(lambda: trigger(actions.to_remove(selection.part)))
        self.gantt.scrubbed.connect(playback.seek)
        self.gantt.time_clicked.connect(self._break_at_click)
        self.gantt.menu_wanted.connect(self._offer_menu)
        actions.play.triggered.connect(playback.toggle)
        actions.break_by_click.toggled.connect(self._pick_time)
        actions.replay_recovery.triggered.connect(self.animate)
        actions.zoom_in.triggered.connect(lambda: self.gantt.zoom(1.6))
        actions.zoom_out.triggered.connect(lambda: self.gantt.zoom(1 / 1.6))
        actions.zoom_all.triggered.connect(self.gantt.show_all)

    def show_view(self, view: View, editable: bool) -> None:
        if self.view and self.view.option and not view.option:
            self.gantt.show_all()
        self.view, self._editable, self._offer = view, editable, None
        self.playback.set_range(self.document.plan.now, finish_of(*view.timetables))
        self.gantt.picked = Picked(self.selection.job, self.selection.part, self.document.machine)
        self._draw()

    def show_offer(self, scene: Scene | None, machine: int = 0) -> None:
        """In place of the view, until the next one."""
        if scene or self._offer:
            self._offer = scene
            self._draw()
            if scene:
                self.gantt.reveal_machine(machine)

    def _show_selection(self) -> None:
        self.gantt.select(self.selection.job, self.selection.part)

    def close_in(self) -> None:
        if self.view and self.view.option:
            self.gantt.show_window(*close_up(self.view))
            for _, timetable in reversed(self.view.option.changed):  # as many as fit, and the broken one for certain
                self.gantt.reveal_machine(timetable.machine)

    def animate(self) -> None:
        self.close_in()
        self.playback.pause()
        self.animation.stop()
        self.animation.start()
        self._draw()

    def _draw(self) -> None:
        if not self.view:
            return
        scene, option = self.view.scene, self.view.option
        if self._offer:
            scene = self._offer
        elif scene and option and self.animation.state() == QVariantAnimation.State.Running:
            scene = frame_of(scene, option.recovery, self.animation.currentValue())
        if scene:
            by_family = self.commands.by_family.isChecked() and self.commands.by_family.isEnabled() and not self._offer
            scene = replace(with_present(scene, self.document.plan, self.present.time), by_family=by_family)
        self.gantt.editable = self._editable and not self._offer
        self.gantt.picked = self.gantt.picked._replace(found=self.finder.found)
        self.gantt.show_scene(scene)

    def _forget(self) -> None:
        self.animation.stop()
        self.playback.pause()
        self.playback.seek(0)
        self.gantt.scroller.setValue(0)
        self.gantt.show_all()

    def _scrub(self, step: int) -> None:
        playback = self.playback
        playback.seek(playback.first + step / _STEPS * (playback.last - playback.first))

    def _show_clock(self) -> None:
        playback = self.playback
        with QSignalBlocker(self.slider):
            self.slider.setValue(
                round(_STEPS * (playback.time - playback.first) / (playback.last - playback.first or 1))
            )
        problem = self.view.timetables[0].problem if self.view else self.document.plan.problem
        self.clock.setText(Formats(problem).moment(playback.time, ending=playback.time == playback.last > 0))
        stop = self.view.option.recovery.breakdown if self.view and self.view.option else None
        at_breakdown = stop and problem.plan_time(stop.machine, stop.at, ending=False) == playback.time
        self.gantt.playhead = playback.time if playback.time > playback.first and not at_breakdown else None
        if playback.playing:
            self.gantt.reveal(playback.time)
        self.gantt.update()

    def _pick_time(self, on: bool) -> None:
        self.gantt.picking_time = on
        self.gantt.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)

    def _break_at_click(self, time: float, machine: int) -> None:
        self.commands.break_by_click.setChecked(False)
        self.break_wanted.emit(max(0.0, time), machine)

    def _offer_menu(self, point: QPoint, spot: Spot) -> None:
        menu, problem = QMenu(self), self.document.plan.problem
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        machine = f"{problem.names[spot.machine]:.40}".replace("&", "&&") if problem.is_cell else "the machine"
        menu.addAction(f"Break {machine} here", lambda: self._break_at_click(spot.time, spot.machine))
        if spot.job:
            self.selection.select(spot.job, spot.part)
            for group in self.commands.by_hand:
                menu.addSeparator()
                menu.addActions(group)
        menu.popup(point)
