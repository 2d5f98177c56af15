"""Any two schedules of a plan: Gantts one above the other, key figures side by side."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QWidget

from gui.charts.gantt import Gantt
from gui.charts.gantt_scene import lane_of, scene_of
from gui.figure_grid import FigureGrid
from gui.state import recovery_wording, wording
from gui.state.dispatch import Dispatch
from gui.state.formats import cost, counted
from gui.state.worker import Worker, explain
from gui.views.schedule import dispatches_of
from gui.widgets import column, label, row
from solver.model.problem import Problem
from solver.model.timetable import Timetable, on_calendar_of
from solver.plan.assessment import due_date_order, score
from solver.plan.breakdowns import Option, with_recorded
from solver.plan.document import Plan
from solver.plan.front import Front

Timetables = Sequence[Timetable]


def schedules_of(plan: Plan, options: Iterable[Option] = ()) -> dict[str, Callable[[], Timetables]]:
    """By name. Each is timed only when it is chosen."""
    found: dict[str, Callable[[], Timetables]] = {"Schedule in force": lambda: plan.timetables}
    for option in options:
        found[f"After the breakdown: {recovery_wording.title(option).lower()}"] = partial(_adjusted, option)
    if any(plan.references):
        found["Before the breakdown" if plan.recorded else "Before the start from now"] = partial(_before, plan)
    front = plan.front if plan.front_is_current else None
    if front and len(front.points) > 1:
        for name, index in (
            ("Cheapest to run", 0),
            ("Recommended", front.recommended),
            ("Safest", len(front.points) - 1),
        ):
            found[name] = partial(_on_front, plan, front, index)
    found["Order as typed"] = partial(plan.timetables_for, None)
    if any(job.due is not None for job in plan.jobs):
        found["Due-date order"] = partial(plan.timetables_for, due_date_order(plan))
    for index, total in enumerate(front.costs.sum(axis=1) if front else ()):
        assert front
        found[f"Schedule {index + 1}, total {cost(total, plan.currency)}"] = partial(_on_front, plan, front, index)
    return found


def _adjusted(option: Option) -> Timetables:
    return with_recorded(option).timetables


def _before(plan: Plan) -> Timetables:
    """A machine that was added since had no jobs."""
    pairs = zip(plan.references, plan.timetables, strict=True)
    return [now.with_rows(now.rows[:0]) if old is None else old for old, now in pairs]


def _on_front(plan: Plan, front: Front, index: int) -> Timetables:
    return plan.timetables_for(front.schedule(index))


def _overtimes(problem: Problem) -> int:
    return sum(len(each.extra) for each in (problem.calendar, *problem.machines) if each)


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
        self.resize(1120, 660 if plan.problem.is_cell else 520)
        self._compare()

    def _compare(self) -> None:
        names = self.above.currentText(), self.below.currentText()
        one, other = (self.schedules[name]() for name in names)
        # Overtime changes the working hours; the calendar with more of them can show both schedules.
        problem = max((one[0].problem, other[0].problem), key=_overtimes)
        upper, lower = ([on_calendar_of(problem, each) for each in timetables] for timetables in (one, other))
        below = dispatches_of(lower, upper)
        pairs = (
            (lane_of("A", Dispatch(a), reference=True), lane_of("B", b)) for a, b in zip(upper, below, strict=True)
        )
        self.gantt.show_scene(scene_of(*(lane for pair in pairs for lane in pair)))
        changed = sum(int(each.changes.changed.sum()) for each in below if each.changes)
        crossed = sum(len(each.arrivals) for each in below)
        summary = f"{counted(changed, 'job')} of {sum(map(len, lower))} run at another time or speed"
        self.summary.setText(f"{summary}, {crossed} of them on another machine." if crossed else f"{summary}.")
        currency = self.plan.currency

        def work(_: object) -> Iterator[dict[str, dict[str, str]]]:
            scores = score(*one), score(*other)
            cells = [wording.figure_cells(s, t, currency, scores) for s, t in zip(scores, (one, other), strict=True)]
            yield {f"A: {names[0]}": cells[0], f"B: {names[1]}": cells[1]}

        self.worker.start(work)

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)
