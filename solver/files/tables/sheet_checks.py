"""What is doubtful about a file itself, whatever it lists."""

from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, Option, Recipe, some_of


def check_sheet(table: Table, recipe: Recipe, findings: Findings) -> None:
    sheet = table.sheet
    if stale := {field: column for field, column in recipe.columns.items() if column in sheet.uncalculated}:
        headers = some_of(f'"{table.headers[column]}"' for column in sorted(set(stale.values())))
        findings.check(
            f"The formulas in {headers} seem never to have been calculated, since each gives 0 or nothing. "
            "Recalculate the file in a spreadsheet and save it.",
            Option("Go on as it is"),
            recipe.without("Leave them out", *stale),
        )
    if recipe.stray_quote is None and sheet.unclosed_quote in table.numbers:
        findings.check(
            f"In row {sheet.unclosed_quote}, a quotation mark is never closed. It is read as part of the text; "
            "if the file was cut off there, export it again.",
            Option("It is part of the text", "--stray-quote keep", {"stray_quote": True}),
            Option("Leave the row out", "--stray-quote skip", {"stray_quote": False}),
        )
