"""One workbook gives one reading, whatever it is saved as. Every file is synthetic."""

import json
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import xlwt

from solver.files.export.writing import Column, write_table
from solver.files.tables.builder import sums_own_column
from solver.files.tables.number_formats import NO_DATE, meaning_of
from solver.files.tables.reader import read_sheets
from solver.files.tables.sheet import EPOCH_1904, UNCALCULATED, Labelled, cell_text, completed
from solver.model.data import InputError
from tests.solver.sheets import imported, jobs_in, write_ods, write_xlsx

INPUTS = Path(__file__).parents[1] / "inputs"
SAVED = Path(__file__).parents[1] / "libreoffice"
WORKBOOKS = ("xlsx", "xls", "ods", "fods")


def sheets_in(source):
    return completed(read_sheets(source))


def rows_in(tmp_path, content):
    (path := tmp_path / "table.xls").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [row for row in sheets_in(path)[0].rows if row]


def excel_xml(table, styles="", options=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="S"><Table>{table}</Table>{options}</Worksheet>'
    return f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>{sheet}</Workbook>'


@pytest.mark.parametrize("suffix", [*WORKBOOKS, "xml", "html", "csv"])
def test_one_table_saved_by_libreoffice_gives_equal_jobs(suffix):
    outcome = imported(SAVED / f"jobs.{suffix}")
    assert not outcome.findings.checks and outcome.plan.time_unit == "hours"
    assert outcome.plan.jobs == imported(SAVED / "jobs.xlsx").plan.jobs
    assert [(job.id, job.name, job.due, job.release, job.weight) for job in outcome.plan.jobs] == [
        ("00120", "Gehäuse Ø20 <b>", "2027-03-26T14:00", "2027-03-01", 2),
        ("A-13", "Wałek, żeliwny", "2027-04-02T08:30", 0, 1.5),
        ("140", 'Pipe 5"\nrev B', "2027-04-05T06:00", "2027-03-15", 4),
    ]
    assert [job.compression_rate * job.max_resource for job in outcome.plan.jobs] == pytest.approx([0.5, 0.4, 0])


@pytest.mark.parametrize("suffix", [*WORKBOOKS, "html"])
def test_formats_merged_cells_and_errors_are_the_same_in_each(suffix):
    rows = sheets_in(SAVED / f"jobs.{suffix}")[1].rows
    assert rows[1:3] == (
        ("steel", 3, 12.5, 15.5, "J012-345", timedelta(hours=2.5), "#DIV/0!"),
        ("steel", 4, 40, 44, "J000-007", timedelta(hours=4)),
    )
    assert rows[1][2].unit == "€/h"


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_what_is_hidden_grouped_or_summed_is_the_same_in_each(suffix):
    jobs, facts, old = sheets_in(SAVED / f"jobs.{suffix}")
    assert (facts.hidden_rows, facts.outline, facts.sums) == ({4}, {2: 1, 3: 1, 4: 1}, {(5, 1), (5, 2)})
    assert old.hidden and not (jobs.hidden or jobs.sums or jobs.uncalculated or facts.uncalculated)


def test_libreoffices_excel_xml_keeps_its_columns_beside_a_merged_cell():
    facts = sheets_in(SAVED / "jobs.xml")[1]
    assert facts.rows[2] == ("steel", 4, 40, 44, 7, 4) and (facts.hidden_rows, facts.sums) == ({4}, {(5, 1), (5, 2)})


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("id-prefix.xlsx", "id", ["J012", "J013"]),
        ("hours-format-colour.xlsx", "duration", [150, 240]),
        ("hours-format.xls", "duration", [150, 240]),
        ("time-cell-over-24h.xls", "duration", [1800, 180]),
        ("hidden-sheet.ods", "id", ["NEW1", "NEW2", "NEW3"]),
        ("strict-dates.xlsx", "due", ["2027-03-26T14:00", "2027-03-26T14:00", "2027-03-29"]),
        ("strict-dates.xlsx", "duration", [150, 1590, 45]),
        ("nested-table.html", "id", ["A", "B", "C", "D"]),
        ("nested-table.html", "name", ["Shaft", "Gear", "Pin", "Cap"]),
        ("rowspan-colspan.html", "duration", [30, 45]),
        ("rowspan-colspan.html", "weight", [2, 3]),
        ("meta-charset.html", "name", ["Wałek żeliwny"]),
        ("mergedown.xml", "family", ["steel", "steel", "brass"]),
        ("dashes-in-quotes.csv", "name", ["Shaft\n---\nrev B"]),
    ],
)
def test_files_that_were_misread(matchup, name, field, values):
    code, out, err = matchup("import", INPUTS / name, "--json", "--accept-guesses")
    assert code == 0 and [job[field] for job in json.loads(out)["jobs"]] == values
    assert "Check:" not in err or name == "hidden-sheet.ods"  # which hides a row too


