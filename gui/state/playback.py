"""The moving clock."""

from time import time as wall_time
from typing import Any, Protocol

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from solver.plan.document import Plan
from solver.plan.floor.now import Clocks, same_moment

#: At speed 1, a plan plays in this time, whatever its length.
SECONDS_FOR_A_PLAN = 40.0


class Axis(Protocol):
    """Where a chart draws each time. The clock moves evenly along it, so that nights and weekends pass quickly."""

    def x(self, times: float) -> Any: ...

    def time(self, x: float) -> Any: ...


class Playback(QObject):
    moved = Signal()
    toggled = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.first = self.last = self.time = 0.0
        self.speed = 1.0
        self._axis: Axis | None = None
        self._watch = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def clocks(self) -> Clocks:
        return Clocks(self.time if self.playing or self.time > self.first else None, wall_time())

    @property
    def share(self) -> float:
        """How far the clock has got, from 0 to 1."""
        first, now, last = map(self._x, (self.first, self.time, self.last))
        return (now - first) / (last - first or 1)

    def carry_over(self, old: Plan, new: Plan) -> None:
        """Stay at the same moment in another unit or calendar. `set_range` must follow."""
        moved = self.time > self.first
        self.first = new.now
        self.time = max(new.now, same_moment(old.problem, new.problem, self.time)) if moved else new.now

    def set_range(self, first: float, last: float, axis: Axis | None) -> None:
        time = first if self.time == self.first else self.time  # a clock that was never moved stays at the start
        self.first, self.last, self._axis = first, max(first, last), axis
        self.seek(time)

    def seek(self, time: float) -> None:
        self.time = min(max(time, self.first), self.last)
        self.moved.emit()

    def seek_share(self, share: float) -> None:
        x = self._x(self.first) + share * (self._x(self.last) - self._x(self.first))
        inside = float(self._axis.time(x)) if self._axis else x
        self.seek(self.first if share <= 0 else self.last if share >= 1 else inside)

    def _x(self, time: float) -> float:
        return float(self._axis.x(time)) if self._axis else time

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
        self.seek_share(self.share + seconds * self.speed / SECONDS_FOR_A_PLAN)
        if self.time >= self.last:
            self.pause()
