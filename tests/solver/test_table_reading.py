"""Files, layouts and cells. Every fixture is synthetic."""

import random
import zipfile
from contextlib import suppress
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from solver.files.reading.dates import parse_date
from solver.files.reading.numbers import AmbiguousError, parse_number
from solver.files.tables import sheet, xml_stream
from solver.model.data import InputError
from tests.solver.sheets import WRITERS, imported, jobs_in, write_excel_xml, write_html, write_ods, write_xlsx

ROWS = [
    ["Job", "Name", "Duration", "Due"],
    ["00120", "Gehäuse Ø20 <b>", 12.5, datetime(2026, 3, 27, 14)],
    [1001, "Shaft, long", timedelta(hours=26, minutes=30), datetime(2026, 4, 3, 8, 30)],
]
JOBS = [("00120", "Gehäuse Ø20 <b>", 12.5, "2026-03-27T14:00"), ("1001", "Shaft, long", 1590, "2026-04-03T08:30")]
FIELDS = ("id", "name", "duration", "due")
TWO = [("A", 30), ("B", 45)]


def as_text(separator):
    return "\r\n".join(separator.join(f'"{v}"' if "," in str(v) else str(v) for v in row) for row in ROWS)


@pytest.mark.parametrize("write", WRITERS)
def test_every_kind_of_file_gives_the_same_jobs_whatever_its_name(tmp_path, write):
    assert jobs_in(write(tmp_path / "jobs.csv", ROWS), *FIELDS) == JOBS


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_separators_and_encodings(tmp_path, separator, encoding):
    (path := tmp_path / "jobs.xls").write_bytes(as_text(separator).encode(encoding))
    assert jobs_in(path, *FIELDS) == JOBS


@pytest.mark.parametrize(
    "text",
    [
        "id,duration\nA,30\n,\n\nB,45\n,,,\n",
        "sep=;\nid;duration\nA;30\nB;45",
        "Open orders, week 13\nPrinted:,27.03.2026\nMachine:,Mill 3\n\nid,duration\nA,30\nB,45",
        ";id;;duration;\n;A;;30;\n;B;;45;\n",
        "id,duration\nA,30\nid,duration\nB,45",
        "id,duration\nA,30\nB,45\nTotal,75",
        "id,name,duration\nA,x,30\nSubtotal Mill 3,,30\nB,y,45\n,,75",
        "id,duration\nA,30\nB,45\n\nExported by J. Smith on Friday",
        "id,duration\nA,30\nB,45\n(2 rows)",
        "id,duration\n,h\nA,0.5\nB,0.75",
        "id,duration,size\n,-,mm\nA,30,4\nB,45,5",
        "Order,Times,\nid,duration,due\nA,30,\nB,45,",
        "Machine,id,duration\nMill 3 (2),,\nM3,A,30\nM3,B,45",
        "A,30\nB,45",
        "This week\nA\t30\nB\t45",
        "A 30\nB 45",
        "| Job | Duration |\n|---|---|\n| A | 30 |\n| B | 45 |",
        "Zlecenie;Duration\nA;30\nB;45",
        'id,duration\n="A",30\nB,45',
    ],
)
def test_layouts(text):
    assert jobs_in(text, unit="minutes") == TWO


def test_no_row_goes_without_a_word():
    findings = imported("Week 13\nid,duration\nA,30\nid,duration\nB,45\nTotal,75\nPrinted on Friday").findings
    assert findings.left_out() == [
        "Left out as a title: row 1.",
        "Left out as a repeated heading: row 4.",
        "Left out as a total: row 6.",
        "Left out as a footer: row 7.",
    ]


def test_jobs_that_only_sound_like_totals_stay():
    text = "id,name,duration\n7,Total station,30\nSummer-1,Sum,45\n8,Total,10\nTOTAL-9,Cap,5"
    assert [job for job, _ in jobs_in(text)] == ["7", "Summer-1", "8", "TOTAL-9"]


def test_a_last_job_without_a_duration_is_no_footer():
    assert [fault.row for fault in imported("id,duration\nA,30\nB 2,").findings.faults] == [3]


