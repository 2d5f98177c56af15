"""What the preview lets the user choose: whose sheets and for how long, or which route cards."""

from dataclasses import replace

from gui.commands.printer import Choices
from gui.formats import counted
from gui.tables.horizon import USUAL_DAYS
from gui.views.floor_sheets import FloorSheets, Reader, readers_of
from gui.views.route_cards import RouteCards
from gui.widgets import Chooser, label, row
from solver.model.flow import machines_in_flow

_DAYS = {"The next day": 1, "The next two days": USUAL_DAYS, "The next five days": 5, "The whole plan": None}
_READERS: dict[Reader, str] = {"everyone": "Everyone", "setter": "Setters", "outside": "Outside work"}


def _chooser(owner: Choices, name: str, titles: list[str], current: int) -> Chooser:
    chooser = Chooser()
    chooser.setAccessibleName(name)
    chooser.addItems([f"{title:.50}" for title in titles])
    chooser.setMaxVisibleItems(20)
    chooser.setCurrentIndex(current)
    chooser.activated.connect(owner.changed)
    return chooser


class SheetChoices(Choices):
    def __init__(self, sheets: FloorSheets) -> None:
        super().__init__()
        plan, self._sheets = sheets.plan, sheets
        self._whose: list[tuple[Reader, int | None]] = [(reader, None) for reader in readers_of(plan)]
        titles = [_READERS[reader] for reader, _ in self._whose]
        if len(plan.machines) > 1:
            machines = machines_in_flow(plan.problem)
            self._whose += [("everyone", machine) for machine in machines]
            titles += [plan.problem.names[machine] for machine in machines]
        asked = (sheets.reader, sheets.machine)
        self.whose = _chooser(self, "Sheets for", titles, self._whose.index(asked) if asked in self._whose else 0)
        self.days = _chooser(self, "Days covered", list(_DAYS), list(_DAYS.values()).index(sheets.days))
        self.setLayout(row(self.whose, self.days, margin=3))
        for chooser, useful in ((self.whose, len(titles) > 1), (self.days, plan.clock is not None)):
            chooser.setVisible(useful)

    def printout(self) -> FloorSheets:
        reader, machine = self._whose[self.whose.currentIndex()]
        return replace(self._sheets, reader=reader, machine=machine, days=_DAYS[self.days.currentText()])


class CardChoices(Choices):
    def __init__(self, cards: RouteCards) -> None:
        super().__init__()
        self._cards, orders = cards, cards.plan.problem.routing.orders
        self._ids = [order.id for order in orders]
        titles = [f"All {counted(len(orders), 'order')}", *(f"{each.id}  {each.customer}".strip() for each in orders)]
        self.order = _chooser(self, "Order", titles, 1 + self._ids.index(cards.orders[0]))
        self.setLayout(row(label("Order", wrap=False), self.order, margin=3))

    def printout(self) -> RouteCards:
        chosen = self.order.currentIndex()
        return replace(self._cards, orders=[self._ids[chosen - 1]] if chosen else self._ids)
