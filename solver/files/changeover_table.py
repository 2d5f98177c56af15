"""Changeover times from a table: a matrix with a family on each row and column, or a row for each pair."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, permutations
from typing import NamedTuple

from solver.files.tables.cells import holds_lengths, holds_units
from solver.files.tables.columns import ColumnReader
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import Vocabulary, unit_in, word_lists, words_of
from solver.files.tables.layout import Table, is_figure, names_a_total
from solver.files.tables.recipe import Findings, Recipe, some_of
from solver.files.tables.sheet import Cell, Row, Sheet, cell_text
from solver.model.data import InputError
from solver.model.machine import MAX_LISTED_FAMILIES
from solver.model.text import folded
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import machine_named

FIELDS = {"from": "From family", "to": "To family", "duration": "Time", "machine": "Machine", "duration_unit": "Unit"}
NEEDED = ("from", "to")

_FROM = ("from", "von", "de", "desde", "da", "van", "z", "od")
_TO = ("to", "nach", "zu", "auf", "vers", "a", "hasta", "hacia", "para", "naar", "do", "na")
_FAMILY = re.compile(r"\w*fami[lg]\w*|rodzin\w*|setup|changeover|(um)?rust\w*|omstel\w*|przezbroj\w*")
_MONEY = re.compile(r"costs?|\w*kosten|couts?|cost[eo]|custo|koszt|price|eur|usd")


class _ChangeoverVocabulary(Vocabulary):
    def affinity(self, sheet: Sheet, headers: Sequence[str]) -> int:
        return 4 * bool(_matrix(sheet))


VOCABULARY = _ChangeoverVocabulary(word_lists("changeovers")["columns"])
_ANY = ("", "*", ".*")
_NO_CHANGE = ("x", "×", "/", "\\")


class Pair(NamedTuple):
    machine: str  # as the table names it
    source: str
    to: str


@dataclass(frozen=True)
class Changeovers:
    """`plan` is None while a question in `findings` is open."""

    plan: Plan | None
    times: dict[Pair, float]
    findings: Findings


def guess_recipe(table: Table, given: Mapping[str, int | None] | None = None) -> Recipe:
    """A matrix needs no columns."""
    if not given and _matrix(table.sheet):
        return Recipe()
    guess = ColumnGuess(table, VOCABULARY, given or {})
    guess.reserved = {column for column in table.used if any(map(_MONEY.fullmatch, words_of(table.headers[column])))}
    for field, column in _named_ends(table).items():
        guess.assign_if_free(field, column)
    guess.take("duration", holds_lengths)
    guess.take("duration_unit", holds_units)
    guess.take("machine")
    if "from" in guess.columns:
        timed = [column for column in guess.free() if table.units[column] and holds_lengths(table.sample(column))]
        guess.assign("duration", timed[0] if len(timed) == 1 else None)
    if _are_plain_pairs(table):
        for field, column in zip(("from", "to", "duration"), table.used, strict=True):
            guess.assign_if_free(field, column)
    return Recipe(guess.columns)


def _are_plain_pairs(table: Table) -> bool:
    """Three columns of numbers that share none between the first two are more likely a matrix without its labels."""
    if len(table.used) != 3:
        return False
    sources, targets, times = map(table.sample, table.used)
    return holds_lengths(times) and not (holds_lengths(targets) and set(sources).isdisjoint(targets))


def _named_ends(table: Table) -> dict[str, int]:
    """The columns of from and to. Words like "de" and "a" count only as a pair, at the same end of two headers."""
    words = {column: found for column in table.used[:20] if (found := words_of(table.headers[column]))}
    for (source, first), (to, second) in permutations(words.items(), 2):
        is_joined = first[0].startswith("from") and second[0] == f"to{first[0][4:]}"
        if is_joined or any(first[end] in _FROM and second[end] in _TO for end in (0, -1)):
            return {"from": source, "to": to}
    return {field: named[0] for field in NEEDED if (named := VOCABULARY.candidates(field, table.headers))}


def lists_changeovers(table: Table) -> bool:
    """For a table that was opened as a job list. Work from one time to another, or a route, is none."""
    if _matrix(table.sheet):
        return True
    if not table.header_row or len(table.used) < 3:
        return False
    head = table.head(200)
    columns = guess_recipe(head, {"machine": None}).columns
    if not columns.keys() >= {"from", "to", "duration"}:
        return False
    sources, targets = (set(head.sample(columns[field])) for field in NEEDED)
    if not _named_ends(head) or not sources or any(map(is_figure, sources | targets)):
        return False
    of_families = any(map(_FAMILY.fullmatch, words_of(head.headers[columns["from"]])))
    return of_families or 2 * len(sources & targets) >= len(sources)


def _key(cell: Cell) -> str:
    """Of a family, also in a label such as `to White`."""
    first, _, rest = (text := folded(cell_text(cell))).partition(" ")
    return rest if rest and first in ("from", "to", "von", "nach") else text


def _rows(sheet: Sheet) -> Sequence[Row]:
    """Some programs leave the corner out, so that the first row is a cell short."""
    rows = sheet.rows
    if len(rows) == len(rows[0]) + 1 and all(len(row) == len(rows) for row in rows[1:]):
        return [("", *rows[0]), *rows[1:]]
    return rows


def _matrix(sheet: Sheet) -> tuple[int, int] | None:
    """The row, from 0, that names the families, and the column in which the rows below name the same ones."""
    rows = _rows(sheet)
    for index, row in islice(((index, row) for index, row in enumerate(rows) if len(row) > 2), 8):
        below = [each for each in rows[index + 1 : index + len(row) + 20] if each]
        for column in range(min(3, len(row) - 2)):
            across = [_key(cell) for cell in row[column + 1 :] if cell != ""]
            down = {_key(each[column]) for each in below if len(each) > column} - {""}
            shared = len(down.intersection(across))
            if shared >= max(2, 0.6 * len(across), 0.6 * len(down)) and len(set(across)) == len(across):
                return index, column
    return None


def _as_pairs(table: Table, top: int, left: int) -> Table:
    """A row is the family that is on the machine, unless the corner or a word above the columns says the opposite."""
    rows = _rows(table.sheet)
    header, above = rows[top], rows[top - 1][left + 1 :] if top else ()
    corner, banner = words_of(cell_text(header[left])), words_of(" ".join(map(cell_text, above)))
    turned = bool(corner) and corner[0] in _TO and any(word in _FROM for word in corner[1:])
    turned |= 0 < len(banner) <= 2 and banner[0] in _FROM and banner[-1] not in _TO
    captions = (cell_text(cell) for row in (header[: left + 1], *rows[:top], (table.sheet.name,)) for cell in row)
    unit = next(filter(None, map(unit_in, (text for text in captions if len(text) > 1 and text[-2:] != " d"))), None)
    body = [(number, row) for number, row in enumerate(rows[top + 1 :], top + 2) if len(row) > left and row[left] != ""]
    body = [(number, row) for number, row in body if not names_a_total(cell_text(row[left]))]
    families = {_key(row[left]) for _, row in body}

    def is_of_a_family(column: int) -> bool:
        name, cells = header[column], [row[column] for _, row in body if len(row) > column]
        return _key(name) in families or (name != "" and holds_lengths(cells) and not names_a_total(cell_text(name)))

    columns = list(filter(is_of_a_family, range(left + 1, len(header))))
    numbers: list[int] = []
    pairs: list[Row] = []
    for number, row in body:
        for name, cell in ((header[column], row[column]) for column in columns if column < len(row)):
            if cell != "" and cell_text(cell).lower() not in _NO_CHANGE:
                numbers.append(number)
                pairs.append((name, row[left], cell) if turned else (row[left], name, cell))
    headers = ("From", "To", "Time")
    return Table(table.sheet, top + 1, headers, 3, (None, None, unit), tuple(numbers), tuple(pairs), ())


def read_changeovers(table: Table, recipe: Recipe, plan: Plan, machine: int | None = None) -> Changeovers:
    """For one `machine`, or else for those that the table names, or for all. Other pairs keep their times."""
    corner = None if recipe.columns else _matrix(table.sheet)
    if corner:
        table = _as_pairs(table, *corner)
        recipe = replace(recipe, columns={"from": 0, "to": 1, "duration": 2}, filters=())
    reader = ColumnReader(table, recipe, recipe.unit or "minutes", ["duration"])
    reader.bare_unit = recipe.unit or reader.usual_plain_unit("duration")
    findings = reader.findings
    if not recipe.columns.keys() >= {"from", "to", "duration"}:
        headers = some_of(table.quoted(table.used), 30)
        text = "This is no matrix with the same families across and down, so which columns hold from, to and duration?"
        findings.ask("columns", f"{text} The table has {headers}.")
        return Changeovers(None, {}, findings)
    times = _times(reader, plan)
    if corner:
        findings.notes.append(f"The table is read as a matrix, with times in {reader.unit_of('duration')}.")
    findings.settle_faults(recipe.skip_bad)
    by_machine = _by_machine(times, plan, machine, findings)
    if not by_machine and not findings.questions:
        findings.ask("nothing", "No changeovers were found.")
    reader.ask_unit(["duration"])
    try:
        for index, own in by_machine.items() if not findings.questions else ():
            plan = _with_times(plan, index, own)
    except InputError as error:
        findings.ask("nothing", f"The table cannot be used: {error.cause}.")
    _note_families(plan, times, findings)
    return Changeovers(None if findings.questions else plan, times, findings)


def _times(reader: ColumnReader, plan: Plan) -> dict[Pair, float]:
    """Families are spelt as the plan's jobs have them."""
    exact = {job.family for job in plan.jobs if job.family}
    spellings = {folded(family): family for family in sorted(exact)}

    def family(text: str | None) -> str:
        if text in exact or (text or "") in _ANY:
            return text if text and text in exact else "*"
        assert text
        bare = text.partition(" ")[2] if _key(text) != folded(text) and folded(text) not in spellings else text
        return spellings.setdefault(folded(bare), bare)

    columns = reader.texts("machine"), reader.texts("from"), reader.texts("to")
    rows = zip(reader.row_numbers, *columns, reader.durations("duration", plan.time_unit), strict=True)
    times: dict[Pair, float] = {}
    first_rows: dict[Pair, int] = {}
    bad = reader.findings.bad_rows
    for row, machine, source, to, time in rows:
        pair = Pair(machine or "", family(source), family(to))
        if time is None or row in bad:
            continue
        if time < 0:
            reader.fault(row, "duration", "must not be negative")
        elif times.setdefault(pair, time) != time:
            cause = f'from "{pair.source:.60}" to "{pair.to:.60}" has another time in row {first_rows[pair]}'
            reader.fault(row, "duration", cause)
        first_rows.setdefault(pair, row)
    if same := [pair.to for pair, time in times.items() if pair.source == pair.to != "*" and time]:
        reader.findings.notes.append(f"Within one family there is no changeover, so none is set for {some_of(same)}.")
    return {pair: time for pair, time in times.items() if pair.source != pair.to or pair.to == "*"}


