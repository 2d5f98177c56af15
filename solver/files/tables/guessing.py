"""Giving each field a column, and no column two fields."""

from collections.abc import Callable, Mapping, Sequence

from solver.files.tables.headers import Vocabulary
from solver.files.tables.layout import Table
from solver.files.tables.sheet import Cell

Test = Callable[[Sequence[Cell]], bool]


class ColumnGuess:
    """What the user has `given` stands; None there means that a field is not to be read."""

    def __init__(self, table: Table, vocabulary: Vocabulary, given: Mapping[str, int | None]) -> None:
        self.table, self.vocabulary, self.given = table, vocabulary, given
        self.columns = {field: column for field, column in given.items() if column is not None}
        self.reserved: set[int] = set()  # not to be taken by their headers

    def free(self) -> list[int]:
        taken = {*self.columns.values(), *self.reserved}
        return [column for column in self.table.used if column not in taken]

    def named(self, field: str) -> list[int]:
        """The free columns with a header for the field, the likeliest first. Hidden ones come last."""
        free = set(self.free())
        named = [column for column in self.vocabulary.candidates(field, self.table.headers) if column in free]
        return sorted(named, key=self.table.sheet.hidden_columns.__contains__)

    def candidate(self, field: str, fits: Test | None = None) -> int | None:
        """The likeliest free column with a header for the field, and with cells that fit. Empty ones come last."""
        named = sorted(self.named(field), key=lambda column: not self.table.sample(column))
        return next((column for column in named if fits is None or fits(self.table.sample(column))), None)

    def assign(self, field: str, column: int | None) -> None:
        if column is not None and field not in self.given:
            self.columns.setdefault(field, column)

    def assign_if_free(self, field: str, column: int | None) -> None:
        self.assign(field, column if column in self.free() else None)

    def take(self, field: str, fits: Test | None = None) -> bool:
        """Whether the field has a column afterwards."""
        self.assign(field, self.candidate(field, fits))
        return field in self.columns
