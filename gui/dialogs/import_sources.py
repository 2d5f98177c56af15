"""Where an import takes its choices and its routings from: a profile, and a second table."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QWidget

from gui.dialogs.tables.choices import Choice
from gui.folders import TABLES
from gui.state.settings import stored_paths
from gui.widgets import button, row, tell
from solver.files.job_import.fields import NEEDED, JobRecipe
from solver.files.job_import.joining import joined, link, sheets_to_join
from solver.files.job_import.profiles import Profile, known_profiles, load_profile, recognised
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.tables.layout import Table, best_sheet, table_of
from solver.files.tables.memory import table_key
from solver.files.tables.reader import read_sheets
from solver.files.tables.sheet import Sheet, completed
from solver.model.data import InputError

_AUTOMATIC, _ASK = "automatic", "ask"
PROFILE_FILES = "Profiles (*.json)"


class Sources(NamedTuple):
    """The user's choices, as plain values for the worker's thread."""

    profile: Profile | str | None = _AUTOMATIC
    routings: Sheet | Path | str | None = _AUTOMATIC
    link: tuple[int, int] | None = None

    @property
    def profile_is_chosen(self) -> bool:
        return self.profile != _AUTOMATIC

    def profile_for(self, table: Table) -> Profile | None:
        return recognised(table) if isinstance(self.profile, str) else self.profile

    def table_in(self, sheets: Sequence[Sheet], sheet: Sheet | None, header_row: int | None) -> Table:
        routings = self.routings
        if routings == _AUTOMATIC and (pair := sheets_to_join(sheets)) and sheet in (None, pair[0]):
            sheet, routings = pair
        orders = table_of(sheet or best_sheet(sheets, VOCABULARY, NEEDED), VOCABULARY, header_row)
        by, last = self.link, stored_paths(_key(orders))
        if routings == _AUTOMATIC and len(last) == 3 and Path(last[0]).is_file():
            routings = Path(last[0])
        if isinstance(routings, Path):
            routings = best_sheet(completed(read_sheets(routings)), VOCABULARY, NEEDED)
        if not isinstance(routings, Sheet):
            return orders
        steps = table_of(routings, VOCABULARY)
        if self.routings == _AUTOMATIC and not by and len(last) == 3:
            first, second = orders.find(last[1]), steps.find(last[2])
            by = None if first is None or second is None or link(orders, steps) else (first, second)
        # Without a link, every order lacks its routing, and the user chooses the columns.
        return joined(orders, steps, by or (None if link(orders, steps) else (orders.used[0], steps.used[0])))

    def remember(self, table: Table) -> None:
        """Tomorrow's orders take their routings from the same file."""
        if isinstance(self.routings, Path) and (join := table.join):
            headers = join.orders.headers[join.link[0]], join.routings.headers[join.link[1]]
            QSettings().setValue(_key(join.orders), [str(self.routings.absolute()), *headers])
        elif self.routings is None:
            QSettings().remove(_key(table))


def _key(orders: Table) -> str:
    return f"routings/{table_key(orders, JobRecipe)}"


class SourceChoices(QWidget):
    changed = Signal()
    save_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.sources = Sources()
        self.profile, self.routings = Choice("Profile"), Choice("Routings")
        self.links = Choice("Linking column of the orders"), Choice("Linking column of the routings")
        self.save = button("Save…", self.save_asked.emit)
        self.save.setToolTip("Save how this table is read as a profile, to use again or to hand on")
        self._linked = QWidget()
        self._linked.setLayout(row(*self.links))
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        profile = row(self.profile, self.save)
        profile.setStretch(0, 1)
        form.addRow("Profile", profile)
        form.addRow("Routings", self.routings)
        form.addRow("Linked by", self._linked)
        self.profile.chosen.connect(self._profile_chosen)
        self.routings.chosen.connect(self.choose_routings)
        for choice in self.links:
            choice.chosen.connect(lambda _: self._change(link=(self.links[0].value, self.links[1].value)))

    def show_table(self, table: Table, sheets: Sequence[Sheet], profile: str) -> None:
        chosen, known = self.sources.profile, list(known_profiles().values())
        known += [chosen] if isinstance(chosen, Profile) and chosen not in known else []
        self.profile.offer([("None", None), *((each.name, each) for each in known), ("From a file…", _ASK)])
        self.profile.show_value(next((each for each in reversed(known) if each.name == profile), None))
        join = table.join
        others = [sheet for sheet in sheets if sheet is not (join.orders if join else table).sheet]
        offered: list[tuple[str, object]] = [("In this table", None), *((f"On the sheet {s.name}", s) for s in others)]
        offered += [("In another file", join.routings.sheet)] if join and join.routings.sheet not in others else []
        self.routings.offer([*offered, ("Choose a file…", _ASK)])
        self.routings.show_value(join and join.routings.sheet)
        self._form.setRowVisible(self._linked, bool(join))
        for choice, each, column in zip(self.links, join[:2], join.link, strict=True) if join else ():
            choice.offer((each.headers[index], index) for index in each.used)
            choice.show_value(column)

    def choose_routings(self, source: Sheet | Path | str | None = _ASK) -> None:
        if source == _ASK:
            name, _ = QFileDialog.getOpenFileName(self, "Open the routings", "", f"{TABLES};;All files (*)")
            source = Path(name) if name else self.sources.routings
        self._change(routings=source, link=None)

    def _profile_chosen(self, profile: Profile | str | None) -> None:
        if profile == _ASK:
            name, _ = QFileDialog.getOpenFileName(self, "Open a profile", "", PROFILE_FILES)
            profile = self.sources.profile
            try:
                profile = load_profile(Path(name)) if name else profile
            except InputError as error:
                tell(self, "Cannot open the profile", str(error))
        self._change(profile=profile)

    def _change(self, **changes: object) -> None:
        self.sources = self.sources._replace(**changes)  # type: ignore[arg-type]
        self.changed.emit()
