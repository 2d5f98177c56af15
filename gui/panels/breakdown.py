"""The tab in which a breakdown is described, and the ways to recover from it stand side by side."""

import re
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QGridLayout, QRadioButton, QScrollArea, QSizePolicy, QWidget

from gui.actions import Actions, action_button
from gui.panels.form import Entry
from gui.state import recovery_wording as wording
from gui.state.analysis import Analysis
from gui.state.document import Document
from gui.state.formats import Formats
from gui.state.incident import Facts, Incident
from gui.state.playback import Playback
from gui.state.service_wording import about_dropping
from gui.state.typed_facts import KEYS, example_time, retyped, texts_of
from gui.widgets import MachineChooser, column, label, row, say, set_role
from solver.model.data import InputError
from solver.plan.breakdowns import Option, last_recorded
from solver.plan.options import RULES, same_outcome
from solver.plan.records import Choice
from solver.plan.servicing import service_to_drop

_MOMENTS = ("at", "until")


def _unbroken(text: str) -> str:
    """A narrow card should not wrap in the middle of a duration or a date."""
    return re.sub(
        r"\d[\d.,]*( (h|min|s)\b ?\d*)+|\w+\.? \S+ \S+ \d\d:\d\d", lambda found: found[0].replace(" ", "\u00a0"), text
    )


