"""Which columns tell a table's rows apart, and which of them make a routing."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal

from solver.files.job_import.ids import ENDING, step_numbers
from solver.files.tables.cells import holds_lengths
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import words_of
from solver.files.tables.layout import Table
from solver.files.tables.sheet import Cell, cell_text

_ROWS_LOOKED_AT = 5_000
_ANY_NUMBER = {"id", "no", "nr", "number", "nummer", "numero", "code", "codigo", "of", "so"}
_INTERNAL_KEY = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}|[0-9a-f]{24}|__export__\..*", re.IGNORECASE)
#: A column with such a word numbers the steps of a routing. A mere "Sequence" may be the order in which jobs run.
_OF_A_ROUTING = re.compile(r"op\w*|activity|vorgang\w*|vornr|arbeitsgang|avo|bewerking\w*|routing")
#: The jobs of these are different products, of which none waits for another.
_OF_A_CUSTOMER = re.compile(r"sales|so|po|customer|pedido|encomenda|commande|zamowieni\w|batch|lot|lote|lotto|charge")


def guess_ids(guess: ColumnGuess, known_ids: Collection[str]) -> dict[str, int]:
    """Returns the columns that are read on doubtful evidence, by field."""
    table, columns, known = guess.table.head(_ROWS_LOOKED_AT), guess.columns, set(known_ids)
    unknown = [c for c in guess.free() if table.header_row and not guess.vocabulary.fields_of(table.headers[c])]

    def hinted(field: str) -> list[int]:
        words = {c: [word for word in words_of(table.headers[c]) if word not in _ANY_NUMBER] for c in unknown}
        return [
            c for c in unknown if not table.units[c] and any(field in guess.vocabulary.fields_of(w) for w in words[c])
        ]

    numbers = [column for column in guess.named("operation") if step_numbers(_texts(table.sample(column)))]
    numbers = numbers or [c for c in hinted("operation") if all(map(str.isdigit, _texts(table.sample(c)) or [""]))]
    firsts = [column for column in guess.named("id") if table.sample(column) or not table.rows]
    others = [column for column in hinted("id") if column not in numbers and table.sample(column)]
    # In Portuguese an "OP" is an order, but its numbers are not 10 and 20.
    orders = [
        c for c in firsts if len(numbers) > 1 or all(len(text.lstrip("0")) > 2 for text in _texts(table.sample(c)))
    ]
    firsts = [column for column in firsts if column not in numbers] or orders[:1] or others[:1]
    firsts.sort(key=lambda column: all(map(_INTERNAL_KEY.fullmatch, _texts(table.sample(column)))))
    firsts.sort(key=lambda column: known.isdisjoint(_texts(table.column(column))) or not _is_key(table, [column]))
    if "order" in columns:
        firsts = [column for column in firsts if _is_key(table, [column])]
    elif not firsts and table.header_row and not table.join:
        leading = [c for c in table.used[:1] if c in unknown and c not in numbers and not table.units[c]]
        firsts = [c for c in (*guess.named("name") * (not numbers), *leading) if _is_key(table, [c])]
        firsts = firsts or leading * bool(numbers or _stations(guess))
    guess.assign("id", next(iter(firsts), None))
    numbers = [column for column in numbers if column in guess.free()]
    is_unique = "id" in columns and _is_key(table, [columns["id"]]) and "" not in table.column(columns["id"])
    if "id" not in columns:
        guess.assign("step" if "order" in columns else "operation", next(iter(numbers), None))
    elif not is_unique:
        _guess_further_parts(guess, table, numbers, guess.candidate("process", bool))
    elif "operation" in columns or not _guess_order(guess, table, [*firsts[1:], *others], numbers):
        is_known = "id" in guess.given or not known.isdisjoint(_texts(table.column(columns["id"])))
        numbers = [c for c in numbers if any(map(_OF_A_ROUTING.fullmatch, words_of(table.headers[c]))) and not is_known]
        _guess_further_parts(guess, table, numbers, None)
    guessed = {f: columns[f] for f in ("id", "order", "operation", "step") if f in columns and f not in guess.given}
    doubted: dict[str, int] = {
        f: column for f, column in guessed.items() if column in unknown and not (f == "id" and is_unique)
    }
    if "id" in columns and numbers and guessed.get("operation") == numbers[0]:
        doubted |= {"operation": numbers[0]} if _sequence_is_doubtful(table, columns["id"], numbers) else {}
    return doubted


def _guess_further_parts(guess: ColumnGuess, table: Table, numbers: list[int], names: int | None) -> None:
    """Those of an id: the operation by its `numbers`, which this sorts, or else its `names`; the assembly; the line."""
    columns, key = guess.columns, [guess.columns["id"]]
    # A number that no two orders share is a key of the database.
    numbers.sort(key=lambda column: (_is_key(table, [column]), -_count(table, [*key, column])))
    if "step" not in columns:
        guess.assign("operation", next(iter(numbers), None))
    key += [columns[field] for field in ("operation", "assembly", "line") if field in columns]
    key += [names] if names is not None and not numbers else []
    for field in ("assembly", "line"):
        if (column := guess.candidate(field, holds_lengths)) is not None:
            has_subassemblies = field == "assembly" and "0" in _texts(table.column(column))
            if has_subassemblies or _count(table, [*key, column]) > _count(table, key):
                guess.assign(field, column)
                key.append(column)
    if "assembly" in columns:
        guess.take("parent")


def _stations(guess: ColumnGuess) -> list[int]:
    return [c for field in ("process", "machine", "centre") if (c := guess.candidate(field, bool)) is not None]


def _guess_order(guess: ColumnGuess, table: Table, others: Sequence[int], numbers: Sequence[int]) -> bool:
    """Where each operation has an id of its own, such as a job card's, another column may name its order."""
    columns = guess.columns
    alike = [columns.get("part"), guess.candidate("quantity"), None if numbers else guess.candidate("due")]
    for order in (column for column in others if column in guess.free() and "order" not in guess.given):
        count, is_sold = _count(table, [order]), any(map(_OF_A_CUSTOMER.fullmatch, words_of(table.headers[order])))
        is_routed = any(_count(table, [order, column]) > count for column in numbers or _stations(guess))
        if is_routed and not is_sold and all(_count(table, [order, c]) == count for c in alike if c is not None):
            guess.assign("order", order)
    if "order" in columns:
        guess.assign("step", next(iter(numbers), None))
    return "order" in columns


