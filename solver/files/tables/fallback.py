"""A table that can be read by its usual headers is never refused over a further column that was only guessed.

This is for commands, which nobody watches. A dialog shows what stands in the way, and the user changes the column.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from itertools import chain
from typing import Protocol, TypeVar

from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, Option, Recipe, by_cause, some_of


class Result(Protocol):
    @property
    def findings(self) -> Findings: ...


R = TypeVar("R", bound=Recipe)
T = TypeVar("T", bound=Result)


def read_with_fallback(
    table: Table, guess: Callable[[Collection[int]], R], plain: Callable[[], list[R]], read: Callable[[R], T]
) -> tuple[R, T]:
    """The fullest reading that works: the guess, then without its bad cells, without one column, or a `plain` one.

    `guess` is given the columns to leave alone. The `plain` recipes go by the usual headers, the barest last.
    All hold what the user has chosen, so a column that was named can still be refused.
    """
    first = read(recipe := guess(()))
    trouble = first.findings
    if not (trouble.questions or trouble.faults) or any(each.setting == "too_many" for each in trouble.questions):
        return recipe, first
    usual = plain()

    def further(each: R) -> list[int]:
        return [column for field, column in each.columns.items() if usual[-1].columns.get(field) != column]

    def works(each: R, result: T) -> bool:
        """Nor is a row skipped over such a column."""
        headers = {table.headers[column] for column in further(each)}
        return not result.findings.questions and all(fault.column not in headers for fault in result.findings.faults)

    def first_that_works(recipes: Iterable[R]) -> tuple[R, T] | None:
        return next(((each, result) for each in recipes if each != recipe and works(each, result := read(each))), None)

    if works(recipe, first) or not (last_resort := first_that_works(usual)):
        return recipe, first
    guesses = chain([recipe], (guess([column]) for column in further(recipe)))
    lenient = (replace(each, unsure=tuple({*each.unsure, *further(each)})) for each in guesses)
    chosen, result = first_that_works(lenient) or last_resort
    doubts = {check.text for check in result.findings.checks if not check.mild}
    is_unsaid = chosen.unsure and doubts <= {c.text for c in trouble.checks}
    if chosen.columns != recipe.columns or is_unsaid:
        _check(table, recipe, chosen, trouble, result.findings)
    return chosen, result


def _check(table: Table, guessed: Recipe, chosen: Recipe, trouble: Findings, findings: Findings) -> None:
    def flags(recipe: Recipe, fields: Iterable[str]) -> str:
        named = {field: table.headers[column] for field, column in recipe.columns.items()}
        return " ".join(f'--column "{field}={named.get(field, "")}"' for field in fields)

    changed = [f for f in {**guessed.columns, **chosen.columns} if guessed.columns.get(f) != chosen.columns.get(f)]
    lost = {field: table.headers[guessed.columns[field]] for field in changed if field in guessed.columns}
    mended = sorted(set(trouble.faults) - set(findings.faults), key=lambda f: (f.column not in lost.values(), f))
    causes = [*by_cause(mended), *(question.text for question in trouble.questions), *trouble.causes()]
    cause = " ".join(causes[0].split()).rstrip(".")
    if not changed:
        findings.check(f"This is passed over: {cause}.", Option("", flags(chosen, sorted(chosen.lenient))))
        return
    if "duration" in changed and "setup" in chosen.columns and "setup" not in changed:
        changed.append("setup")  # none is guessed beside a duration that is named
    what = some_of(f'"{header}" as {field}' for field, header in lost.items()) or "the first guess"
    options = (Option("", flags(recipe, changed)) for recipe in (chosen, guessed))
    findings.check(f"The table is read without {what}, because of this: {cause}.", *options)
