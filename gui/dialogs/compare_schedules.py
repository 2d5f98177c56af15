"""Any two schedules of a plan: Gantts one above the other, key figures side by side."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QWidget

from gui.charts.gantt import Gantt
from gui.charts.gantt_scene import drawn_lane, scene_of
from gui.figure_grid import FigureGrid
from gui.formats import cost, counted
from gui.state.worker import Worker, explain
from gui.tables.dispatch import dispatches_of
from gui.tables.standing import Chances, Standing
from gui.widgets import column, label, row
from gui.wording import figures as wording
from gui.wording import recoveries as recovery_wording
from solver.engine.building import restored
from solver.engine.figures import changed_jobs, key_figures
from solver.engine.moves import moved_jobs
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable
from solver.model.problem import Problem
from solver.plan.assessment import Score, due_date_order, scoring
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.issuing import as_stored, is_as_issued
from solver.plan.floor.now import same_moment
from solver.plan.floor.recording import with_recorded
from solver.plan.front import Front
from solver.plan.holding import open_rows


class Candidate(NamedTuple):
    """A schedule to compare."""

    timetable: Timetable
    #: Whether it is a timetable as it was stored, which the jobs may no longer fit.
    is_stored: bool = False


def schedules_of(
    plan: Plan, options: Iterable[Option] = (), before: Plan | None = None
) -> dict[str, Callable[[], Candidate]]:
    """By name. Each is timed only when it is chosen. `before` is the plan before the last change."""
    found: dict[str, Callable[[], Candidate]] = {"Schedule in force": lambda: Candidate(plan.timetable)}
    for option in options:
        found[f"After the breakdown: {recovery_wording.title(option).lower()}"] = partial(_adjusted, option)
    known = partial(Candidate, plan.reference, True) if plan.reference else None
    if known and plan.issued and not is_as_issued(plan):
        found["Issued schedule"] = known
    if before and before.jobs and _same_axis(before, plan):
        found["Before my last change"] = lambda: Candidate(before.timetable)
    if plan.recorded:
        found["Before the breakdown"] = lambda: Candidate(plan.recorded[-1].baseline(plan.problem), True)
    if known and (plan.issued or not plan.recorded):
        found.setdefault("Issued schedule" if plan.issued else "Before the start from now", known)
    front = plan.front if plan.front_is_current else None
    if front and len(front.points) > 1:
        for name, index in (("Cheapest to run", 0), ("Recommended", front.recommended), ("Safest", -1)):
            found[name] = partial(_on_front, plan, front, index)
    found["Jobs as listed"] = lambda: Candidate(plan.timed(None))
    if any(order.due is not None for order in plan.problem.routing.orders):
        found["Due-date order"] = lambda: Candidate(plan.timed(due_date_order(plan)))
    for index, total in enumerate(front.costs.sum(axis=1) if front else ()):
        assert front
        found[f"Schedule {index + 1}, total {cost(total, plan.currency)}"] = partial(_on_front, plan, front, index)
    return found


def _adjusted(option: Option) -> Candidate:
    return Candidate(with_recorded(option).timetable)


def _same_axis(one: Plan, other: Plan) -> bool:
    """Whether their schedules can be drawn on one chart."""
    axes = [(each.time_unit, each.problem.names, each.calendar is None) for each in (one, other)]
    return axes[0] == axes[1]


def _drawn_for(problem: Problem, timetable: Timetable) -> Timetable:
    """At the same times on the wall clock, without the jobs that the problem does not have."""
    if timetable.problem is problem:
        return timetable

    def moved(time: float, _: bool) -> float:
        return same_moment(timetable.problem, problem, time)

    return restored(problem, [row.retimed(moved) for row in open_rows(timetable)], timetable.past.retimed(moved))


def _on_front(plan: Plan, front: Front, index: int) -> Candidate:
    return Candidate(plan.timed(front.schedule(index)))


def _overtimes(problem: Problem) -> int:
    return sum(len(each.extra) for each in (problem.calendar, *problem.machines) if each)


def _replayed(plan: Plan, candidate: Candidate) -> Generator[None, None, tuple[Score, Chances | None]]:
    timetable = as_stored(plan, candidate.timetable).timetable if candidate.is_stored else candidate.timetable
    score, replays = yield from scoring(timetable)
    if candidate.is_stored:
        stored = restored(timetable.problem, open_rows(candidate.timetable), candidate.timetable.past)
        score = score._replace(figures=key_figures(stored))
    shares = zip(timetable.problem.routing.orders, replays.on_time.tolist(), strict=True)
    on_time = {order.id: share for order, share in shares if order.due is not None}
    return score, Chances(on_time) if timetable.problem.is_uncertain else None


def _differences(upper: Timetable, lower: Timetable) -> str:
    in_a, in_b = upper.machine != NONE, lower.machine != NONE
    changed = int((changed_jobs(upper, lower) & in_b).sum())
    noun = "operation" if lower.problem.orders else "job"
    said = f"{counted(changed, noun)} of {len(lower)} run at another time or speed"
    if crossed := int(((upper.machine != lower.machine) & in_a & in_b).sum()):
        said += f", {crossed} of them on another machine"
    for name, only in (("A", in_a & ~in_b), ("B", in_b & ~in_a)):
        ids = sorted(job for job, has in zip(lower.problem.ids, only.tolist(), strict=True) if has)
        said += f". Only {name} has {wording.listed(ids, 3):.80}" * bool(ids)
    moves = len(moved_jobs(upper, lower))
    return f"{said}. " + (
        f"The sequence differs by {counted(moves, 'move')}." if moves else "The sequence is the same."
    )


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
        self._pair = plan.timetable, plan.timetable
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
        self.resize(1120, min(660, 450 + 70 * len(plan.machines)))
        self._compare()

    def _compare(self) -> None:
        names = self.above.currentText(), self.below.currentText()
        one, other = (self.schedules[name]() for name in names)
        # Overtime changes the working hours; the calendar with more of them can show both schedules.
        problems = [each.timetable.problem for each in (one, other)]
        problem = max((each for each in problems if each.ids == self.plan.ids), key=_overtimes, default=problems[0])
        upper, lower = (_drawn_for(problem, each.timetable) for each in (one, other))
        self._pair, self._chances = (upper, lower), (None, None)
        self._draw()
        self.summary.setText(_differences(upper, lower))
        plan = self.plan

        def work(_: object) -> Iterator[tuple[dict[str, dict[str, str]], Sequence[Chances | None]] | None]:
            both = (yield from _replayed(plan, one)), (yield from _replayed(plan, other))
            scores, chances = [score for score, _ in both], [chances for _, chances in both]
            cells = [wording.figure_cells(s, p, plan.currency, scores) for s, p in zip(scores, problems, strict=True)]
            yield {f"A: {names[0]}": cells[0], f"B: {names[1]}": cells[1]}, chances

        self.worker.start(work)

    def _show_replayed(self, replayed: tuple[dict[str, dict[str, str]], Sequence[Chances | None]]) -> None:
        rows, self._chances = replayed
        self.figures.show_rows(rows)
        self._draw()

    def _draw(self) -> None:
        upper, lower = self._pair
        above, below = map(
            dispatches_of, (Standing(upper, None, self._chances[0]), Standing(lower, upper, self._chances[1]))
        )
        pairs = ((drawn_lane("A", a, reference=True), drawn_lane("B", b)) for a, b in zip(above, below, strict=True))
        scene = scene_of(*(lane for pair in pairs for lane in pair))
        self.gantt.show_scene(replace(scene, by_family=self.by_family.isChecked()))

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)