def test_a_percentage_in_a_binary_workbook():
    assert [rate * most for rate, most in jobs_in(INPUTS / "percent.xls", "compression_rate", "max_resource")] == [
        pytest.approx(20),
        pytest.approx(50),
    ]


@pytest.mark.parametrize(
    ("code", "number", "cell"),
    [
        ('"WO-"00000', 12, "WO-00012"), ("\\A000", 7, "A007"), ('000"D"', 12, "012D"), ("00", 123, "123"),
        ('"S"000', 1.5, 1.5), ('0.0 "Std."', 2, timedelta(hours=2)), ('00" min"', 5, timedelta(minutes=5)),
        ('[>1]0" días";0" día"', 2, timedelta(days=2)), ('_(* 0.0\\ "h"_)', 2, timedelta(hours=2)),
        ('General" h"', 2, timedelta(hours=2)), ('0 "s/Stk"', 45, timedelta(seconds=45)), ('0"%"', 20, "20%"),
        ('0.0%;[Red]-0.0%', 0.125, "12.5%"), ("0.00E+00", 2, 2), ("# ?/?", 2.5, 2.5), ("@", 2, 2),
        ("mm:ss.00", 1 / 24, timedelta(hours=1)), ("d hh:mm", 1, timedelta(days=1)), ("dd.mm.yyyy hh:mm", 1, NO_DATE),
        ("dd.mm.yyyy hh:mm", 1.25, timedelta(hours=30)), ("h:mm", 46472.5, datetime(2027, 3, 26, 12)),
        ('[$-407]d". "mmmm yyyy;@', 46472, date(2027, 3, 26)), ("yyyy-mm-dd", 1e12, 1e12),
    ],
)  # fmt: skip
def test_what_a_format_makes_of_a_number(code, number, cell):
    assert meaning_of(code)(float(number)) == cell


@pytest.mark.parametrize(
    ("code", "unit", "text"),
    [('0 "m"', "m", "40"), ('0 "pcs/h"', "pcs/h", "40"), ('[$€-407] 0.00"/Tag"', "€/Tag", "40"),
     ('0 "h/day"', "h/day", "40"), ('"CHF "00', "CHF", "40"), ('"WO-"0', "", "WO-40"), ('"h"General', "", "h40")],
)  # fmt: skip
def test_other_words_leave_a_number_a_number(code, unit, text):
    cell = meaning_of(code)(40.0)
    assert cell == 40 and (cell.unit, cell_text(cell)) == (unit, text)


def test_equal_numbers_in_other_units_differ():
    assert len({Labelled(5, "€/h"), Labelled(5, "€/d"), Labelled(5, "€/h")}) == 2


def test_no_date_is_none_in_a_workbook_that_counts_from_1904():
    assert meaning_of("yyyy-mm-dd", EPOCH_1904)(0.0) == NO_DATE


@pytest.mark.parametrize(
    ("formula", "is_sum"),
    [("SUM(C2:C4)", True), ("SUBTOTAL(109,Jobs[Time])", True), ("of:=SUM([.$C$6:.$C$9])", True),
     ("SUM(C2,C4)/60", True), ("SUM(A5:B5)", False), ("SUM(Parts!C2:C4)", False), ("SUM(B2:B4)", False),
     ("SUMIF(C1:C3,A5)", False), ("C4+B5", False)],
)  # fmt: skip
def test_only_a_formula_that_adds_its_own_column_is_a_sum(formula, is_sum):
    assert sums_own_column(formula, 4, 2) == is_sum