def _by_machine(
    times: Mapping[Pair, float], plan: Plan, chosen: int | None, findings: Findings
) -> dict[int, dict[Pair, float]]:
    names = plan.problem.names
    wanted = range(len(names)) if chosen is None else [chosen]
    listed = {pair.machine: machine_named(plan, pair.machine) for pair in times if pair.machine}
    if not any(listed.values()) and len(wanted) == 1:
        if len(listed) > 1:
            findings.ask("filters", f"The table is of several machines ({some_of(listed)}). Which is this one?")
        listed = dict.fromkeys(listed, names[wanted[0]])
    elif unknown := [text for text, name in listed.items() if name is None]:
        findings.notes.append(f"The plan has no such machine, so the rows of {some_of(unknown)} are not used.")
    elif not listed and len(wanted) > 1:
        findings.notes.append("The table names no machine, so it holds for all of them.")
    found: dict[int, dict[Pair, float]] = defaultdict(dict)
    for pair, time in sorted(times.items(), key=lambda entry: bool(entry[0].machine)):
        for index in wanted:
            if not pair.machine or listed[pair.machine] == names[index]:
                found[index][pair._replace(machine="")] = time
    return found


def _with_times(plan: Plan, index: int, times: Mapping[Pair, float]) -> Plan:
    """`*` is any family, and yields to a row that names one. From any to any is the machine's usual changeover."""
    named = (*(job.family for job in plan.jobs), *(family for pair in times for family in pair[1:]))
    families = [family for family in dict.fromkeys(named) if family and family != "*"]
    table = {(entry.source, entry.to): entry.time for entry in plan.machines[index].changeovers}
    values: dict[str, object] = {}
    for (_, source, to), time in sorted(times.items(), key=lambda entry: -entry[0].count("*")):
        if source == to:
            values["changeover"] = time
        elif "*" in (source, to) and len(families) > MAX_LISTED_FAMILIES:
            raise InputError(f"it may name at most {MAX_LISTED_FAMILIES:,} families")
        else:
            sources, targets = (families if name == "*" else [name] for name in (source, to))
            table |= {(first, second): time for first in sources for second in targets if first != second}
    entries = [{"from": source, "to": to, "time": time} for (source, to), time in table.items()]
    return with_values(plan, "machine", index, changeovers=entries, **values)


def _note_families(plan: Plan, times: Mapping[Pair, float], findings: Findings) -> None:
    listed = {family for pair in times for family in pair[1:]}
    if len(times) > 2 and not any("*" in (source, to) or (on, to, source) in times for on, source, to in times):
        findings.notes.append("The table gives each pair one way only. The way back keeps the time that it had.")
    own = dict.fromkeys(job.family for job in plan.jobs if job.family)
    if listed and listed.isdisjoint(own) and "*" not in listed:
        findings.notes.append("No job has one of these families yet, so the table changes no time until one does.")
    elif listed and "*" not in listed and (lacking := [family for family in own if family not in listed]):
        findings.notes.append(f"Jobs have families that the table lacks: {some_of(lacking)}.")
