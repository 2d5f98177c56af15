"""What the scheduler should know before trusting the results, each with the button that deals with it."""

from functools import partial

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from gui.actions import Actions, action_button
from gui.formats import Formats, cost, counted
from gui.state.workspace import Workspace
from gui.widgets import button, column, dismiss_button, label, row
from gui.wording.figures import listed, operations
from solver.engine.moves import moved_jobs
from solver.plan.floor.move_limits import FEW_MOVES, Replan, waiting_jobs
from solver.plan.floor.shortfalls import shortfalls


class Notice(QFrame):
    def __init__(self, *buttons: QWidget, role: str = "notice") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.words = label()
        self.words.setMinimumWidth(120)  # or a long id would widen the window
        self.setLayout(layout := row(self.words, *buttons))
        layout.setContentsMargins(8, 2, 2, 2)
        layout.setStretch(0, 1)
        self.hide()

    def say(self, text: str) -> None:
        self.words.setText(text)
        self.setVisible(bool(text))


class Notices(QWidget):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self.document, self.optimiser, self.present = workspace.document, workspace.optimiser, workspace.present
        self.replans, self._searched = self.optimiser.replans, False
        self._moves: dict[
            int, tuple[object, object, int]
        ] = {}  # by the id of a front: that, the issued rows, the moves
        self.dismiss = dismiss_button("Keep the plan's start")
        self.dismiss.clicked.connect(partial(self._note_search, False))
        self.catch_up = action_button(actions.start_from_now)
        self.past = Notice(self.catch_up, self.dismiss)
        self.fit_in = action_button(actions.fit_in)
        self.stale = Notice(self.fit_in, action_button(actions.optimise))
        self.restore = button("Take the old one back", self.optimiser.take_old_schedule)
        self.setback = Notice(self.restore)
        self.choices: list[QPushButton] = [button("", partial(self._take, k)) for k in range(len(FEW_MOVES) + 1)]
        for each in self.choices:
            each.setCheckable(True)
        self.moves = Notice(*self.choices, role="offer")
        self.short = Notice(action_button(actions.remake), action_button(actions.ship_short))
        self.lines = (self.past, self.short, self.stale, self.setback, self.moves)
        self.setLayout(layout := column(*self.lines))
        layout.setSpacing(2)
        self.optimiser.started.connect(partial(self._note_search, True))
        self.document.replaced.connect(partial(self._note_search, False))
        for signal in (self.document.changed, self.optimiser.changed, self.replans.changed, self.present.ticked):
            signal.connect(self.refresh)

    def _note_search(self, searched: bool) -> None:
        self._searched = searched and self.present.start_has_passed
        self.refresh()

    def refresh(self) -> None:
        self.past.say(self._about_the_past())
        self.short.say(self._about_scrap())
        self._show_staleness()
        self.setback.say(self._about_a_setback())
        self._show_moves()
        self.setVisible(not all(line.isHidden() for line in self.lines))

    def _about_the_past(self) -> str:
        if not (self._searched and self.present.start_has_passed):
            return ""
        plan = self.document.plan
        began = Formats(plan).moment(plan.problem.hours.moment(plan.problem.hours.worked(plan.now)))
        return f"The plan still starts {began}, so work may lie in the past."

    def _about_scrap(self) -> str:
        if not (short := shortfalls(self.document.plan)):
            return ""
        return str(short[0]) + f" {counted(len(short) - 1, 'more order')} short." * (len(short) > 1)

    def _show_staleness(self) -> None:
        plan, running = self.document.plan, self.optimiser.running
        waiting = [] if running else waiting_jobs(plan)
        self.fit_in.setVisible(bool(waiting))
        if waiting:
            new = (
                f"{listed(waiting)} is new, and stands"
                if len(waiting) == 1
                else f"{operations(plan, len(waiting))} are new, and stand"
            )
            self.stale.say(f"{new} last in line.")
        else:
            stale = plan.front is not None and not plan.front_is_current and not running
            self.stale.say("The plan has changed since this search." * stale)

    def _about_a_setback(self) -> str:
        if not (setback := self.optimiser.setback):
            return ""
        totals = setback.total_after, setback.total_before
        after, before = (cost(total, self.document.plan.currency) for total in totals)
        return f"This search ended worse than the schedule that you had: {after} in all, against {before}."

    def _show_moves(self) -> None:
        plan, choices = self.document.plan, self.replans.choices
        for index, each in enumerate(self.choices):
            each.setVisible(len(choices) > max(1, index))
            if index < len(choices):
                replan, saving = choices[index], choices[0].total - choices[index].total
                moves = self._moves_of(replan)
                saves = f" {'saves' if moves == 1 else 'save'} {cost(saving, plan.currency)} more" * bool(index)
                each.setText(counted(moves, "move") + saves.replace("&", "&&"))
                each.setChecked(plan.front is replan.front)
        self.moves.say(self._about_moves() if choices else "")

    def _moves_of(self, replan: Replan) -> int:
        """Since the schedule was issued, as the status bar counts them, and not since this search began."""
        plan, front = self.document.plan, replan.front
        if not plan.issued:
            return replan.moves
        if (known := self._moves.get(id(front))) is None or known[:2] != (front, plan.previous):
            moved = moved_jobs(plan.reference, plan.timed(front.schedule(front.recommended)))
            current = {id(each.front) for each in self.replans.choices}
            self._moves = {key: value for key, value in self._moves.items() if key in current}
            self._moves[id(front)] = known = front, plan.previous, len(moved)
        return known[2]

    def _about_moves(self) -> str:
        first, *more = self.replans.choices
        if more:
            return "Still looking…" if self.replans.worker.busy else "Replan with"
        said = f"Kept close to the issued schedule: {operations(self.document.plan, self._moves_of(first))} moved."
        if self.replans.worker.busy:
            return f"{said} Looking at what more would save…"
        return f"{said} More moves would save next to nothing." if self.replans.complete else said

    def _take(self, index: int) -> None:
        if index < len(choices := self.replans.choices):
            self.replans.take(choices[index])
        self.refresh()
