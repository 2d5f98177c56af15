"""The Review and Learn pages, and the review on paper."""

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPageLayout

from gui.charts.review import column_boxes
from gui.printing.pages import usual_layout
from gui.views.review import ReviewSheet
from solver import save_plan
from solver.plan.history.review import review_of
from tests.gui.desk import pdf_pages
from tests.plans import routed_plan
from tests.solver.plan.test_learning import advanced, shop
from tests.solver.plan.test_review import CALENDAR, DAY, fortnight


def opened(desk, plan, page):
    desk.start(plan)
    desk.window.reveal(page)
    desk.settle()
    return page.content()


def rows(table):
    return [[table.item(line, k).text() for k in range(table.columnCount())] for line in range(table.rowCount())]


def test_a_review_goes_from_week_to_week(desk):
    page = opened(desk, fortnight(), desk.window.review)
    assert (page.headline.text(), page.span.text()) == ("1 of 1 order on time", "Mon 8 Mar to Sun 14 Mar 2027")
    assert page.tiles[0].note.text() == "50% in the period before" and page.none_late.isVisible()
    desk.click(page.earlier)
    desk.settle()
    assert rows(page.late) == [["=B", "", "Mon 1 Mar", "1 day", "A breakdown of Mill held it up for 2 working hours."]]
    assert rows(page.machines) == [["Mill", "7.7 h", "1 h", "1", "2 h"]]
    assert [tile.value.text() for tile in page.tiles] == ["50%", "1 of 2", "1", "1 h"] and not page.earlier.isEnabled()
    desk.choose(page.period, "The whole history")
    desk.settle()
    assert page.headline.text() == "2 of 3 orders on time, 1 late"
    desk.click(page.trend, column_boxes(QRectF(page.trend.rect()), 3)[1].center())
    desk.settle()
    assert page.span.text().startswith("Mon 8 Mar")
    desk.choose(page.period, "Other dates")
    desk.settle()
    desk.type(page.dates[0], "2/3/2027")
    desk.settle()
    assert page.headline.text() == "1 of 2 orders on time, 1 late"


def test_a_review_is_exported_and_is_what_print_prints_while_it_is_in_front(desk):
    page = opened(desk, fortnight(), desk.window.review)
    for name in ("review.pdf", "review.xlsx"):
        desk.file = desk.folder / name
        desk.click(page.export_button)
        desk.settle()
        assert desk.file.stat().st_size
    assert "1 of 1 order on time" in pdf_pages(desk.folder / "review.pdf")[0]
    assert desk.window.output.page_on_show().review is page.review
    desk.window.reveal(desk.window.jobs)
    assert desk.window.output.page_on_show() is None


def test_empty_pages_say_what_to_do(desk):
    assert "Start from now" in opened(desk, shop(), desk.window.review).caveats.text()
    page = opened(desk, shop(), desk.window.learning)
    assert "time tickets" in page.summary.text() and not page.apply_button.isEnabled()


def test_the_command_prints_one_page(matchup, tmp_path):
    save_plan(fortnight(), path := tmp_path / "shop.matchup")
    assert matchup("report", path, "-o", tmp_path / "review.pdf")[0] == 0
    (page,) = pdf_pages(tmp_path / "review.pdf")
    assert all(text in page for text in ("2 of 3 orders on time", "=B", "A breakdown of Mill", "Orders by week"))


@pytest.mark.parametrize("calendar", [CALENDAR, None])
@pytest.mark.parametrize("orientation", list(QPageLayout.Orientation))
def test_a_bad_month_still_fits_one_page(tmp_path, calendar, orientation):
    routings = {f"Order {k} " + "long " * (k % 7): [(f"Machine {k % 40}", 100)] for k in range(80)}
    plan = advanced(routed_plan(routings, orders={name: {"due": 50} for name in routings}, calendar=calendar), DAY)
    (layout := usual_layout()).setOrientation(orientation)
    sheet, room = ReviewSheet("Shop", review_of(plan)), layout.paintRect(QPageLayout.Unit.Inch).size() * 96
    assert sum(block.height for block in sheet.laid_out(room)[0]) <= room.height()
    list(sheet.write_pdf(path := tmp_path / "review.pdf", layout))
    (page,) = pdf_pages(path)
    assert page.count("more, which the workbook") == 2


def test_learning_is_one_step_that_can_be_undone(desk):
    plan = advanced(shop(31), 3050, {f"O{k}-1": 100 for k in range(30)}, {"O30-1": 50})
    page = opened(desk, plan, desk.window.learning)
    assert page.headline.text() == "Jobs take as long as estimated, on average"
    desk.file = desk.folder / "tickets.csv"
    desk.file.write_text("Job,Machine,Estimated hours,Actual hours\n" + "".join(f"T{k},Mill,2,3\n" for k in range(90)))

    def accept(dialog):
        desk.bot.waitUntil(dialog.ok.isEnabled)
        assert dialog.summary.text() == "90 finished operations"
        dialog.ok.click()

    desk.with_dialogs(lambda: desk.click(page.read_button), accept)
    desk.settle()
    assert rows(page.table)[0][:4] == ["Mill", "90", "", "100%  →  150%"] and desk.plan == plan
    desk.click(page.apply_button)
    desk.settle()
    assert desk.plan.machines[0].overrun == pytest.approx(1.5, abs=0.005) and not page.apply_button.isEnabled()
    desk.press("Ctrl+Z")
    desk.settle()
    assert desk.plan == plan and page.apply_button.isEnabled()
