"""Any two schedules of a plan: Gantts one above the other, key figures side by side."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QWidget

from gui.charts.gantt import Gantt
from gui.charts.gantt_scene import lane_of, scene_of
from gui.figure_grid import FigureGrid
from gui.formats import cost, counted
from gui.state.worker import Worker, explain
from gui.tables.dispatch import Chances
from gui.views.schedule import dispatches_of
from gui.widgets import column, label, row
from gui.wording import figures as wording
from gui.wording import recoveries as recovery_wording
from solver.model.problem import Problem
from solver.model.stability import moved_jobs
from solver.model.timetable import Timetable, on_calendar_of, restored
from solver.plan.assessment import Score, due_date_order, scoring
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, with_recorded
from solver.plan.floor.issuing import is_as_issued, timetables_hit, timetables_known
from solver.plan.front import Front

Timetables = Sequence[Timetable]


def schedules_of(
    plan: Plan, options: Iterable[Option] = (), before: Plan | None = None
) -> dict[str, Callable[[], Timetables]]:
    """By name. Each is timed only when it is chosen. `before` is the plan before the last change."""
    found: dict[str, Callable[[], Timetables]] = {"Schedule in force": lambda: plan.timetables}
    for option in options:
        found[f"After the breakdown: {recovery_wording.title(option).lower()}"] = partial(_adjusted, option)
    issued = plan.issued and any(plan.references)
    if issued and not is_as_issued(plan):
        found["Issued schedule"] = partial(timetables_known, plan)
    if before and before.jobs and _same_axis(before, plan):
        found["Before my last change"] = lambda: before.timetables
    if plan.recorded:
        found["Before the breakdown"] = partial(timetables_hit, plan)
    elif any(plan.references) and not issued:
        found["Before the start from now"] = partial(timetables_known, plan)
    if issued:
        found.setdefault("Issued schedule", partial(timetables_known, plan))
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


def _same_axis(one: Plan, other: Plan) -> bool:
    """Whether their schedules can be drawn on one chart."""
    axes = [(each.time_unit, each.problem.names, each.calendar is None) for each in (one, other)]
    return axes[0] == axes[1]


def _drawn_for(problem: Problem, timetable: Timetable) -> Timetable:
    """At the same times on the wall clock, without the jobs that the problem does not have."""
    if timetable.problem.ids == problem.ids:
        return on_calendar_of(problem, timetable)
    return on_calendar_of(
        problem, restored(problem, timetable.machine, timetable.stored(), timetable.past), timetable.clock
    )


def _on_front(plan: Plan, front: Front, index: int) -> Timetables:
    return plan.timetables_for(front.schedule(index))


def _overtimes(problem: Problem) -> int:
    return sum(len(each.extra) for each in (problem.calendar, *problem.machines) if each)


def _replayed(timetables: Timetables) -> Generator[None, None, tuple[Score, Chances | None]]:
    score, replays = yield from scoring(timetables)
    problem, ids = timetables[0].problem, [job for each in timetables for job in each.ids]
    shares = zip(ids, replays.on_time.tolist(), strict=True)
    on_time = {job: share for job, share in shares if problem.jobs[problem.index_of[job]].due is not None}
    return score, Chances(on_time) if problem.can_fail else None


def _differences(upper: Timetables, lower: Timetables) -> str:
    below = dispatches_of(lower, upper)
    changed = sum(int(each.changes.changed.sum()) for each in below if each.changes)
    said = f"{counted(changed, 'job')} of {sum(map(len, lower))} run at another time or speed"
    if crossed := sum(len(each.arrivals) for each in below):
        said += f", {crossed} of them on another machine"
    ids = [{job for each in timetables for job in each.ids} for timetables in (upper, lower)]
    for name, only in (("A", ids[0] - ids[1]), ("B", ids[1] - ids[0])):
        said += f". Only {name} has {wording.listed(sorted(only), 3):.80}" * bool(only)
    moves = len(moved_jobs(upper, lower))
    return f"{said}. " + (f"The order differs by {counted(moves, 'move')}." if moves else "The order is the same.")


class CompareSchedulesDialog(QDialog):
    def __init__(
        self, plan: Plan, options: Iterable[Option] = (), parent: QWidget | None = None, before: Plan | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare schedules")
        self.plan, self.schedules = plan, schedules_of(plan, options, before)
        self.above, self.below = (QComboBox(), QComboBox())
        self.above.setAccessibleName("Schedule A")
        self.below.setAccessibleName("Schedule B")
        for chooser, first in ((self.above, 1), (self.below, 0)):
            chooser.addItems(list(self.schedules))
            chooser.setCurrentIndex(first)
            chooser.currentIndexChanged.connect(self._compare)
        self.gantt, self.figures, self.summary = Gantt(), FigureGrid(), label(role="hint", wrap=False)
        self.gantt.selected.connect(self.gantt.select)
        self.by_family = QCheckBox("Colour by family")
        self.by_family.toggled.connect(self._draw)
        self._pair: tuple[Timetables, Timetables] = (), ()
        self._chances: Sequence[Chances | None] = ()
        self.worker = Worker(self)
        self.worker.finished.connect(self._show_replayed)
        self.worker.failed.connect(lambda error: self.summary.setText(explain(error)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        choosers = row(
            label("A", bold=True), self.above, label("   B", bold=True, wrap=False), self.below, None, self.by_family
        )
        self.setLayout(
            layout := column(choosers, self.gantt, self.figures, row(self.summary, None, buttons), margin=12)
        )
        layout.setStretch(1, 1)
        self.by_family.setVisible(any(job.family for job in plan.jobs))
        self.resize(1120, 660 if plan.problem.is_cell else 520)
        self._compare()

    def _compare(self) -> None:
        names = self.above.currentText(), self.below.currentText()
        one, other = (self.schedules[name]() for name in names)
        # Overtime changes the working hours; the calendar with more of them can show both schedules.
        problems = [each[0].problem for each in (one, other)]
        problem = max((each for each in problems if each.ids == self.plan.ids), key=_overtimes, default=problems[0])
        upper, lower = ([_drawn_for(problem, each) for each in timetables] for timetables in (one, other))
        self._pair, self._chances = (upper, lower), (None, None)
        self._draw()
        self.summary.setText(_differences(upper, lower))
        currency = self.plan.currency

        def work(_: object) -> Iterator[tuple[dict[str, dict[str, str]], Sequence[Chances | None]] | None]:
            both = (yield from _replayed(one)), (yield from _replayed(other))
            scores, chances = [score for score, _ in both], [chances for _, chances in both]
            cells = [wording.figure_cells(s, t, currency, scores) for s, t in zip(scores, (one, other), strict=True)]
            yield {f"A: {names[0]}": cells[0], f"B: {names[1]}": cells[1]}, chances

        self.worker.start(work)

    def _show_replayed(self, replayed: tuple[dict[str, dict[str, str]], Sequence[Chances | None]]) -> None:
        rows, self._chances = replayed
        self.figures.show_rows(rows)
        self._draw()

    def _draw(self) -> None:
        upper, lower = self._pair
        above, below = dispatches_of(upper, (), self._chances[0]), dispatches_of(lower, upper, self._chances[1])
        pairs = ((lane_of("A", a, reference=True), lane_of("B", b)) for a, b in zip(above, below, strict=True))
        scene = scene_of(*(lane for pair in pairs for lane in pair))
        self.gantt.show_scene(replace(scene, by_family=self.by_family.isChecked()))

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)
