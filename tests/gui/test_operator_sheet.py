"""The paper for the floor, and what is marked on it."""

import csv
import re

import pypdfium2
import pytest
from PySide6.QtGui import QPageRanges
from PySide6.QtPrintSupport import QPrintDialog, QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QToolBar

from gui.views.headless import write_pdf
from solver import save_plan
from solver.files.export import export_schedule
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.edits.arranging import with_job_moved
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.options import ruled_option
from solver.plan.floor.recording import with_recorded
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, plan_of, random_cell

TWO_SHIFTS = CALENDAR | {"start": "2026-03-27T06:00", "shifts": SHIFT_PRESETS["Two shifts"]}
FLANGE = {"duration": 200, "setup": 30, "quantity": 40, "due": "2026-03-30", "details": {"Part": "77-120"}}


@pytest.fixture(autouse=True)
def qts_own_print_dialog(monkeypatch):
    """The dialogs of Windows and macOS are in test_printer.py."""
    monkeypatch.setattr("gui.commands.printer._SYSTEM_DIALOG", ())


@pytest.fixture
def lines(tmp_path):
    def of(plan, sheet="operator"):
        write_pdf(plan, path := tmp_path / "sheet.pdf", sheet=sheet)
        return "\n".join(pdf_pages(path)).splitlines()

    return of


def exported(desk):
    desk.file = desk.folder / "sheet.pdf"
    desk.actions.export_operator_sheet.trigger()
    desk.settle()
    return pdf_pages(desk.file)


def marked(pages):
    return re.findall(r"▶ [\d.:]+ (\w+)", "\n".join(pages))


def test_each_shift_has_its_work_and_nothing_about_costs(lines):
    machine = {"service": {"duration": 60, "cost": 4321}}
    law = {"distribution": "exponential", "mean": 500}
    schedule = {"sequence": list("ABC"), "services": ["B"]}
    plan = plan_of(FLANGE, {"duration": 700, "quantity": 5}, 45, machine=machine, calendar=TWO_SHIFTS)
    text = lines(plan.replace(schedule=schedule, breakdown=law))
    assert [line for line in text[2:] if line[:5] != "Start"][:9] == [
        "Fri 27 Mar 2026, 06:00–14:00",
        "06:00 A 40 30 min 3 h 20 min 09:50 Mon 30 Mar 77-120",
        "09:50 Service 10:50",
        "10:50 B 5 11 h 40 min Mon 06:30",
        "Fri 27 Mar 2026, 14:00–22:00",
        "go on B rest of 5 Mon 06:30",
        "Mon 30 Mar 2026, 06:00–14:00",
        "go on B rest of 5 06:30",
        "06:30 C 45 min 07:15",
    ]
    assert not re.search(r"(?i)%|cost|4,?321", "".join(text))


@pytest.mark.parametrize(
    "facts, line",
    [
        ({"good_pieces": 10}, "07:50 A 30 left of 40 2 h 30 min 10:20 Mon 30 Mar already set up"),
        ({"good_share": 0.5}, "07:50 A rest of 40 1 h 55 min 09:45 Mon 30 Mar already set up"),
        ({}, "07:50 A 40 30 min 3 h 20 min 11:40 Mon 30 Mar start over"),
    ],
)
def test_a_setup_that_is_done_is_not_printed_again(lines, facts, line):
    plan = plan_of(FLANGE, calendar=TWO_SHIFTS)
    text = lines(with_recorded(ruled_option(plan, breakdown_in(plan, 100, 10, **facts), "none")))
    assert f"{line} 77-120" in text and "07:40 Repair 07:50" in text


def test_the_next_morning_marks_nothing_that_has_only_slid(lines):
    plan = as_issued(plan_of(*[FLANGE] * 6, calendar=TWO_SHIFTS))
    report = as_planned(plan, 500)
    text = lines(started_from_now(plan, report._replace(running={"C": report.running["C"] + 20})))
    assert not marked(text) and any(line.startswith("14:20 C rest of 40 3 h 30 min") for line in text)
    assert marked(lines(started_from_now(plan, report._replace(running={"C": report.running["C"] + 60})))) == ["E"]


