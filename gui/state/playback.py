"""The moving clock."""

from time import time as wall_time

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from solver.plan.document import Plan
from solver.plan.floor.now import Clocks, same_moment

#: At speed 1, a plan plays in this time, whatever its length.
SECONDS_FOR_A_PLAN = 40.0


class Playback(QObject):
    moved = Signal()
    toggled = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.first = self.last = self.time = 0.0
        self.speed = 1.0
        self._watch = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def clocks(self) -> Clocks:
        return Clocks(self.time if self.playing or self.time > self.first else None, wall_time())

    def carry_over(self, old: Plan, new: Plan) -> None:
        """Stay at the same moment in another unit or calendar. `set_range` must follow."""
        moved = self.time > self.first
        self.first = new.now
        self.time = max(new.now, same_moment(old, new, self.time)) if moved else new.now

    def set_range(self, first: float, last: float) -> None:
        time = first if self.time == self.first else self.time  # a clock that was never moved stays at the start
        self.first, self.last = first, max(first, last)
        self.seek(time)

    def seek(self, time: float) -> None:
        self.time = min(max(time, self.first), self.last)
        self.moved.emit()

    def play(self) -> None:
        if self.time >= self.last:
            self.seek(self.first)
        self._watch.start()
        self._timer.start()
        self.toggled.emit()

    def pause(self) -> None:
        self._timer.stop()
        self.toggled.emit()

    def toggle(self) -> None:
        (self.pause if self.playing else self.play)()

    def _tick(self) -> None:
        seconds = self._watch.restart() / 1000
        self.seek(self.time + seconds * self.speed * (self.last - self.first) / SECONDS_FOR_A_PLAN)
        if self.time >= self.last:
            self.pause()
