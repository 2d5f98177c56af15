"""What one click would switch on for the plan, offered beside the results that it would change."""

from functools import partial

from PySide6.QtWidgets import QFrame, QWidget

from gui.state.document import Document
from gui.state.edits import Edit
from gui.widgets import button, column, dismiss_button, label, row
from gui.wording.figures import Offer, offers
from solver.plan.assessment import Assessment
from solver.plan.new import allowing_buffers, counting_every_failure

_EDITS: dict[str, Edit] = {"failures": counting_every_failure, "buffers": allowing_buffers}


class OfferLine(QFrame):
    def __init__(self, document: Document, edit: Edit) -> None:
        super().__init__()
        self.setProperty("role", "offer")
        self.words = label()
        self.take = button("", lambda: document.edit(self.take.text(), edit))
        self.dismiss = dismiss_button("Not now. It is also under Shop, Costs and risk.")
        self.setLayout(layout := row(self.words, self.take, self.dismiss))
        layout.setContentsMargins(8, 1, 2, 1)
        layout.setStretch(0, 1)
        self.hide()


class Offers(QWidget):
    """One that is turned down stays away until another plan is opened."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.lines = {key: OfferLine(document, edit) for key, edit in _EDITS.items()}
        self._dismissed: set[str] = set()
        self._about: object = None
        self._made: dict[str, Offer] = {}
        for key, line in self.lines.items():
            line.dismiss.clicked.connect(partial(self._dismiss, key))
        document.replaced.connect(self._dismissed.clear)
        self.setLayout(layout := column(*self.lines.values()))
        layout.setSpacing(2)

    def show_for(self, assessment: Assessment | None) -> None:
        plan = assessment and assessment.plan
        about = (
            (plan.problem, plan.currency, plan.guessed, assessment.understates_risk) if assessment and plan else None
        )
        if about != self._about:  # a drag changes none of this, and wording an offer tries it out
            self._about, self._made = about, {offer.key: offer for offer in offers(assessment)} if assessment else {}
        made = self._made
        for key, line in self.lines.items():
            if offer := made.get(key):
                line.words.setText(offer.words)
                line.take.setText(offer.title)
            line.setVisible(key in made and key not in self._dismissed)

    def _dismiss(self, key: str) -> None:
        self._dismissed.add(key)
        self.lines[key].hide()