def _sequence_is_doubtful(table: Table, order: int, numbers: Sequence[int]) -> bool:
    """Two columns of numbers disagree, or the only one may be a code that does not even rise down the rows."""
    is_code = bool({"id", "code", "type"} & set(words_of(table.headers[numbers[0]])))
    alike = [c for c in numbers[1:] if _is_key(table, [c]) == _is_key(table, numbers[:1])]
    rivals = [c for c in alike if _count(table, [order, c]) == _count(table, [order, numbers[0]])]
    if not rivals and not is_code:
        return False
    steps = step_numbers(_texts(table.column(numbers[0])))
    others = step_numbers(_texts(table.column(rivals[0]))) if rivals else range(len(steps))
    pairs = defaultdict[Cell, list[tuple[float, float]]](list)
    for job, step, other in zip(table.column(order), steps, others, strict=False):
        pairs[job] += [(step, other)] if step is not None and other is not None else []
    return any(sorted(each) != sorted(each, key=lambda pair: pair[::-1]) for each in pairs.values())


def steps_in_ids(table: Table, columns: Mapping[str, int]) -> Literal["sure", "maybe"] | None:
    """Whether ids like `4100-10` and `4100-20` are the steps of one order, and not its lines or a running number."""
    stations = [columns[field] for field in ("process", "machine", "machines") if field in columns]
    if "id" not in columns or not stations or columns.keys() & {"operation", "order", "step", "line"}:
        return None
    table = table.head(_ROWS_LOOKED_AT)
    found = [ENDING.fullmatch(text) for text in _texts(table.column(columns["id"]))]
    stems = [each[1] for each in found if each]
    count = len(set(stems))

    def kinds(column: int) -> int:
        return len(set(zip(stems, table.column(column), strict=True)))

    if len(stems) < len(found) or not 1 < count < len(stems) <= 30 * count or max(map(kinds, stations)) == count:
        return None
    if len({each[2] for each in found if each}) == len(stems):  # no step is in two orders
        return None
    alike = [kinds(columns[field]) == count for field in ("part", "quantity") if field in columns]
    return "sure" if alike and all(alike) else None if alike[:1] == [False] and "part" in columns else "maybe"


def _texts(cells: Iterable[Cell]) -> list[str]:
    return list(map(cell_text, cells))


def _count(table: Table, columns: Sequence[int]) -> int:
    return len(set(zip(*map(table.column, columns), strict=True)))


def _is_key(table: Table, columns: Sequence[int]) -> bool:
    rows = [cells for cells in zip(*map(table.column, columns), strict=True) if cells[0] != ""]
    return len(set(rows)) == len(rows) > 0