def test_a_worksheet_as_other_programs_write_it(tmp_path):
    xml = (
        '<x:worksheet xmlns:x="urn:x"><x:sheetData><x:row r="2"><x:c r="B2"><x:v>1</x:v></x:c><x:c s="4"/>'
        '<x:c t="inlineStr"><x:is><x:r><x:t> a &amp; </x:t></x:r><x:r><x:t>b_x000A_c</x:t></x:r></x:is></x:c></x:row>'
        '<x:row><x:c t="b"><x:v>1</x:v></x:c><x:c><x:f t="shared" si="0">SUM(B1:B2)</x:f><x:v>2.5</x:v></x:c>'
        '<x:c><x:f t="shared" si="0"/></x:c><x:c t="str"><x:f>""</x:f><x:v/></x:c></x:row></x:sheetData></x:worksheet>'
    )
    with zipfile.ZipFile(write_xlsx(tmp_path / "a", [[1]])) as plain, zipfile.ZipFile(tmp_path / "b", "w") as other:
        for name in plain.namelist():
            other.writestr(name, xml if name.endswith("sheet1.xml") else plain.read(name))
    (sheet,) = sheets_in(tmp_path / "b")
    assert sheet.rows == ((), ("", 1, "", "a & b\nc"), ("TRUE", 2.5, UNCALCULATED)) and sheet.sums == {(3, 1), (3, 2)}


def test_excel_xml_as_excel_writes_it(tmp_path):
    styles = (
        '<Style ss:ID="h"><NumberFormat ss:Format="0.0\\ &quot;h&quot;"/></Style><Style ss:ID="red" ss:Parent="h"/>'
        '<Style ss:ID="t"><NumberFormat ss:Format="[h]:mm"/></Style>'
    )
    number, length = '<Data ss:Type="Number">2</Data>', '<Data ss:Type="DateTime">1900-01-01T02:30:00.000</Data>'
    table = (
        f'<Column ss:Index="2" ss:StyleID="red"/><Row><Cell ss:MergeDown="1">{number}</Cell><Cell>{number}</Cell></Row>'
        f'<Row><Cell ss:Index="2" ss:StyleID="t">{length}</Cell></Row>'
        f'<Row><Cell ss:Index="2" ss:Formula="=SUM(R[-2]C:R[-1]C)">{number}</Cell></Row>'
    )
    hidden = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    assert rows_in(tmp_path, excel_xml(table, styles, hidden))[:2] == [
        (2, timedelta(hours=2)),
        (2, timedelta(hours=26.5)),
    ]
    (sheet,) = sheets_in(tmp_path / "table.xls")
    assert sheet.hidden and sheet.sums == {(3, 1)}


def test_a_table_within_a_page_that_tables_lay_out(tmp_path):
    inner = "<table><tr><th>Job<th>Duration<tr><td>A<style>td{}</style><td><p>30</p><tr><td>B<td>45</table>"
    (path := tmp_path / "page.xls").write_text(f"<table><tr><td>Menu<td>{inner}<tr><td>Printed today</table>")
    assert jobs_in(path) == [("A", 30), ("B", 45)]


def test_a_page_from_a_german_libreoffice(tmp_path):
    cells = '<td sdval="46472,5" sdnum="1031;0;TT.MM.JJJJ HH:MM">x<td sdval="1,234" sdnum="1031;0;0,0">1,2'
    assert rows_in(tmp_path, f"<table><tr>{cells}</table>") == [(datetime(2027, 3, 26, 12), 1.234)]


@pytest.mark.parametrize(
    ("opening", "encoding", "word"),
    [('<meta charset="iso-8859-2">', "iso-8859-2", "Łożysko"), ("<meta charset=iso-8859-1>", "cp1252", "cœur à 5 €"),
     ('<meta charset="windows-1252">', "utf-8", "Gehäuse"), ('<meta charset="utf-8">', "cp1252", "Válvula"),
     ('<meta charset="nonsense">', "cp1252", "Peça"), ("", "cp1250", "Wałek żeliwny"),
     ('MIME-Version: 1.0\nContent-Type: text/html; charset="windows-1251"\n\n', "cp1251", "Вал")],
)  # fmt: skip
def test_the_characters_of_a_page(tmp_path, opening, encoding, word):
    assert rows_in(tmp_path, f"{opening}<table><tr><td>{word}</table>".encode(encoding)) == [(word,)]


