"""One synthetic workbook, saved by LibreOffice in each of its formats beside this script.

python tests/libreoffice/make.py        (needs `soffice` on the path; the files here are from LibreOffice 7.4)
"""

import re
import subprocess
import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path

from openpyxl import Workbook

HERE = Path(__file__).parent
FILTERS = {
    "xlsx": "Calc MS Excel 2007 XML",
    "xls": "MS Excel 97",
    "ods": "calc8",
    "fods": "OpenDocument Spreadsheet Flat XML",
    "xml": "MS Excel 2003 XML",
    "html": "HTML (StarCalc)",
    "csv": "Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,1",
}
HEADER = ["Job", "Name", "Duration (h)", "Setup", "Can be shortened by", "Due", "Release", "Weight", "Quantity"]
FORMATS = ["@", "@", "0.00", "[h]:mm", "0%", "dd/mm/yyyy hh:mm", "mm/dd/yy", "0.0", "0"]
JOBS = [
    ["00120", "Gehäuse Ø20 <b>", 2.5, timedelta(minutes=15), 0.2, datetime(2027, 3, 26, 14), date(2027, 3, 1), 2, 40],
    ["A-13", "Wałek, żeliwny", 4, timedelta(hours=26, minutes=30), 0.1, datetime(2027, 4, 2, 8, 30), None, 1.5, 1200],
    [140, 'Pipe 5"\nrev B', "=C2/2", timedelta(0), None, datetime(2027, 4, 5, 6), date(2027, 3, 15), "=H2*2", 7],
]


def workbook():
    book = Workbook()
    jobs = book.active
    jobs.title = "Jobs"
    for row in (HEADER, *JOBS):
        jobs.append(row)
    for row in jobs.iter_rows(min_row=2):
        for cell, code in zip(row, FORMATS, strict=True):
            cell.number_format = code

    facts = book.create_sheet("Facts")
    facts.append(["Group", "Pieces", "Cost", "Twice", "Code", "Time", "Error"])
    facts.append(["steel", 3, 12.5, "=SUM(B2:C2)", 12345, 2.5, "=1/0"])
    facts.append([None, 4, 40, "=SUM(B3:C3)", 7, 4])
    facts.append(["brass", 5, 0.5, "=SUM(B4:C4)", 8])
    facts.append(["All", "=SUM(B2:B4)", "=SUBTOTAL(9,C2:C4)"])
    facts.merge_cells("A2:A3")
    facts.row_dimensions.group(2, 4)
    facts.row_dimensions[4].hidden = True
    for row in (2, 3, 4):
        facts[f"C{row}"].number_format = '#,##0.00\\ "€/h"'
        facts[f"E{row}"].number_format = '"J"000\\-000'
        facts[f"F{row}"].number_format = '[Blue]0.00 "h";[Red]-0.00 "h"'

    old = book.create_sheet("Last week")
    old.sheet_state = "hidden"
    old.append(HEADER)
    old.append(["OLD", "Done", 1])
    return book


def convert(source, suffix, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    target = ["--convert-to", f"{suffix}:{FILTERS[suffix]}", "--outdir", HERE]
    subprocess.run(["soffice", profile, "--headless", *target, source], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        workbook().save(folder / "jobs.xlsx")
        for suffix in FILTERS.keys() - {"xml"}:
            convert(folder / "jobs.xlsx", suffix, folder)
        (HERE / "jobs-Jobs.csv").replace(HERE / "jobs.csv")
        # The filter for Excel's XML fails on the thousands of empty columns that an XLSX sheet is given.
        narrow = re.sub(r'columns-repeated="\d{4,}"', 'columns-repeated="9"', (HERE / "jobs.fods").read_text("utf-8"))
        narrow = re.sub(r'rows-repeated="\d{4,}"', 'rows-repeated="1"', narrow)
        (folder / "jobs.fods").write_text(narrow, "utf-8")
        convert(folder / "jobs.fods", "xml", folder)