def test_workbook_habits(tmp_path):
    def adjust(book):
        book.epoch = CALENDAR_MAC_1904
        book.active.merge_cells("E3:E4")
        book.create_sheet("Read me", 0).append(["Orders are on the next sheet"])

    rows = [[], [None, "Job", "Duration", "Due", "Family"], [None, 120, 2, date(2026, 3, 27), "steel"], [None, 7, 0.5]]
    path = write_xlsx(tmp_path / "jobs.xls", rows, {"B3": "00000", "C3": '0.0 "h"', "C4": "#,##0.00"}, adjust)
    assert jobs_in(path, "id", "duration", "due", "family") == [
        ("00120", 120, "2026-03-27", "steel"),
        ("7", 0.5, None, "steel"),
    ]


def test_error_cells_and_uncalculated_formulas_are_named(tmp_path):
    path = write_xlsx(tmp_path / "jobs.xlsx", [["id", "duration", "due"], ["A", 5, "#N/A"], ["B", "=B2*2"]])
    first, second = map(str, imported(path).findings.faults)
    assert first == 'row 2, column "due": holds the spreadsheet error #N/A'
    assert second.startswith('row 3, column "duration": is a formula without its result')


@pytest.mark.parametrize(
    ("text", "value"),
    [("13,75", 13.75), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5),
     ("0,125", 0.125), ("1.234.567", 1234567), ("1.250e+01", 12.5), ("１２", 12), ("€ 4,50", 4.5), ("5-", -5)],
)  # fmt: skip
def test_numbers(text, value):
    assert parse_number(text, None) == value


@pytest.mark.parametrize("text", ["1,2,3", "12 34", "1.2.3", "inf", "1e999", "about 5", "1_000", "5%"])
def test_not_numbers(text):
    with pytest.raises(InputError):
        parse_number(text, "point")


def test_a_column_of_only_doubtful_numbers_asks():
    text = "id;duration\nA;1,234\nB;2,500"
    assert [question.setting for question in imported(text).findings.questions] == ["decimal"]
    assert jobs_in(text, decimal="comma") == [("A", 1.234), ("B", 2.5)]
    assert jobs_in(text, decimal="point") == [("A", 1234), ("B", 2500)]
    assert jobs_in(text + "\nC;0,5")[0] == ("A", 1.234)
    assert jobs_in("id,duration\nA,1.234") == [("A", 1.234)]


def test_an_unquoted_decimal_comma_is_not_read_as_two_cells():
    (fault,) = imported("id,duration\nA,12,5\nB,30").findings.faults
    assert fault.row == 2 and "12,5" in fault.cause
    assert jobs_in("id,duration,note\nA,30,red,blue\nB,45,") == TWO


@pytest.mark.parametrize(
    "text", ["2:30", "2.5 h", "2,5 Std.", "150 min", "150", "2h30", "02:30:00", "PT2H30M", "0 days 02:30:00"]
)
def test_durations_agree(text):
    assert jobs_in(f"id;duration\nA;{text}") == [("A", 150)]


def test_a_colon_is_explained_and_can_mean_minutes():
    assert imported("id,duration\nA,2:30").findings.readings["duration"] == "2:30 as hours:minutes"
    assert jobs_in("id,duration\nA,2:30", minutes_seconds=True) == [("A", 2.5)]
    assert jobs_in("id,duration (mm:ss)\nA,2:30") == [("A", 2.5)]
    assert jobs_in("id,duration\nA,2:18:51.428571")[0][1] == pytest.approx(138.857143)


@pytest.mark.parametrize(
    "text",
    ["2026-03-27", "27.03.2026", "27.3.26", "27/03/2026", "3/27/2026", "2026/03/27", "20260327", "27-Mar-26",
     "Fri, 27 March 2026", "March 27th, 2026", "27. März 2026", "27 de marzo de 2026", "27MAR2026", "46108",
     "2026-03-27 00:00:00", "Fr. 27.03.2026"],
)  # fmt: skip
def test_days(text):
    assert jobs_in(f"id;duration;due\nA;5;{text}", "due") == [("2026-03-27",)]


@pytest.mark.parametrize(
    "text", ["2026-03-27T14:30:00.000", "3/27/2026 2:30 PM", "27.03.2026, 14:30 Uhr", "27/03/2026 14h30"]
)
def test_moments(text):
    assert parse_date(text, None) == datetime(2026, 3, 27, 14, 30)