class Card(QFrame):
    picked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.radio = QRadioButton()
        self.radio.clicked.connect(self.picked)
        self.slip, self.late, self.back, self.extra = label(bold=True), label(), label(), label(role="hint")
        self.cost, self.parts = label(bold=True), label(role="hint")
        parts = (self.radio, self.slip, self.late, self.back, self.extra, None, self.cost, self.parts)
        self.setLayout(layout := column(*parts, margin=6))
        layout.setSpacing(3)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_option(self, title: str, option: Option | None, note: str, picked: bool) -> None:
        """Without an option, the note says why."""
        self.radio.setText(title.replace(" machines", "\nmachines"))  # a radio button does not wrap
        self.radio.setChecked(picked)
        self.radio.setEnabled(option is not None)
        self.radio.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # a button group takes Tab from all but one
        set_role(self, "picked" if picked else "card")
        said = wording.outcome(option) if option else wording.Outcome("", "", False, "", "", "", [])
        say(self.slip, _unbroken(said.slip))
        say(self.late, said.late, "error" if said.turns_late else "good")
        say(self.back, _unbroken(said.back_on_plan))
        say(self.extra, "\n".join(filter(None, [_unbroken(said.extra) + "." * bool(said.extra and note), note])))
        say(self.cost, said.cost)
        say(self.parts, "\n".join(f"{name} {cost}" for name, cost in said.parts))
        self.radio.setAccessibleDescription(f"{said.slip}. {said.late}. {said.back_on_plan}. {self.cost.text()}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.radio.click()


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
        for place, (key, entry) in enumerate(self.entries.items(), 1):
            fields.addWidget(self.titles[key], 0, place)
            fields.addWidget(entry, 1, place)
            entry.dropped.connect(lambda key=key: self._drop(key))
            entry.textEdited.connect(lambda _, key=key: self._take(key, typing=True))
            entry.editingFinished.connect(lambda key=key: self._take(key, typing=False))
        fields.addWidget(action_button(actions.break_at_random), 1, len(self.entries) + 1)
        self.story, self.fault = label(), label(role="error")

        self.cards: dict[Choice, Card] = {choice: Card() for choice in wording.CHOICE_TITLES}
        self.group = QButtonGroup(self)
        for choice, card in self.cards.items():
            self.group.addButton(card.radio)
            card.picked.connect(lambda choice=choice: incident.choose(choice))
        shelf = QWidget()
        shelf.setLayout(cards := row(*self.cards.values()))
        cards.setSpacing(3)
        self.shelf = QScrollArea(widgetResizable=True)
        self.shelf.setFrameShape(QFrame.Shape.NoFrame)
        self.shelf.setWidget(shelf)
        self.shelf.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self.status = label(role="hint", wrap=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        offered = ("change_sheet", "correct_breakdown", "remove_breakdown", "discard_breakdown", "record_breakdown")
        buttons = row(self.status, *(action_button(getattr(actions, name), hides=True) for name in offered))
        buttons.setStretch(0, 1)
        self.service_offer, self.service_words = QFrame(), label()
        self.service_offer.setProperty("role", "card")
        self.drop_service = action_button(actions.drop_service)
        self.service_offer.setLayout(offer := row(self.service_words, self.drop_service, margin=4))
        offer.setStretch(0, 1)
        self.setLayout(column(fields, self.fault, self.story, self.shelf, self.service_offer, buttons, margin=8))
        self.fault.hide()
        incident.changed.connect(self.refresh)
        document.changed.connect(self.refresh)
        document.machine_selected.connect(self._show_machine)
        analysis.changed.connect(self._offer_to_drop)
        playback.moved.connect(self._show_example)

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
                "Type when the machine stopped, press Ctrl+B to break it at the Gantt's clock, "
                "or right-click the Gantt. The ways to recover appear here, each with its price."
            )
        self.group.setExclusive(False)
        shown = {recorded.choice: (wording.CHOICE_TITLES[recorded.choice], "")} if recorded else self._choices()
        picked = option and next((c for c in shown if c == option.choice), "cheapest")
        for choice, card in self.cards.items():
            card.setVisible(choice in shown)
            if choice in shown:
                title, note = shown[choice]
                card.show_option(title, recorded or incident.options.get(choice), note, choice == picked)
        self.group.setExclusive(True)
        trial = "Correcting the recorded breakdown." if incident.correcting else "A trial, until you record it."
        self.status.setText(trial if incident.facts else "Recorded: this schedule is in force." if recorded else "")

    def _choices(self) -> dict[Choice, tuple[str, str]]:
        """The cards to show, each with its title and a note. Rules that come out the same share one."""
        options, titles = self.incident.options, wording.CHOICE_TITLES
        if not options:
            return {}
        same = [rule for rule in RULES[1:] if same_outcome(options["cheapest"], options[rule])]
        shown: dict[Choice, tuple[str, str]] = {rule: (titles[rule], "") for rule in RULES if rule not in same}
        shown["cheapest"] = (titles["cheapest"], "The least cost in this order and these hours.")
        if len(same) == 2:
            shown["cheapest"] = ("Run on as planned", "Speeding up would change nothing here.")
        elif same:
            shown["cheapest"] = (titles["cheapest"], f"Here it is the same as {titles[same[0]].lower()}.")
        if "move" in options:
            stays = same_outcome(options["cheapest"], options["move"])
            shown["move"] = (titles["move"], "No move would lower the cost." if stays else "")
        shown["replan"] = (titles["replan"], "" if "replan" in options else "Searching…")
        if self.document.plan.calendar:
            late = wording.outcome(options["cheapest"]).turns_late
            why_not = "It would save no order." if late else "No order needs it."
            shown["overtime"] = (titles["overtime"], "" if "overtime" in options else why_not)
        return shown

    def _show_facts(self, formats: Formats) -> None:
        facts, stop, clock = self.incident.facts, self.incident.breakdown, formats.clock
        unit = f" ({formats.symbol})"
        titles = {
            "at": "Stopped at" + ("" if clock else unit),
            "repair": f"Repair takes{unit}",
            "until": "Repaired at",
            "good": "Still good (%)",
            "overtime": "Overtime limit (h)",
        }
        texts = dict.fromkeys(KEYS, "")
        if facts and stop:
            texts = texts_of(facts, stop, self.incident.base.problem.clocks[facts.machine])
        for place, (key, entry) in enumerate(self.entries.items(), 1):
            shown = bool(clock) or key not in ("until", "overtime")
            usable = bool(self.document.plan.jobs) if key == "at" else bool(stop and (key != "good" or stop.running))
            if entry.isModified() and not (shown and usable):
                self._before_typing = None
            # First, since a field that loses the focus commits its text.
            if not (shown and usable and entry.isModified() and self.window().focusWidget() is entry):
                entry.setText(texts[key])
                set_role(entry, "")
            self.titles[key].setText(titles[key])
            entry.setAccessibleName(titles[key])
            entry.setEnabled(usable)
            for widget in (self.titles[key], entry):
                widget.setVisible(shown)
            self.fields.setColumnStretch(place, shown * (3 if clock and key in _MOMENTS else 2))
        if not any(entry.property("role") for entry in self.entries.values()):
            self.fault.hide()
        self._show_example()
        self.entries["repair"].setToolTip("In working time: 90, 1:30 or 1.5 h")
        self.entries["until"].setToolTip("A time of day like 14:30, or a date and time")
        self.entries["overtime"].setToolTip("The most overtime after any one shift")
