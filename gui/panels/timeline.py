"""The Gantt with its clock, and the animation of a recovery."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QSignalBlocker, Qt, QVariantAnimation, Signal
from PySide6.QtWidgets import QMenu, QSlider, QWidget

from gui.actions import Actions, tool_bar, trigger, without_words
from gui.charts.gantt import Gantt, Spot
from gui.charts.gantt_animation import SHORTEST, Motion
from gui.charts.gantt_painter import Picked
from gui.charts.gantt_ripple import in_overview
from gui.charts.gantt_scene import Scene
from gui.formats import Formats, machine_label
from gui.state.worker import Worker
from gui.state.workspace import Workspace
from gui.views.overlays import with_present
from gui.views.schedule import View, close_up
from gui.widgets import Chooser, column, label, row
from solver.engine.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.options import as_if_unaided

_STEPS = 10_000


class TimelinePanel(QWidget):
    break_wanted = Signal(float, int)  # a time, and the machine

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        document, selection, playback = workspace.document, workspace.selection, workspace.playback
        self.document, self.playback, self.commands = document, playback, actions
        self.selection, self.present, self.finder = selection, workspace.present, workspace.finder
        self._offer: Scene | None = None
        self._editable = False
        self._incident = workspace.incident
        self._motion: Motion | None = None
        #: A plan, and its timetable if nothing had been done about its last recorded breakdown.
        self._unaided: tuple[Plan, Timetable] | None = None
        self._rewinder = Worker(workspace)
        self._rewinder.finished.connect(self._animate_record)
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
        without_words(tools, actions.replay_recovery, actions.show_changes, actions.by_family)
        zoom = tool_bar(actions.zoom_days, actions.zoom_week, actions.zoom_all, actions.zoom_out, actions.zoom_in)
        without_words(zoom, actions.zoom_out, actions.zoom_in)
        rows, play = tool_bar(actions.by_machine, actions.by_order, None), tool_bar(actions.play, labels=False)
        self.controls = row(rows, play, self.speed, self.slider, self.clock, tools, zoom)
        self.controls.setStretchFactor(self.slider, 1)
        self.setLayout(layout := column(self.controls, self.gantt))
        layout.setSpacing(0)
        layout.setStretch(1, 1)

        self.animation = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=SHORTEST)
        self.animation.valueChanged.connect(self._draw)
        self.animation.finished.connect(self._draw)
        self.gantt.resized.connect(self._draw)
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
        actions.zoom_days.triggered.connect(lambda: self._show_days(2))
        actions.zoom_week.triggered.connect(lambda: self._show_days(5))
        actions.by_order.toggled.connect(self.gantt.show_orders)

    def _show_days(self, days: int) -> None:
        """From the playhead if it has been moved, and otherwise from now."""
        self.gantt.show_days(self.gantt.playhead or max(self.present.time or 0.0, self.document.plan.now), days)

    def show_view(self, view: View, editable: bool) -> None:
        if self.view and self.view.option and not view.option:
            self.gantt.show_all()
        self.view, self._editable, self._offer = view, editable, None
        self.playback.set_range(
            self.document.plan.now, view.standing.timetable.finish, view.scene.scale if view.scene else None
        )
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
            for machine in reversed(
                self.view.option.changed_machines
            ):  # as many as fit, and the broken one for certain
                self.gantt.reveal_machine(machine)

    def animate(self) -> None:
        plan = self.document.plan
        if self._pushed is None and plan.recorded:
            self._rewinder.start(lambda _: [(plan, as_if_unaided(plan))])
            return
        self.close_in()
        self.playback.pause()
        self.animation.stop()
        self.animation.start()
        self._draw()

    def _animate_record(self, unaided: tuple[Plan, Timetable]) -> None:
        self._unaided = unaided
        if self._pushed is not None:
            self.animate()

    @property
    def _pushed(self) -> Timetable | None:
        """The timetable that the breakdown on show leads to if nothing is done about it."""
        if trial := self._incident.options.get("none"):
            return trial.recovery.adjusted
        return self._unaided[1] if self._unaided and self._unaided[0] is self.document.plan else None

    def _frame(self, scene: Scene, option: Option) -> Scene:
        if (pushed := self._pushed) is None or pushed.problem.ids != scene.problem.ids:
            return scene
        if not (self._motion and self._motion.scene is scene):
            self._motion = Motion(scene, option.recovery, pushed)
            self.animation.setDuration(self._motion.duration)
        return self._motion.frame(self.animation.currentTime())

    @property
    def _is_animating(self) -> bool:
        return self.animation.state() == QVariantAnimation.State.Running

    def _draw(self) -> None:
        if not self.view:
            return
        scene, option = self.view.scene, self.view.option
        if self._offer:
            scene = self._offer
        elif scene and option and self._is_animating:
            scene = self._frame(scene, option)
        if scene and option and not self._offer and (self._incident.facts or self._is_animating):
            scene = in_overview(scene, self.gantt.room_for(self.view.scene or scene))
        if scene:
            by_family = self.commands.by_family.isChecked() and self.commands.by_family.isEnabled() and not self._offer
            scene = replace(with_present(scene, self.document.plan, self.present.time), by_family=by_family)
        self.gantt.editable = self._editable and not self._offer and not (scene and scene.compact)
        self.gantt.picked = self.gantt.picked._replace(found=self.finder.found)
        self.gantt.show_scene(scene)

    def _forget(self) -> None:
        self.animation.stop()
        self.playback.pause()
        self.playback.seek(0)
        self.gantt.scroller.setValue(0)
        self.gantt.show_all()

    def _scrub(self, position: int) -> None:
        self.playback.seek_share(position / _STEPS)

    def _show_clock(self) -> None:
        playback = self.playback
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_STEPS * playback.share))
        formats = self.view.standing.formats if self.view else Formats(self.document.plan)
        self.clock.setText(formats.moment(playback.time))
        stop = self.view.option.recovery.breakdown if self.view and self.view.option else None
        at_breakdown = stop and stop.at == playback.time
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
        machine = f"{machine_label(problem, spot.machine):.40}".replace("&", "&&") or "the machine"
        breaking = menu.addAction(f"Break {machine} here", lambda: self._break_at_click(spot.time, spot.machine))
        breaking.setEnabled(not problem.machines[spot.machine].unlimited)
        if spot.job:
            self.selection.select(spot.job, spot.part)
            for group in self.commands.by_hand:
                menu.addSeparator()
                menu.addActions(group)
        menu.popup(point)