def test_a_column_of_only_doubtful_dates_asks():
    text = "id,duration,due\nA,5,03/04/2026\nB,5,05/04/2026"
    assert [question.setting for question in imported(text).findings.questions] == ["date_order"]
    assert jobs_in(text, "due", date_order="mdy")[0] == ("2026-03-04",)
    assert jobs_in(text + "\nC,5,13/04/2026", "due")[0] == ("2026-04-03",)


def test_all_bad_cells_are_listed_at_once():
    outcome = imported("id,duration,due\nA,5,31/02/2026\nB,soon,\n,7,\nD,-1,never\nE,5,00.00.0000")
    assert outcome.plan is None
    places = [(fault.row, fault.column) for fault in outcome.findings.faults]
    assert sorted(places) == [(2, "due"), (3, "duration"), (4, "id"), (5, "due"), (5, "duration")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"\0" * 99, "not a table"), (b"%PDF-1.7", "is a PDF"), (b"PK\x03\x04cut", "damaged"),
     (b"\xd0\xcf\x11\xe0cut", "damaged"), (bytes(range(256)), "not a table"), (b'{"jobs": []}', "JSON"),
     (b'id,name,duration\nA,"5 inch,3\nB,x,4\nC,"y",5', "line 2: a quotation mark")],
)  # fmt: skip
def test_what_is_no_table_is_refused(tmp_path, content, cause):
    (path := tmp_path / "jobs.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"jobs.csv: .*{cause}"):
        imported(path)


def test_limits(tmp_path, monkeypatch):
    repeated = '<t:table-row t:number-rows-repeated="999999999"><t:table-cell o:value="1"/></t:table-row>'
    with pytest.raises(InputError, match="limit of 500,000 rows"):
        imported(write_ods(tmp_path / "long.ods", ROWS, repeated))
    with pytest.raises(InputError, match="limit of 2,000 columns"):
        imported("x," * sheet.MAX_COLUMNS + "x")
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(sheet.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        imported(huge)
    with zipfile.ZipFile(entities := tmp_path / "entities.ods", "w") as archive:
        archive.writestr("content.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    with pytest.raises(InputError, match="entities"):
        imported(entities)
    monkeypatch.setattr(xml_stream, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        imported(write_xlsx(tmp_path / "jobs.xlsx", ROWS))


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(content))
        content[place : place + rng.choice((0, 1, 1, 9))] = rng.choice(
            (b"", b"9", b"-", b'"', b",", b"e9", b"\n", rng.randbytes(1))
        )
    return bytes(content)


def assert_read_or_refused(source):
    try:
        outcome = imported(source, skip_bad=True, repeats="sum")
    except InputError as error:
        assert error.source and error.cause
    else:
        assert outcome.plan.jobs if outcome.plan else outcome.findings.questions


@pytest.mark.parametrize("write", [write_xlsx, write_ods])
def test_fuzzed_archives(tmp_path, write):
    rng, path = random.Random(1), write(tmp_path / "jobs", ROWS)
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        parts = {
            name: archive.read(name) for name in archive.namelist() if "theme" not in name and "docProps" not in name
        }
    for _ in range(150):
        victim = rng.choice(sorted(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, mutated(content, rng) if name == victim else content)
        assert_read_or_refused(path)
        path.write_bytes(mutated(whole, rng))
        assert_read_or_refused(path)


@pytest.mark.slow
def test_fuzzed_text(tmp_path):
    rng, path = random.Random(2), tmp_path / "jobs"
    samples = [
        as_text(";").encode(),
        as_text(",").encode(),
        *(w(path, ROWS).read_bytes() for w in (write_html, write_excel_xml)),
    ]
    for _ in range(600):
        path.write_bytes(mutated(rng.choice(samples), rng))
        assert_read_or_refused(path)


CELLS = st.text("0123456789.,:/- +eTh%#²٣", max_size=12) | st.text(max_size=6)


@given(st.lists(st.lists(CELLS, max_size=9), max_size=5))
def test_any_cells_are_read_or_refused(rows):
    header = "id\tduration\tdue\tdue time\trelease\tweight\tsetup\tcan be shortened by\tpinned place"
    assert_read_or_refused("\n".join([header, *("\t".join(row) for row in rows)]))


@given(st.dates(date(1971, 1, 1), date(2069, 1, 1)), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y", "%y-%m-%d"]))
def test_a_date_is_read_right_or_asked_about(day, pattern):
    with suppress(AmbiguousError):
        assert parse_date(day.strftime(pattern), None) == day
