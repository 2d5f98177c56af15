import re

import pypdfium2
import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrintPreviewWidget
from PySide6.QtWidgets import QToolButton

from gui.charts.time_scale import scale_for
from solver import generate_plan, save_plan, solve, with_result
from solver.model.calendar import WEEKDAYS
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, plan_of


def exported(desk, name="plan.pdf"):
    desk.file = desk.folder / name
    desk.actions.export_pdf.trigger()
    desk.settle()
    return desk.file


@pytest.mark.parametrize("locale, width", [("de_DE", 842), ("en_US", 792)])
def test_200_jobs_print_on_several_pages_with_every_id_at_8_points_or_more(desk, locale, width):
    QLocale.setDefault(QLocale(locale))
    plan = generate_plan(200, wear_rate=0.001)
    jobs = [job.replace(id=f"PO-{job.id}-x", name="Gehäuse Ø20 Łódź <b>", due=9000) for job in plan.jobs]
    desk.start(plan.replace(jobs=jobs, calendar=CALENDAR))
    desk.gantt.zoom(30)
    pages = pdf_pages(path := exported(desk))
    assert len(pages) > 4 and all(job.id in "".join(pages) for job in jobs)
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page and "# Job Name Start End" in page
    assert "Gehäuse Ø20 Łódź <b>" in pages[1]
    with pypdfium2.PdfDocument(path) as document:
        assert round(document[0].get_width()) == width
        texts = [item for page in document for item in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])]
        sizes = [item.get_font_size() * abs(complex(item.get_matrix().a, item.get_matrix().b)) for item in texts]
        assert 8 <= min(sizes) < 9


def test_a_long_id_wraps_and_loses_nothing(desk):
    desk.start(plan_of({"id": "W" * 300, "name": "a b " * 200, "duration": 5}))
    assert "W" * 300 in re.sub(r"[^W]", "", "".join(pdf_pages(exported(desk))))


def test_paper_is_the_same_in_the_dark_theme(desk):
    desk.start(plan_of(30, 40))
    pictures = []
    for theme in (2, 1):
        desk.actions.themes.actions()[theme].trigger()
        with pypdfium2.PdfDocument(exported(desk, f"{theme}.pdf")) as document:
            pictures.append(document[0].render().to_numpy()[:500].copy())
    assert (pictures[0] == pictures[1]).all() and pictures[0].mean() > 235


def test_axis_table_and_pdf_agree_across_daylight_saving(desk):
    nights = CALENDAR | {"start": "2026-03-28T22:00", "shifts": {day: [["22:00", "06:00"]] for day in WEEKDAYS}}
    desk.start(plan := plan_of(420, 60, calendar=nights))
    desk.window.reveal(desk.window.schedule)
    assert desk.window.schedule.rows.index(0, 3).data() == "Sun 29 Mar 06:00"
    assert "Sat 28 Mar 22:00 Sun 29 Mar 06:00" in pdf_pages(exported(desk))[0]
    scale = scale_for(plan.problem, 0, 480)
    hours = {tick.text: scale.time(tick.x) for tick in scale.ticks(scale.x(0), scale.x(400), 6) if not tick.major}
    assert hours == pytest.approx(
        {"22:00": 0, "23:00": 60, "00:00": 120, "01:00": 180, "03:00": 240, "04:00": 300, "05:00": 360}
    )


def test_the_change_sheet_is_one_page_however_much_moves(desk):
    desk.start(plan_of(*({"id": f"J{n}", "duration": 30} for n in range(150))))
    desk.window.planning.break_at(40)
    desk.settle()
    list(desk.window.output.report(change_sheet=True).write_pdf(path := desk.folder / "sheet.pdf"))
    (page,) = pdf_pages(path)
    assert "At 50 min, run J1, at normal speed" in page and "Never catches up" in page
    assert page.count(" 30 min ") + int(re.search(r"After these: (\d+) jobs, in the same sequence", page)[1]) == 149
    assert "J30" not in page


def test_the_preview_shows_the_pages(desk):
    desk.start(generate_plan(80))

    def look(dialog):
        desk.bot.waitUntil(lambda: dialog.findChild(QPrintPreviewWidget).pageCount() > 1)
        named = Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        assert [each.text() for each in dialog.findChildren(QToolButton) if each.toolButtonStyle() == named] == [
            "Print"
        ]
        dialog.reject()

    desk.with_dialogs(desk.actions.print.trigger, look)


@pytest.mark.parametrize("chart", ["gantt", "front", "convergence"])
def test_charts_as_pictures(desk, chart):
    plan = generate_plan(6)
    desk.start(with_result(plan, solve(plan, evaluations=3000)))
    for name in ("chart.png", "chart.svg"):
        desk.file = desk.folder / name
        desk.actions.export_charts[chart].trigger()
    image = QImage(str(desk.folder / "chart.png"))
    assert len({image.pixel(x, y) for x in range(0, image.width(), 3) for y in range(0, image.height(), 3)}) > 10
    assert {"gantt": "J3", "front": "Recommended", "convergence": "Least"}[chart] in desk.file.read_text()


def test_a_chart_that_is_not_on_show_is_exported_at_a_size_to_read(desk):
    plan = plan_of(3, 2, 1)
    desk.start(with_result(plan, solve(plan, evaluations=100)))
    desk.file = desk.folder / "chart.png"
    desk.actions.export_charts["front"].trigger()
    assert not desk.charts.isVisible() and QImage(str(desk.file)).size().toTuple() == (1280, 720)


def test_tables_for_excel(desk):
    desk.start(plan_of({"id": "Gehäuse", "duration": 5}))
    for action in (desk.actions.export_schedule, desk.actions.export_jobs, desk.actions.export_template):
        desk.file = desk.folder / f"{action.iconText()}.csv"
        action.trigger()
        desk.settle()
        assert ("Gehäuse" in desk.file.read_text("utf-8-sig")) == (action is not desk.actions.export_template)


def test_the_command_writes_the_schedule_in_force(matchup, tmp_path):
    save_plan(plan_of(30, 40, name="Mill 3"), path := tmp_path / "plan.matchup")
    matchup("breakdown", path, "--at", 35, "-o", path)
    assert matchup("export", path, "-o", tmp_path / "plan.pdf")[0] == 0
    assert all(
        text in pdf_pages(tmp_path / "plan.pdf")[0] for text in ("Mill 3: adjusted schedule", "2 B 45.0 85.0 30.0 70.0")
    )
