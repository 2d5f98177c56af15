"""The rows that give a list its shape: headings, sums of groups, and further rows of the order above."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from solver.files.job_import.fields import WORK, JobRecipe
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import Table, filled_count, hints_at_a_total, is_figure, names_a_total
from solver.files.tables.recipe import Check, Option, row_list
from solver.files.tables.sheet import Cell, Row, cell_text

_COUNTED = re.compile(r".*\S\s*\((\d{1,6})(?: [^\W\d]+)?\)")
_OF_ONE_ROW = {*WORK, "setup", "start", "wait", "move", "done", "scrap", "remaining", "operation"}
_OF_ONE_ROW |= {"lead_days", "supplier", "outside"}
_SUM = "the sum of a group"


@dataclass
class Ungrouped:
    """A table in which every row stands for itself, so that a filter can be applied to it."""

    table: Table
    continued: list[int] = field(default_factory=list)  # the rows, by number, that have the id of the one above
    checks: list[Check] = field(default_factory=list)


def ungrouped(table: Table, recipe: JobRecipe) -> Ungrouped:
    sums = _Rows.formula_sums, _Rows.counted_groups, _Rows.parents, _Rows.named_sums, _Rows.sparse_sums
    for find in (*sums, _Rows.without_id):
        if reasons := find(_Rows(table, recipe)):
            table = table.with_rows({}, {table.numbers[index]: reason for index, reason in reasons.items()})
    return _continued(_Rows(table, recipe))


def _adds_up(total: float | None, parts: Sequence[float | None]) -> bool:
    return bool(total and parts) and math.isclose(total or 0, sum(filter(None, parts)), rel_tol=2e-3)


def _first(row: Row) -> Cell:
    return row[0] or next((cell for cell in row if cell != ""), "")


class _Rows:
    """Each way to find rows that are no jobs gives their reasons by index."""

    def __init__(self, table: Table, recipe: JobRecipe) -> None:
        self.table, self.recipe = table, recipe
        fields = ("duration", "total", "run_time", "quantity")
        self.summed = [name for name in fields if name in recipe.columns]
        self.ids = table.column(recipe.columns["id"]) if "id" in recipe.columns else []

    @cached_property
    def lengths(self) -> list[float | None]:
        """The column that a sum would add up. With a time for each piece, that may be the quantity."""
        reader = ColumnReader(self.table, replace(self.recipe, filters=()), "minutes", self.summed)
        if self.summed[:1] in (["duration"], ["total"]) or "quantity" not in self.summed:
            return reader.durations("total" if "total" in self.summed else "duration", "minutes")
        times = reader.durations("run_time", "minutes")
        return reader.counts("quantity") if None in times else times

    def formula_sums(self) -> dict[int, str]:
        columns = {self.recipe.columns[name] for name in self.summed}
        rows = {row for row, column in self.table.sheet.sums if column in columns}
        return {index: "a total" for index, number in enumerate(self.table.numbers) if number in rows}

    def counted_groups(self) -> dict[int, str]:
        """Headings like `Ready (2)`, each of which must be followed by that many rows."""
        rows = self.table.rows
        if not rows or not _COUNTED.fullmatch(cell_text(_first(rows[0]))[:200]):
            return {}
        labels = (_COUNTED.fullmatch(cell_text(_first(row))[:200]) for row in rows)
        counts = {index: int(found[1]) for index, found in enumerate(labels) if found}
        plain = [index for index in range(len(rows)) if index not in counts]
        for place, (index, count) in enumerate(counts.items()):
            members = plain[index - place : index - place + count]
            if not members or (len(members) < count and index != max(counts)):
                return {}
            sparser = filled_count(rows[index]) < filled_count(rows[members[0]])
            ends = members[-1] + 1 in counts or members[-1] == len(rows) - 1
            if not ends or not (sparser or _adds_up(self.lengths[index], [self.lengths[each] for each in members])):
                return {}
        return dict.fromkeys(counts, _SUM)

    def parents(self) -> dict[int, str]:
        """Rows that add up those one level deeper, in the sheet's outline or by ids like `2` and `2.1`."""
        outline = self.table.sheet.outline
        levels = [outline.get(number, 0) for number in self.table.numbers]
        if not any(levels):
            if not any(str(b).startswith(f"{cell_text(a)}.") for a, b in pairwise(self.ids[:200]) if a != ""):
                return {}
            levels = [cell_text(job).count(".") for job in self.ids]
        found = {}
        for step in (1, -1) if outline else (1,):
            for index, level in enumerate(levels):
                end = index + step
                while 0 <= end < len(levels) and levels[end] > level:
                    end += step
                below = range(index + step, end, step)
                nearest = min((levels[each] for each in below), default=0)
                if _adds_up(self.lengths[index], [self.lengths[each] for each in below if levels[each] == nearest]):
                    found[index] = _SUM
            if found:
                break
        return found

    def named_sums(self) -> dict[int, str]:
        """Rows like `Saw total` that add up those above, back to the last sum."""
        found, first, numbers = {}, 0, self.table.numbers
        labels = list(map(_first, self.table.rows))
        for index, label in enumerate(labels) if hints_at_a_total(labels) else ():
            if index and numbers[index] > numbers[index - 1] + 1:  # a gap, or a row that is already set aside
                first = index
            if isinstance(label, str) and names_a_total(label):
                if _adds_up(self.lengths[index], self.lengths[first:index]):
                    found[index] = _SUM
                first = index + 1
        return found

    def sparse_sums(self) -> dict[int, str]:
        """Rows of one shape that cut the whole list into groups, and each add up the one below or the one above."""
        rows = self.table.rows
        for step, edge in ((1, 0), (-1, len(rows) - 1)) if len(rows) > 2 else ():
            if filled_count(rows[edge]) >= filled_count(rows[edge + step]):
                continue
            shape = [cell == "" for cell in rows[edge]]
            heads = [index for index, row in enumerate(rows) if [cell == "" for cell in row] == shape]
            bounds = [*heads, len(rows)] if step == 1 else [-1, *heads]
            groups = [self.lengths[first + 1 : last] for first, last in pairwise(bounds)]
            # One row without a due date may be as long as the two after it by chance.
            beyond_chance = (len(heads) > 1 and max(map(len, groups)) > 1) or len(groups[0]) > 3
            if beyond_chance and all(map(_adds_up, (self.lengths[index] for index in heads), groups)):
                return dict.fromkeys(heads, _SUM)
        return {}

    def without_id(self) -> dict[int, str]:
        """The heading of a group, and a sum that has no label."""
        if "" not in self.ids:
            return {}
        rows, reasons, overall, group = self.table.rows, {}, 0.0, 0.0
        steps = [self.table.column(column) for column in self.step_columns]
        for index, (job, length) in enumerate(zip(self.ids, self.lengths, strict=True)):
            if job == "":
                filled = [cell for cell in rows[index] if cell != ""]
                # The drilling may take just as long as the sawing before it.
                is_step = any(
                    cells[index] not in ("", cells[index - 1]) and not names_a_total(cell_text(cells[index]))
                    for cells in steps
                )
                if not is_step and any(_adds_up(length, [total]) for total in (overall, group)):
                    reasons[index], group = "a total", 0.0
                    continue
                if len(filled) == 1 and isinstance(filled[0], str) and length is None:
                    reasons[index], group = "a heading or a remark", 0.0
            overall, group = overall + (length or 0), group + (length or 0)
        return reasons

    @cached_property
    def step_columns(self) -> list[int]:
        """Those that tell the operations of an order apart."""
        columns, table = self.recipe.columns, self.table
        found = [columns.get("operation"), columns.get("machine"), columns.get("process")]
        found += VOCABULARY.candidates("operation", table.headers)
        return [column for column in found if column is not None and column != columns.get("id")]


