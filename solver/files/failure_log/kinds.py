"""Which rows of a log are failures, and which are running time or planned work."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from solver.files.failure_log import words
from solver.files.failure_log.recipe import KIND_FIELDS, LogRecipe
from solver.files.failure_log.rows import Span
from solver.files.failure_log.words import Kind, kind_of, plain
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Filter, Option, counted, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.text import folded

#: Where two columns disagree about a row, the earlier kind holds.
_PRECEDENCE: tuple[Kind, ...] = ("running", "planned", "failure", "routine", "doubtful")
_REASONS: dict[Kind, str] = {"running": "running time", "planned": "planned work", "doubtful": "no breakdown"}
_FLAGS = {*words.YES, *words.NO, ""}

ONLY_BREAKDOWNS = Option("Leave them out", "--stops breakdowns", {"stops": "breakdowns"})
_UNPLANNED = Option("They are failures", "--stops unplanned", {"stops": "unplanned"})
ALL_ROWS = Option("Count them", "--stops all", {"stops": "all"})


def kinds_in(table: Table, column: int) -> dict[Cell, Kind]:
    """What each different value of a column says about its rows."""
    counts, header = Counter(table.column(column)), plain(table.headers[column])
    texts = {cell: folded(cell_text(cell)) for cell in counts}
    if set(texts.values()) <= _FLAGS:
        return _flags(header, texts)
    kinds = {cell: kind_of(cell) if isinstance(cell, str) else "unknown" for cell in counts}
    if words.STATE.search(header) and any(words.WORKFLOW.fullmatch(text) for text in texts.values()):
        return dict.fromkeys(counts, "unknown")
    found = set(kinds.values())
    beside_a_stop = "stop" in found or any(map(_only_says_stop, texts.values()))
    of_states = beside_a_stop or (bool(words.STATE.search(header)) and bool(found & {"failure", "planned", "routine"}))
    return {
        cell: ("running" if of_states else "unknown") if kind == "producing" else kind for cell, kind in kinds.items()
    }


def _only_says_stop(text: str) -> bool:
    return bool(words.FAILURE.fullmatch(text) or (words.UNPLANNED.search(text) and words.STOP.search(text)))


def _flags(header: str, texts: dict[Cell, str]) -> dict[Cell, Kind]:
    yes: Kind
    no: Kind
    if words.UNPLANNED.search(header) or words.FAILURE.fullmatch(header):
        yes, no = "failure", "planned" if words.UNPLANNED.search(header) else "doubtful"
    elif words.PLANNED.search(header):
        yes, no = "planned", "unknown"
    else:
        yes, no = ("running", "stop") if kind_of(header) == "running" else ("unknown", "unknown")
    ticked = not words.NO & set(texts.values()) and len(texts) > 1  # then an empty cell is a no
    return {
        cell: yes if text in words.YES else no if text or (ticked and yes == "failure") else "unknown"
        for cell, text in texts.items()
    }


def kind_columns(table: Table, free: Sequence[int]) -> list[int]:
    """The columns that tell running time or planned work from failures, those that tell running time first."""
    found = []
    for column in free:
        sample = table.sample(column)
        if not all(isinstance(cell, str) or cell in (0, 1) for cell in sample) or len(set(table.column(column))) > 40:
            continue
        kinds = list(kinds_in(table, column).values())
        known = len(kinds) - kinds.count("unknown")
        tells = {"running", "planned", "routine", "doubtful"} & set(kinds) and len(set(kinds)) > 1
        # A department called Maintenance, or a part called Cleaning brush, is no kind of stop.
        is_flag = {folded(cell_text(cell)) for cell in sample} <= _FLAGS
        if tells and (is_flag or {"running", "planned"} & set(kinds) or (known > 1 and "failure" in kinds)):
            found.append(("running" not in kinds, column))
    return [column for _, column in sorted(found)]


def row_kinds(reader: ColumnReader) -> dict[int, tuple[Kind, str]]:
    """By row number, the kind of each row that has one, and the words that show it."""
    found: dict[int, tuple[Kind, str]] = {}
    for field in KIND_FIELDS:
        if (column := reader.recipe.columns.get(field)) is None:
            continue
        kinds, header = kinds_in(reader.table, column), reader.header(field)
        is_flag = {folded(cell_text(cell)) for cell in kinds} <= _FLAGS
        said = {cell: f'"{cell_text(cell):.40}"' + f' under "{header}"' * is_flag for cell in kinds}
        for row, cell in zip(reader.row_numbers, reader.cells(field), strict=True):
            if (kind := kinds[cell]) in _PRECEDENCE and (
                row not in found or _PRECEDENCE.index(kind) < _PRECEDENCE.index(found[row][0])
            ):
                found[row] = kind, said[cell]
    return found


def no_failures(reader: ColumnReader, recipe: LogRecipe, least: int) -> dict[int, str]:
    """By number, the rows that are no failures, each with the reason. At `least` so many rows remain."""
    if recipe.stops == "all":
        return {}
    kinds = row_kinds(reader)
    for field in KIND_FIELDS:  # whoever keeps certain values has chosen
        if any(entry.column == recipe.columns.get(field) and not entry.exclude for entry in recipe.filters):
            chosen = kinds_in(reader.table, recipe.columns[field])
            for row, cell in zip(reader.row_numbers, reader.cells(field), strict=True):
                if chosen[cell] in ("planned", "routine", "doubtful") and kinds[row][0] != "running":
                    kinds[row] = "failure", ""
    by_kind: dict[Kind, dict[int, str]] = defaultdict(dict)
    for row, (kind, said) in kinds.items():
        by_kind[kind][row] = said
    by_kind.pop("failure", None)
    doubtful = {} if recipe.stops == "breakdowns" else by_kind.pop("doubtful", {})
    if doubtful and recipe.stops is None:
        reader.findings.check(
            f"Counted as failures, though they may be planned work or waiting: {_listed(doubtful)}.",
            _UNPLANNED,
            ONLY_BREAKDOWNS,
        )
    others = {row: said for rows in by_kind.values() for row, said in rows.items()}
    if others and len(reader.kept) - len(others) < least and recipe.stops is None:
        reader.findings.check(
            f"Too few other rows remain, so running time or planned work is counted as failures: {_listed(others)}.",
            ALL_ROWS,
            ONLY_BREAKDOWNS,
        )
        return {}
    by_kind["planned"] |= by_kind.pop("routine", {})
    reasons = {kind: f"{_REASONS[kind]} ({some_of(dict.fromkeys(rows.values()), 4)})" for kind, rows in by_kind.items()}
    return {row: reasons[kind] for kind, rows in by_kind.items() for row in rows}


def check_back_to_back(reader: ColumnReader, recipe: LogRecipe, by_machine: Iterable[list[Span]]) -> None:
    """Rows that follow each other without a gap list all of a machine's time, whatever their words for running."""
    ordered = [sorted(spans) for spans in by_machine]
    count = sum(map(len, ordered))
    pairs = [
        (a.row, b.row) for spans in ordered for a, b in pairwise(spans) if a.start < a.end and abs(b.start - a.end) < 2
    ]
    if recipe.stops or len(pairs) < max(3, count / 2):
        return
    table, timed = reader.table, {column for field, column in recipe.columns.items() if field not in KIND_FIELDS}
    few = [column for column in table.used if column not in timed and 2 <= len(table.values(column)) <= 40]
    texts = {column: dict(zip(table.numbers, map(cell_text, table.column(column)), strict=True)) for column in few}
    changing = [
        column for column in few if 2 * sum(texts[column][a] != texts[column][b] for a, b in pairs) > len(pairs)
    ]
    if not changing:
        return
    column = min(changing, key=lambda column: len(table.values(column)))
    lengths: Counter[str] = Counter()
    for span in (span for spans in ordered for span in spans):
        lengths[texts[column][span.row]] += round(span.end - span.start)
    longest, header = lengths.most_common(1)[0][0], table.headers[column]
    others = Filter(column, frozenset(table.values(column).keys() - {longest}))
    reader.findings.check(
        f'Most rows begin as the one before ends, so "{longest:.40}" in "{header}" may be running time. '
        "It is counted as failures.",
        ALL_ROWS,
        Option("Leave it out", f'--where "{header}!={longest}"', {"filters": (*recipe.filters, others)}),
    )


def _listed(rows: dict[int, str]) -> str:
    return f"{counted(len(rows), 'row')} with {some_of(dict.fromkeys(rows.values()), 4)}"