def test_one_move_marks_one_row_on_screen_on_paper_and_in_exports(desk, lines, tmp_path):
    plan = with_job_moved(as_issued(plan_of(10, 20, 30, 40)), "D", 0)
    desk.start(plan)
    assert desk.listed("revision") == [("place",), ("",), ("",), ("",)]
    assert marked(lines(plan)) == marked(lines(plan, "planner")) == ["D"]
    export_schedule(plan, path := tmp_path / "schedule.csv")
    rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert [(row["Change"], row["What changed"]) for row in rows] == [("changed", "place")] + [("", "")] * 3


def test_exporting_issues_the_schedule_and_a_second_copy_is_the_same(desk):
    desk.start(plan_of(10, 20, 30))
    assert not marked(exported(desk)) and desk.plan.issued
    desk.document.edit("Move", lambda plan: with_job_moved(plan, "C", 0))
    assert marked(exported(desk)) == marked(exported(desk)) == ["C"]
    assert desk.plan.reference.lanes[0].ids == tuple("CAB")
    desk.document.edit("Move", lambda plan: with_job_moved(plan, "B", 0))
    assert marked(exported(desk)) == ["B"]
    desk.window.planning.break_at(5)
    assert not desk.actions.operator_sheet.isEnabled()


def test_only_printing_from_the_preview_issues(desk, monkeypatch):
    desk.start(plan_of(10, 20))

    def look(dialog):
        dialog.findChild(QPrintPreviewWidget).updatePreview()
        dialog.reject()

    def choose(dialog):
        dialog.printer().setOutputFileName(str(desk.folder / "printed.pdf"))
        return 1

    def print_it(dialog):
        dialog.findChild(QToolBar).actions()[-1].trigger()

    monkeypatch.setattr(QPrintDialog, "exec", choose)
    desk.with_dialogs(desk.actions.operator_sheet.trigger, look)
    assert not desk.plan.issued
    desk.with_dialogs(desk.actions.operator_sheet.trigger, print_it)
    assert desk.plan.issued and "operator's sheet" in pdf_pages(desk.folder / "printed.pdf")[0]


def test_a_page_range_is_for_one_printout(desk, monkeypatch):
    ranges, path = ["2,4", "", "7-8"], desk.folder / "printed.pdf"

    def choose(dialog):
        dialog.printer().setOutputFileName(str(path))
        if chosen := ranges.pop(0):
            dialog.printer().setPageRanges(QPageRanges.fromString(chosen))
        return 1

    def print_once(preview):
        preview.findChild(QToolBar).actions()[-1].trigger()
        preview.reject()

    monkeypatch.setattr(QPrintDialog, "exec", choose)
    for jobs, wanted in ((130, ["2", "4"]), (2, ["1"]), (2, ["1"])):
        desk.start(plan_of(*({"id": f"J{n}", "duration": 5} for n in range(jobs))))
        desk.with_dialogs(desk.actions.print.trigger, print_once)
        assert re.findall(r"Page (\d) of", "".join(pdf_pages(path))) == wanted
    assert desk.messages == ["Nothing was printed: the pages asked for lie past the end: it has 1 page."]


@pytest.mark.parametrize("sheet", ["planner", "operator"])
@pytest.mark.parametrize("more", [{}, {"name": "long " * 60, "details": {f"Field {k}": "x y " * 9 for k in range(20)}}])
def test_a_search_finds_every_id(tmp_path, sheet, more):
    ids = [f"{stem}-{n}." for n in range(8 if more else 54) for stem in ("AV", "office fl", "4100-0010-000123456/REV")]
    write_pdf(plan_of(*({"id": job, "duration": 7} | more for job in ids)), path := tmp_path / "a.pdf", sheet=sheet)
    with pypdfium2.PdfDocument(path) as document:
        pages = [page.get_textpage() for page in document]
        assert [job for job in ids if not any(page.search(job).get_next() for page in pages)] == []


def test_a_family_gets_a_column_or_nothing(lines):
    job = FLANGE | {"family": "steel"}
    assert "77-120 steel" in "\n".join(lines(plan_of(job, calendar=TWO_SHIFTS)))
    crowded = job | {"details": {f"Detail {k}": "a text of some length" for k in range(6)}}
    assert "steel" not in (text := "\n".join(lines(plan_of(crowded, calendar=TWO_SHIFTS)))) and "Detail 5:" in text


def test_details_that_fill_pages_lose_nothing(lines):
    text = "".join(lines(plan_of({"duration": 5, "details": {f"K{k}": "Q" * 1000 for k in range(12)}})))
    assert text.count("Q") == 12_000