def _continued(rows: _Rows) -> Ungrouped:
    """A report prints what belongs to the order once, on its first row. One forgotten id is no such pattern."""
    table, recipe, ids = rows.table, rows.recipe, rows.ids
    first = next((index for index, job in enumerate(ids) if job != ""), len(ids))
    blank = [index for index in range(first, len(ids)) if ids[index] == ""] if "" in ids else []
    if not blank or recipe.continues is False:
        return Ungrouped(table)
    own = {recipe.columns.get(name) for name in _OF_ONE_ROW}
    of_order = [c for c in table.used if c not in own and all(table.column(c)[index] == "" for index in blank)]
    usual = [c for c in of_order if len(ids) - table.column(c).count("") >= 0.8 * (len(ids) - len(blank))]
    has_steps = "operation" in recipe.columns and all(table.column(recipe.columns["operation"])[i] != "" for i in blank)
    is_sure = has_steps or (len(usual) > 1 and (len(blank) > 1 or bool(rows.step_columns)))
    is_common = len(blank) >= 0.15 * len(ids) and (len(blank) > 1 or bool(rows.step_columns))
    described = all(not all(is_figure(cell) for cell in table.rows[index] if cell != "") for index in blank)
    if not (recipe.continues or is_sure or (is_common and described)):
        return Ungrouped(table)

    times = [table.column(column) for column in own - {None, recipe.columns.get("operation")} if column is not None]
    filled, reasons, above = {}, {}, defaultdict[int, Cell](str)
    for index in range(first, len(ids)):
        number, row = table.numbers[index], table.rows[index]
        if ids[index] != "":
            above = defaultdict(str, enumerate(row))
        elif not has_steps and all(cells[index] == "" for cells in times):
            reasons[number] = "a further line of the order above, with no work"
        else:
            cells = [*row, *[""] * (max(of_order) + 1 - len(row))]
            filled[number] = tuple(above[c] if c in of_order else cell for c, cell in enumerate(cells))
    result = Ungrouped(table.with_rows(filled, reasons), list(filled))
    if filled and not (recipe.continues or is_sure):
        options = (
            Option("They continue the order above", "--blank-ids above", {"continues": True}),
            Option("Their ids are missing", "--blank-ids bad", {"continues": False}),
        )
        text = f"There is no id in {row_list(result.continued)}. Is each more work for the order above?"
        result.checks.append(Check(text, options))
    return result
