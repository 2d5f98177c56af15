"""Any two schedules of a plan: Gantts one above the other, key figures side by side."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QWidget

from gui.charts.gantt import Gantt
from gui.charts.gantt_scene import lane_of, scene_of
from gui.figure_grid import FigureGrid
from gui.state import wording
from gui.state.dispatch import Dispatch
from gui.state.formats import Formats, counted, money
from gui.state.worker import Worker, explain
from gui.widgets import column, label, row
from solver.model.timetable import Timetable, on_calendar_of
from solver.plan.assessment import Assessment, due_date_order, score
from solver.plan.breakdowns import Option, with_recorded
from solver.plan.document import Plan
from solver.plan.front import Front


def schedules_of(plan: Plan, options: Iterable[Option] = ()) -> dict[str, Callable[[], Timetable]]:
    """By name. Each is timed only when it is chosen."""
    found: dict[str, Callable[[], Timetable]] = {"Schedule in force": lambda: plan.timetable}
    for option in options:
        found[f"After the breakdown: {wording.CHOICE_TITLES[option.choice].lower()}"] = partial(_adjusted, option)
    if old := plan.reference:
        found["Before the breakdown" if plan.recorded else "Before the start from now"] = lambda: old
    front = plan.front if plan.front_is_current else None
    if front and len(front.points) > 1:
        for name, index in (
            ("Cheapest to run", 0),
            ("Recommended", front.recommended),
            ("Safest", len(front.points) - 1),
        ):
            found[name] = partial(_on_front, plan, front, index)
    found["Order as typed"] = partial(plan.timed, None)
    if any(job.due is not None for job in plan.jobs):
        found["Due-date order"] = partial(plan.timed, due_date_order(plan))
    for index, total in enumerate(front.costs.sum(axis=1) if front else ()):
        assert front
        found[f"Schedule {index + 1}, total {money(total)}"] = partial(_on_front, plan, front, index)
    return found


def _adjusted(option: Option) -> Timetable:
    return with_recorded(option).timetable


def _on_front(plan: Plan, front: Front, index: int) -> Timetable:
    return plan.timed(front.schedule(index))


class CompareSchedulesDialog(QDialog):
    def __init__(self, plan: Plan, options: Iterable[Option] = (), parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare schedules")
        self.plan, self.schedules = plan, schedules_of(plan, options)
        self.above, self.below = (QComboBox(), QComboBox())
        self.above.setAccessibleName("Schedule A")
        self.below.setAccessibleName("Schedule B")
        for chooser, first in ((self.above, 1), (self.below, 0)):
            chooser.addItems(list(self.schedules))
            chooser.setCurrentIndex(first)
            chooser.currentIndexChanged.connect(self._compare)
        self.gantt, self.figures, self.summary = Gantt(), FigureGrid(), label(role="hint", wrap=False)
        self.gantt.selected.connect(self.gantt.select)
        self.worker = Worker(self)
        self.worker.finished.connect(self.figures.show_rows)
        self.worker.failed.connect(lambda error: self.summary.setText(explain(error)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        choosers = row(label("A", bold=True), self.above, label("   B", bold=True, wrap=False), self.below, None)
        self.setLayout(
            layout := column(choosers, self.gantt, self.figures, row(self.summary, None, buttons), margin=12)
        )
        layout.setStretch(1, 1)
        self.resize(1120, 520)
        self._compare()

    def _compare(self) -> None:
        names = self.above.currentText(), self.below.currentText()
        one, other = (self.schedules[name]() for name in names)
        # Overtime changes the working hours; the calendar with more of them can show both schedules.
        problem = max((one.problem, other.problem), key=lambda p: len(p.calendar.extra) if p.calendar else 0)
        upper, lower = (on_calendar_of(problem, timetable) for timetable in (one, other))
        below = Dispatch(lower, upper)
        self.gantt.show_scene(scene_of(lane_of("A", Dispatch(upper)), lane_of("B", below)))
        assert below.changes
        self.summary.setText(
            f"{counted(int(below.changes.changed.sum()), 'job')} of {len(lower)} run at another time or speed."
        )

        def work(_: object) -> Iterator[dict[str, dict[str, str]]]:
            scores = score(one), score(other)
            like = Assessment(self.plan, scores[0], as_typed=max(scores, key=lambda each: each.figures.setup_time))
            cells = [
                wording.figure_cells(s, Formats(t.problem), like) for s, t in zip(scores, (one, other), strict=True)
            ]
            yield {f"A: {names[0]}": cells[0], f"B: {names[1]}": cells[1]}

        self.worker.start(work)

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)
