"""Synthetic tables in each kind of file, and the shortest way from one to its jobs."""

import zipfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from solver.files.job_import.fields import NEEDED
from solver.files.job_import.guessing import guess_recipe
from solver.files.job_import.merging import merged
from solver.files.job_import.profiles import recognised
from solver.files.job_import.rows import read_jobs, unit_for_new_plan
from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.tables.layout import best_sheet, table_of
from solver.files.tables.reader import read_sheets
from solver.files.tables.sheet import completed
from solver.plan.new import new_plan


def table_in(source, vocabulary=VOCABULARY):
    return table_of(best_sheet(completed(read_sheets(source)), vocabulary, NEEDED), vocabulary)


def imported(source, into=None, missing="keep", **choices):
    """Plain durations are in the unit of `into`, or in minutes. Any other doubt gets its proposed answer."""
    table = table_in(source)
    recipe = guess_recipe(table, profile=recognised(table), plan=into)
    recipe = replace(
        recipe, **{"unit": into.time_unit if into else unit_for_new_plan(table, recipe), "missing": missing, **choices}
    )
    base = into or new_plan(unit_for_new_plan(table, recipe))
    return merged(
        base,
        read_jobs(table, recipe, base),
    )


def jobs_in(source, *fields, **choices):
    """The values of `fields`, by default id and duration, for each job."""
    outcome = imported(source, **choices)
    assert outcome.plan, outcome.findings
    return [tuple(getattr(job, field) for field in fields or ("id", "duration")) for job in outcome.plan.jobs]


def write_xlsx(path, rows, formats=None, adjust=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, code in (formats or {}).items():
        book.active[place].number_format = code
    if adjust:
        adjust(book)
    with path.open("wb") as file:
        book.save(file)
    return path


def write_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Jobs")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, timedelta):
                sheet.write(row, column, value / timedelta(days=1), xlwt.easyxf(num_format_str="[h]:mm"))
            else:
                code = "yyyy-mm-dd hh:mm" if isinstance(value, date) else "General"
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(str(path))
    return path


def write_ods(path, rows, tail=""):
    def cell(value):
        if isinstance(value, timedelta):
            return f'<t:table-cell o:value-type="time" o:time-value="PT{value.total_seconds() / 60:g}M"/>'
        if isinstance(value, date):
            return f'<t:table-cell o:value-type="date" o:date-value="{value.isoformat()}"/>'
        if isinstance(value, str):
            return f'<t:table-cell o:value-type="string"><x:p>{escape(value)}</x:p></t:table-cell>'
        return f'<t:table-cell o:value-type="float" o:value="{value}"/>'

    blank = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{blank}</t:table-row>" for row in rows)
    body += tail or f'<t:table-row t:number-rows-repeated="1048000">{blank}</t:table-row>'
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    with zipfile.ZipFile(path, "w") as archive:
        table = f'<o:body><o:spreadsheet><t:table t:name="Jobs">{body}</t:table></o:spreadsheet></o:body>'
        archive.writestr("content.xml", f"<o:document-content {spaces}>{table}</o:document-content>")
    return path


def write_html(path, rows):
    lines = ("<tr>" + "".join(f"<td>{escape(str(value))}" for value in row) for row in rows)
    path.write_text("<html><body><table>" + "\n".join(lines) + "</table></body></html>", "utf-8")
    return path


def write_excel_xml(path, rows):
    def cell(value):
        kind = "DateTime" if isinstance(value, datetime) else "Number" if isinstance(value, int | float) else "String"
        text = value.isoformat() if isinstance(value, datetime) else escape(str(value))
        return f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    sheet = f'<Worksheet ss:Name="Jobs"><Table>{body}</Table></Worksheet>'
    path.write_text(f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>', "utf-8")
    return path


WRITERS = (write_xlsx, write_xls, write_ods, write_html, write_excel_xml)