def test_the_command_writes_a_sheet_for_each_machine_or_one(matchup, tmp_path):
    save_plan(plan := random_cell(1, 12, own_hours=True), path := tmp_path / "cell.matchup")
    pdf = tmp_path / "sheet.pdf"
    for flags, machines in (((), plan.lanes), (("--machine", "M2"), plan.lanes[1:2])):
        assert matchup("export", path, "-o", pdf, "--sheet", "operator", "--days", 0, *flags)[0] == 0
        sheets = re.split(r"(M\d): operator's sheet", "".join(pdf_pages(pdf)))[1:]
        listed = {
            name: tuple(dict.fromkeys(re.findall(r"J\d+", text)))
            for name, text in zip(sheets[::2], sheets[1::2], strict=True)
        }
        assert listed and listed == {each.name: each.ids for each in machines if len(each)}
    code, _, error = matchup("export", path, "-o", tmp_path / "sheet.csv", "--sheet", "operator")
    assert code == 2 and "--sheet" in error


def test_quantity_and_details_show_only_where_they_are_used(desk, tmp_path):
    desk.start(plan_of(10, 20))
    assert not {"quantity", "detail:Part"} & set(desk.table.shown_keys)
    desk.start(plan_of({"duration": 10, "details": {"{Tool}": "<b>T4", "Name": "=1"}}, 20))
    desk.window.jobs.show_column("quantity", True)
    desk.type_cell("B", "quantity", "250")
    desk.type_cell("B", "detail:{Tool}", "T5")
    assert (desk.plan.jobs[1].quantity, desk.plan.jobs[1].details) == (250, {"{Tool}": "T5"})
    assert desk.listed("quantity", "detail {Tool}") == [("", "<b>T4"), ("250", "T5")]
    assert "Quantity 250" in (tip := desk.gantt.tip_at(desk.bar("B").center())) and "{Tool}: T5" in tip
    export_schedule(
        desk.plan.replace(jobs=[job.replace(name="N") for job in desk.plan.jobs]), path := tmp_path / "s.csv"
    )
    first, second = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (first["Name"], first["Name 2"], second["Quantity"], second["{Tool}"]) == ("N", "'=1", "250", "T5")
    desk.type_cell("B", "quantity", "0")
    assert desk.plan.jobs[1].quantity == 250 and desk.table.bubble.isVisible()
    for job in "AB":
        desk.type_cell(job, "detail:{Tool}", "")
    assert not desk.plan.jobs[1].details and "detail:{Tool}" in desk.table.shown_keys


def test_a_shift_is_not_split_over_two_pages(tmp_path):
    plan = plan_of(*({"id": f"J{n}", "duration": 60} for n in range(64)), calendar=TWO_SHIFTS)
    write_pdf(plan, path := tmp_path / "sheet.pdf", sheet="operator", days=None)
    shifts = re.findall(r".* 2026, \d\d:00", "\n".join(pages := pdf_pages(path)))
    assert len(pages) > 1 and len(shifts) == len(set(shifts)) == 8


def test_each_paper_is_offered_its_own_file(desk, monkeypatch):
    offered = []

    def choose(dialog):
        offered.append(dialog.printer().outputFileName())
        dialog.printer().setOutputFileName(str(desk.folder / "mine.pdf"))
        return 0

    monkeypatch.setattr(QPrintDialog, "exec", choose)
    monkeypatch.setattr(QPrintPreviewDialog, "exec", choose)
    desk.start(plan_of(10, 20, name="Week 9/10"))
    for action in (desk.actions.print, desk.actions.print, desk.actions.operator_sheet):
        action.trigger()
    assert offered[1:] == [str(desk.folder / name) for name in ("mine.pdf", "Week 9-10 operator's sheet.pdf")]


@pytest.mark.parametrize("moved_since", [False, True])
def test_the_printed_schedule_holds_only_if_it_has_not_changed_since(desk, moved_since):
    plan = plan_of(*[60] * 6, calendar=TWO_SHIFTS, schedule={"sequence": list("ABCDEF"), "buffer": {"C": 90}})
    plan = with_job_moved(as_issued(plan), "F", 4) if moved_since else as_issued(plan)
    desk.start(with_recorded(ruled_option(plan, breakdown_in(plan, 30), "cheapest")))
    list(desk.window.output.report(change_sheet=True).write_pdf(path := desk.folder / "change.pdf"))
    (text,) = pdf_pages(path)
    assert "Back on plan" in text and ("the printed schedule holds" in text) != moved_since
