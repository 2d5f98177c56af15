"""Telling a log's machines apart: by name, and by line where two lines use one name."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from solver.files.tables.headers import words_of
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Filter, Recipe
from solver.files.tables.sheet import Cell, cell_text
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named


class Logged(NamedTuple):
    """A machine as a row names it."""

    name: str
    line: str = ""  # only if the name is found on several

    @property
    def key(self) -> tuple[str, str]:
        return machine_key(self.name), machine_key(self.line)

    def __str__(self) -> str:
        return (self.name or "(empty)") + f" ({self.line})" * bool(self.line)


def logged_machines(table: Table, recipe: Recipe, kept: list[int]) -> list[Logged]:
    """For each of the `kept` rows."""
    blank: list[Cell] = [""] * len(table.rows)
    names, lines = (table.column(recipe.columns[f]) if f in recipe.columns else blank for f in ("machine", "line"))
    named = {pair: Logged(*map(cell_text, pair)) for pair in set(zip(names, lines, strict=True))}
    lines_of = defaultdict(set)
    for name, line in (machine.key for machine in named.values() if machine.line):
        lines_of[name].add(line)
    told = {pair: each if len(lines_of[each.key[0]]) > 1 else Logged(each.name) for pair, each in named.items()}
    return [told[names[index], lines[index]] for index in kept]


def plans_name(plan: Plan, logged: Logged) -> str | None:
    """A plan may have the Labeller of the line North as `North Labeller` or as `Labeller (North)`."""
    for name in plan.problem.names if logged.line else ():
        if sorted(words_of(name)) == sorted(words_of(f"{logged.name} {logged.line}")):
            return name
    return machine_named(plan, logged.name)


def filters_for(recipe: Recipe, spellings: Collection[Logged]) -> tuple[Filter, ...]:
    """Those that keep one machine's rows."""
    by_name = Filter(recipe.columns["machine"], frozenset(logged.name for logged in spellings))
    if not all(logged.line for logged in spellings):
        return (by_name,)
    return by_name, Filter(recipe.columns["line"], frozenset(logged.line for logged in spellings))