@pytest.mark.parametrize("name", ["Housing", "Gehäuse"])
def test_fields_that_are_padded_with_nuls(run, name):
    assert run(f"id,Minutes,Name|A100\0\0,5,{name}|B100,6,Shaft").minutes == {"A100": 5, "B100": 6}


def test_bytes_that_fit_two_code_pages_name_the_guess_and_follow_the_flag(run, tmp_path):
    (path := tmp_path / "page.html").write_text("<table><tr><td>id<td>Minutes<tr><td>¿5 m³/h?<td>5</table>", "cp1252")
    assert "check the accents" in run(path).said
    assert run(path, "--encoding cp1252").minutes == {"¿5 m³/h?": 5}


def test_formulas_that_were_never_calculated(matchup):
    code, _, err = matchup("import", path := INPUTS / "formula-zero.xlsx")
    assert code == 2 and 'The formulas in "Setup (min)", "Due" seem never' in err
    assert matchup("import", path, "--column", "setup=", "--column", "due=")[0] == 0


def test_formulas_without_results_in_the_other_formats(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Jobs")
    for row, values in enumerate([("id", "duration", "setup"), ("A", 30, xlwt.Formula("B2/2"))]):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    book.save(str(xls := tmp_path / "a.xls"))
    row = '<t:table-row><t:table-cell o:value="1"/><t:table-cell t:formula="of:=1"/></t:table-row>'
    ods = write_ods(tmp_path / "a.ods", [], row)
    rows_in(tmp_path, excel_xml('<Row><Cell><Data>A</Data></Cell><Cell ss:Formula="=1"/></Row>'))
    assert [sheets_in(path)[0].uncalculated for path in (xls, ods, tmp_path / "table.xls")] == [{2}, {1}, {1}]


def test_a_quotation_mark_that_is_never_closed(matchup):
    assert matchup("import", INPUTS / "stray-quote-last.csv")[0] == 2
    code, out, err = matchup("import", INPUTS / "stray-quote-last.csv", "--json", "--accept-guesses")
    last = json.loads(out)["jobs"][-1]
    assert code == 0 and (last["name"], last["due"]) == ('"5 inch', "2027-03-29")
    assert "Check: In row 3, a quotation mark is never closed" in err and "--stray-quote keep" in err
    for choice, count in (("keep", 2), ("skip", 1)):
        _, out, err = matchup("import", INPUTS / "stray-quote-last.csv", "--json", "--stray-quote", choice)
        assert len(json.loads(out)["jobs"]) == count and "Check:" not in err


@pytest.mark.parametrize("last", ['"5 inch"', '5" pipe', '"two\nlines\n"', '"5"" pipe"\n\n', '""'])
def test_quotation_marks_that_are_in_order(last):
    assert sheets_in(f"id;duration;name\nA;5;{last}")[0].unclosed_quote is None


def test_a_name_that_xml_forbids_still_exports(matchup, tmp_path):
    assert matchup("export", INPUTS / "name-uffff.matchup", "--jobs", "-o", path := tmp_path / "jobs.xlsx")[0] == 0
    assert openpyxl.load_workbook(path).active["A2"].value == "J1"


def test_no_character_makes_a_workbook_malformed(tmp_path):
    text = "=" + "".join(map(chr, [*range(32), 0xD800, 0xDFFF, 0xFFFE, 0xFFFF]))
    write_table(path := tmp_path / "a.xlsx", "Jobs", [Column(text, [text])], heading=text, decimal_comma=False)
    with zipfile.ZipFile(path) as archive:
        trees = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert trees and not any(tree.findall(".//{*}f") for tree in trees)


@pytest.mark.parametrize("suffix", ["xls", "fods", "xml", "html"])
def test_damaged_files_are_read_or_refused(tmp_path, suffix):
    rng, whole = random.Random(4), (SAVED / f"jobs.{suffix}").read_bytes()
    outcomes = []
    for _ in range(60):
        content = bytearray(whole)
        for _ in range(3):
            content[rng.randrange(len(content))] = rng.choice(b'09-"\xff\x00')
        (path := tmp_path / "jobs").write_bytes(content)
        with suppress(InputError):
            outcomes.append(sheets_in(path))
    assert outcomes and all(outcomes)
