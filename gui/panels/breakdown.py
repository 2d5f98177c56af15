"""The tab in which a breakdown is described, and the ways to recover from it are compared."""

from contextlib import suppress

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QSizePolicy, QWidget

from gui.actions import Actions, action_button
from gui.formats import Formats, number, tip
from gui.panels.form import Entry
from gui.panels.recoveries import Recoveries
from gui.state.analysis import Analysis
from gui.state.document import Document
from gui.state.incident import Facts, Incident
from gui.state.playback import Playback
from gui.state.typed_facts import KEYS, example_time, quantity_running, retyped, texts_of
from gui.widgets import MachineChooser, column, label, row, say, set_role
from gui.wording import recoveries as wording
from gui.wording.services import about_dropping
from solver.model.data import InputError
from solver.plan.floor.breakdowns import turning_late
from solver.plan.floor.recommending import Advice
from solver.plan.floor.recording import last_recorded
from solver.plan.servicing import service_to_drop

_MOMENTS = ("at", "until")
_IN_A_ROW = tuple(key for key in KEYS if key != "overtime")


class BreakdownPanel(QWidget):
    def __init__(
        self, document: Document, incident: Incident, playback: Playback, analysis: Analysis, actions: Actions
    ) -> None:
        super().__init__()
        self.document, self.incident, self.playback = document, incident, playback
        self.analysis = analysis
        self._before_typing: Facts | None = None
        self.machine, self.machine_title = MachineChooser("Machine that stopped"), label("Machine", "hint", wrap=False)
        self.machine.activated.connect(self._choose_machine)
        self.fields = fields = QGridLayout()
        fields.setVerticalSpacing(1)
        self.entries = {key: Entry() for key in KEYS}
        self.titles = {key: label(role="hint", wrap=False) for key in self.entries}
        fields.addWidget(self.machine_title, 0, 0)
        fields.addWidget(self.machine, 1, 0)
        for place, key in enumerate(_IN_A_ROW, 1):
            fields.addWidget(self.titles[key], 0, place)
            fields.addWidget(self.entries[key], 1, place)
        self.entries["overtime"].setFixedWidth(48)
        for key in _MOMENTS:
            self.entries[key].setMinimumWidth(self.fontMetrics().horizontalAdvance("2027-03-28 20:00") + 10)
        for key, entry in self.entries.items():
            entry.dropped.connect(lambda key=key: self._drop(key))
            entry.textEdited.connect(lambda _, key=key: self._take(key, typing=True))
            entry.editingFinished.connect(lambda key=key: self._take(key, typing=False))
        self.story, self.fault, self.lateness = label(), label(role="error"), label()

        self.recoveries, self.outcome, self.remarks = Recoveries(), label(), label(role="hint")
        self.cards = self.recoveries.cards
        self.recoveries.picked.connect(incident.choose)
        incident.advised.connect(lambda: QTimer.singleShot(0, self, self._reveal_choice))
        shelf, limit = QWidget(), row(self.titles["overtime"], self.entries["overtime"], None)
        shelf.setLayout(column(self.recoveries, self.outcome, self.story, self.remarks, limit, None))
        self.shelf = QScrollArea(widgetResizable=True)
        self.shelf.setFrameShape(QFrame.Shape.NoFrame)
        self.shelf.setWidget(shelf)
        self.shelf.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        shelf.setMinimumWidth(1)
        self.shelf.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self.status = label(role="hint", wrap=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        # "Take back" must not appear where "Record it" was, under the second half of a double click.
        offered = ("remove_breakdown", "correct_breakdown", "change_sheet", "discard_breakdown", "record_breakdown")
        at_random = action_button(actions.break_at_random)
        buttons = row(at_random, self.status, *(action_button(getattr(actions, name), hides=True) for name in offered))
        buttons.setStretch(1, 1)
        self.service_offer, self.service_words = QFrame(), label()
        self.service_offer.setProperty("role", "card")
        self.drop_service = action_button(actions.drop_service)
        self.service_offer.setLayout(offer := row(self.service_words, self.drop_service, margin=4))
        offer.setStretch(0, 1)
        self.setLayout(column(fields, self.fault, self.shelf, self.lateness, self.service_offer, buttons, margin=8))
        self.fault.hide()
        incident.changed.connect(self.refresh)
        document.changed.connect(self.refresh)
        document.machine_selected.connect(self._show_machine)
        analysis.changed.connect(self._offer_to_drop)
        playback.moved.connect(self._show_example)

    def ask_for_the_repair(self) -> None:
        """The time is known by now, and this is what a scheduler says next."""
        if self.incident.facts:
            self.entries["repair"].setFocus()
            self.entries["repair"].selectAll()

    def _reveal_choice(self) -> None:
        self.shelf.ensureWidgetVisible(self.cards[self.incident.choice], 0, 0)

    def _choose_machine(self, machine: int) -> None:
        try:
            self.incident.move_to(machine)
        except InputError as error:
            say(self.fault, f"Machine: {error.cause}. Nothing was changed.")
        else:
            self.document.select_machine(machine)
        self._show_machine()

    def _show_machine(self) -> None:
        facts = self.incident.facts
        names = (self.incident.base if facts else self.document.plan).problem.names
        self.machine.show_machines(names, facts.machine if facts else self.document.machine)
        self.machine_title.setVisible(len(names) > 1)

    def _offer_to_drop(self) -> None:
        job = None if self.incident.facts else service_to_drop(plan := self.document.plan)
        self.service_offer.setVisible(job is not None)
        if job:
            self.service_words.setText(about_dropping(plan, job, self.analysis.current))

    def _take(self, key: str, typing: bool) -> None:
        """The result follows each keystroke of a number; half-typed text is complained about only once it is left."""
        entry, incident = self.entries[key], self.incident
        facts, plan = incident.facts, incident.base if incident.facts else self.document.plan
        before = self._before_typing or facts
        self._before_typing = before if typing else None
        if (key in _MOMENTS if typing else not entry.isModified()) or not (facts or key == "at"):
            return
        try:
            revised = retyped(key, entry.text().strip(), facts, plan, self.playback.clocks, self.document.machine)
            if not facts:
                incident.begin(revised)
            elif revised != facts:
                incident.revise(revised, animate=key == "at")
        except InputError as error:
            if not typing:
                self._go_back_to(before)
                set_role(entry, "error")
                say(self.fault, f"{self.titles[key].text()}: {error.cause}. Nothing was changed.")
            return
        set_role(entry, "")
        self.fault.hide()
        if not typing:
            entry.setModified(False)
            self.refresh()

    def _go_back_to(self, facts: Facts | None) -> None:
        """On the way to a text that is refused, such as 19:00, its beginning was taken."""
        if facts and self.incident.facts not in (None, facts):
            with suppress(InputError):
                self.incident.revise(facts)

    def _drop(self, key: str) -> None:
        if self.entries[key].isModified():
            self.entries[key].setModified(False)
            before, self._before_typing = self._before_typing, None
            self._go_back_to(before)
            self.refresh()

    def _show_example(self) -> None:
        if self.isVisible():
            self.entries["at"].setPlaceholderText(example_time(self.document.plan, self.playback.clocks))

    def showEvent(self, event: object) -> None:
        self._show_example()

    def refresh(self) -> None:
        incident, plan = self.incident, self.document.plan
        self._show_facts(Formats(plan))
        self._show_machine()
        self._offer_to_drop()
        recorded = None if incident.facts else last_recorded(plan)
        option = incident.option or recorded
        if option:
            self.story.setText(" ".join([wording.what_happened(option), *wording.also_down(option)]))
        elif not incident.facts:
            self.story.setText(
                "Press Breakdown (Ctrl+B), type when the machine stopped, or right-click the board. "
                "The ways to recover appear here, each with its price."
            )
        advice = Advice({recorded.choice: recorded}) if recorded else incident.advice
        with_risks = not recorded and plan.problem.is_uncertain
        self.recoveries.show_advice(advice, recorded.choice if recorded else incident.choice, with_risks)
        say(self.lateness, wording.effect_on_orders(option) if option else "")
        set_role(self.lateness, "error" if option and turning_late(option) else "good")
        self.lateness.setToolTip(tip(wording.effect_on_orders(option, 40)) if option else "")
        say(self.outcome, wording.effect_on_the_shop(option) if option else "")
        say(self.remarks, "" if recorded else wording.remarks(advice))
        trial = "A correction." if incident.correcting else "Only a trial so far."
        self.status.setText(trial if incident.facts else "Recorded, and in force." if recorded else "")

    def _show_facts(self, formats: Formats) -> None:
        facts, stop, clock = self.incident.facts, self.incident.breakdown, formats.clock
        unit = f" ({formats.symbol})"
        quantity = facts and quantity_running(facts, self.incident.base)
        by_pieces = facts and quantity and facts.good_share is None
        titles = {
            "at": "Stopped at" + ("" if clock else unit),
            "repair": f"Repair{unit}",
            "until": "Repaired at",
            "good": f"Good pieces of {number(quantity, 12)}" if quantity else "Still good (%)",
            "overtime": "Hours of overtime at most, after a shift or on a day off",
        }
        texts = dict.fromkeys(KEYS, "")
        if facts and stop:
            texts = texts_of(facts, stop, self.incident.base, quantity)
        self.entries["good"].setPlaceholderText("not counted" if by_pieces else "")
        for place, (key, entry) in enumerate(self.entries.items(), 1):
            shown = bool(clock and stop) if key == "overtime" else bool(clock) or key != "until"
            usable = bool(self.document.plan.jobs) if key == "at" else bool(stop and (key != "good" or stop.running))
            if entry.isModified() and not (shown and usable):
                self._before_typing = None
            # First, since a field that loses the focus commits its text.
            if not (shown and usable and entry.isModified() and self.window().focusWidget() is entry):
                if entry.isModified() or entry.text() != texts[key]:  # which would lose its selection
                    entry.setText(texts[key])
                set_role(entry, "")
            self.titles[key].setText(titles[key])
            entry.setAccessibleName(titles[key])
            entry.setEnabled(usable)
            for widget in (self.titles[key], entry):
                widget.setVisible(shown)
            self.fields.setColumnStretch(place, (shown and key in _IN_A_ROW) * (5 if clock and key in _MOMENTS else 3))
        if not any(entry.property("role") for entry in self.entries.values()):
            self.fault.hide()
        self._show_example()
        self.entries["repair"].setToolTip("In working time: 90, 1:30 or 1.5 h")
        self.entries["until"].setToolTip("A time of day like 14:30, or a date and time")
        self.entries["good"].setToolTip(
            "All the job's good pieces so far. A finished setup is then kept. Or type a share, such as 40%"
            if quantity
            else "How much of the running job need not be done again"
        )
